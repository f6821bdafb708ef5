"""The four calls and their results."""

import csv
import inspect
import json
import pickle
import re
from datetime import timedelta

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from common import KARATE, TWO_TRIANGLES, by_node, program, program_labels, write

from fastfp_graph import cluster, run, score, sweep


@pytest.mark.parametrize(
    ("call", "command", "others"),
    [
        (run, "run", {"job", "input"}),
        (sweep, "sweep", {"graph", "resolution"}),
        (score, "score", {"graph", "partition", "json", "partial"}),
        (cluster, "run", {"graph", "out", "export", "min_size", "checkpoint_every"}),
    ],
)
def test_the_keywords_are_the_programs_flags(call, command, others):
    flags = re.findall(
        r"^ +(?:-\w, )?--([\w-]+)", program("fastfp", command, "-h").stdout, re.MULTILINE
    )
    keys = {flag.replace("-", "_") for flag in flags if not flag.startswith(("no-", "help"))}
    assert set(inspect.signature(call).parameters) - others == keys - others


@pytest.mark.parametrize(
    "settings",
    [
        {"resolution": np.float32(0.25), "seed": 2**63 + 1},
        {"objective": "modularity", "resolution": 2, "effort": 0.5},
        {"algorithm": "fastfp", "threshold": 4, "common_neighbours": "input"},
        {"start": "singletons", "threads": 1, "memory": 100_000_000},
    ],
)
def test_settings_act_as_flags_do(settings, edges, tmp_path):
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in settings.items()]
    result = cluster(edges, **settings)
    assert by_node(result, str) == program_labels(tmp_path, edges, *flags)
    summary = json.loads((tmp_path / "job/summary.json").read_text())
    names = [
        "objective",
        "resolution",
        "quality",
        "disagreement",
        "communities",
        "edits",
        "fp",
        "modularity",
    ]
    assert [getattr(result, name) for name in names] == [summary[name] for name in names]


def test_karate_reaches_its_optimum_with_a_bound():
    for limit in (None, 0.05, "50ms", timedelta(milliseconds=50)):
        result = cluster(nx.karate_club_graph(), bound=True, time_limit=limit)
        assert 0 < result.lower_bound <= result.edits == 50


def test_a_start_is_in_the_order_of_the_nodes_and_acts_as_a_file_does(edges, tmp_path):
    graph = nx.Graph(edges)
    start = write(tmp_path / "start.tsv", [("node", "community"), *((v, v % 7) for v in graph)])
    expected = program_labels(tmp_path, edges, "--start", start, "--effort", 0.1)
    for given, labels in [
        (graph, [f"group {node % 7}" for node in graph]),
        (edges, np.arange(60) % 7 * 10**12 - 1),
        (tmp_path / "graph.tsv", np.arange(60) % 7),
        (tmp_path / "graph.tsv", start),
    ]:
        assert by_node(cluster(given, start=labels, effort=0.1), str) == expected


def test_conversions():
    graph = igraph.Graph.TupleList([("fedcba"[u], "fedcba"[v]) for u, v in TWO_TRIANGLES])
    result = cluster(graph)
    assert result.labels.dtype == np.int64
    assert result.to_sets() == [set("abc"), set("def")]
    assert result.to_frame().to_dict("list") == {
        "node": list("fedcba"),
        "community": [1] * 3 + [0] * 3,
    }
    clustering = result.to_igraph(graph.permute_vertices([1, 3, 5, 0, 2, 4]))
    assert set(clustering.graph.vs[clustering[0]]["name"]) == set("abc")
    assert clustering.modularity == pytest.approx(result.modularity)
    with pytest.raises(ValueError, match="vertex 0 is not among"):
        result.to_igraph(igraph.Graph(6))
    assert by_node(pickle.loads(pickle.dumps(result))) == by_node(result)
    assert repr(result).startswith("<Result: nodes 6, communities 2, objective potts")
    assert "<th>sizes</th>" in result._repr_html_() and "<td>3, 3</td>" in result._repr_html_()


def test_a_score_takes_any_form_of_partition(edges):
    graph = nx.Graph(edges)
    result = cluster(graph, objective="modularity")
    assert result.modularity == pytest.approx(nx.community.modularity(graph, result.to_sets()))
    nx.set_node_attributes(graph, by_node(result), "community")
    for partition in [
        result,
        result.labels,
        pd.Categorical(result.labels.astype(str)),
        by_node(result).items(),
        graph.nodes(data="community"),
        pa.table(result.to_frame()),
        pd.Series(dict(sorted(by_node(result).items(), reverse=True))),
        result.to_igraph(igraph.Graph.from_networkx(graph)),
        dict(sorted(by_node(result).items())),
        result.to_frame().sort_values("node"),
        result.to_frame().sort_values("node").set_index("node").community,
        pd.Series(by_node(result)).sort_values(),
        pd.Series(result.labels, [f"cell {at}" for at in range(60)]).rename_axis("barcode"),
        result.to_sets(),
        map(sorted, result.to_sets()),
        result.to_igraph(igraph.Graph(edges)),
    ]:
        assert score(graph, partition, objective="modularity").quality == result.quality


def test_a_clustering_of_a_graph_from_networkx_goes_by_its_nodes(edges):
    result = cluster(edges)
    clustering = result.to_igraph(igraph.Graph.from_networkx(nx.Graph(edges)))
    assert clustering.modularity == pytest.approx(result.modularity)


def test_a_series_goes_by_id_unless_its_index_only_numbers_rows():
    graph = nx.Graph([(0, 2), (1, 3)])
    assert score([(0, 2), (1, 3)], pd.Series(list("abab"))).edits == 0
    assert score(graph, pd.Series(list("aabb"), [0, 1, 7, 9])).edits == 0
    assert score(graph, pd.Series(list("aabb"), [[0, 0, 1, 1], [0, 1, 0, 1]])).edits == 0
    with pytest.warns(UserWarning, match="in the order of the nodes"):
        assert score(graph, pd.Series(list("aabb"))).edits == 0
    with pytest.warns(UserWarning, match="that the graph lacks"):
        assert score(graph, pd.Series(list("ababc"), [3, 2, 1, 0, 9])).edits == 0
    with pytest.warns(UserWarning, match="leaves out|that the graph lacks"):
        assert (
            score([("a", "b"), ("c", "d")], pd.Series({"a": 0, "c": 1, "b": 0, "x": 1})).edits == 1
        )


def test_nodes_that_a_partition_lacks_are_alone_and_strangers_are_skipped():
    with pytest.warns(UserWarning, match=r"leaves out 3 nodes \(3, 4, 5\)"):
        assert score(TWO_TRIANGLES, [0, 0, 0, None, np.nan, pd.NA]).communities == 4
    with pytest.warns(UserWarning, match=r"1 node \(9\) that the graph lacks"):
        assert score(TWO_TRIANGLES, [{0, 1, 2, 9}, {3, 4, 5}]).edits == 1


@pytest.mark.parametrize(
    "truth", [[range(k, 60, 4) for k in range(4)], [range(30), range(20, 45)], [range(5, 19)]]
)
def test_a_truth_is_compared_as_the_program_does(truth, edges, tmp_path):
    groups = [range(start, start + 6) for start in range(0, 60, 6)]
    files = [write(tmp_path / name, rows) for name, rows in zip("gpt", (edges, groups, truth))]
    printed = program("fastfp", "score", *files[:2], "--truth", files[2], "--json").stdout
    for found in (
        score(nx.Graph(edges), groups, truth=truth),
        score(*files[:2], truth=files[2], layout="lines"),
    ):
        expected = json.loads(printed)
        assert found.edits == expected["edits"]
        assert found.truth == pytest.approx({key: expected["truth"][key] for key in found.truth})


def test_a_sweep_in_memory_equals_the_job(edges, tmp_path):
    graph, truth = write(tmp_path / "g.tsv", edges), {node: node // 6 for node in range(60)}
    file = write(tmp_path / "truth.tsv", [("node", "community"), *truth.items()])
    job = sweep(graph, [0.1, 0.5, 0.02], truth=file, out=tmp_path / "sweep", effort=0.1)
    held = sweep(nx.Graph(edges), np.array([0.5, 0.1, 0.02]), truth=truth, effort=0.1)
    assert list(map(by_node, held.results)) == list(map(by_node, job.results))
    with (job.folder / "sweep.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for name in ["resolution", "quality", "median_size", "previous_ari", "truth_pair_f1"]:
        written = [float(row[name]) if row[name] else None for row in rows]
        assert [row[name] for row in held.rows] == pytest.approx(written, abs=1e-5)
    chosen = next(row["resolution"] for row in rows if row["suggested"] == "true")
    assert held.suggested.resolution == job.suggested.resolution == float(chosen)
    assert held.to_frame().resolution.tolist() == [0.5, 0.1, 0.02]
    assert held._repr_html_().count("<td>yes</td>") == 1


def test_a_sweep_of_thresholds_suggests_the_fewest_edits():
    found = sweep(KARATE, thresholds=[8, 3])
    edits = [cluster(KARATE, algorithm="fastfp", threshold=t).edits for t in (3, 8)]
    assert [(row["threshold"], row["edits"]) for row in found.rows] == list(zip((3, 8), edits))
    assert found.suggested.edits == min(edits)
    with pytest.raises(ValueError, match="either resolutions"):
        sweep(KARATE)


def test_a_job_file_runs_under_keywords_and_its_result_outlives_the_folders(tmp_path):
    write(tmp_path / "g.tsv", [(f"<{u}>", f"<{v}>") for u, v in TWO_TRIANGLES])
    job = write(tmp_path / "job.toml", [['input = "g.tsv"'], ['out = "<b>"'], ["bound = true"]])
    first = run(job, export=["csv"], bound=False)
    second = run(job, resolution=0.01)
    assert first.folder == tmp_path / "<b>" and "<b>" not in first._repr_html_()
    assert by_node(first) == {f"<{node}>": node // 3 for node in range(6)}
    assert (first.lower_bound, second.lower_bound, second.communities) == (None, 1, 1)
    assert score(second.folder, first).edits == first.edits == 1
    assert score(tmp_path / "g.tsv", second.folder).communities == 1
    assert score(second.folder, second, truth=second.folder).truth["f1"] == 1
    combined = run(tmp_path / "g.tsv", start=[second.folder] * 2, out=tmp_path / "third")
    assert combined.edits == 1


def test_a_graph_in_memory_writes_nothing_and_a_file_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    assert cluster(KARATE).edits == 50
    assert not list(tmp_path.iterdir())
    monkeypatch.setenv("TMPDIR", "/dev/null/unwritable")
    assert cluster(TWO_TRIANGLES).edits == 1
