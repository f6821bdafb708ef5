#!/usr/bin/env python3
"""Check `fastfp score` against NetworkX, igraph and scikit-learn, and read every export back.

The graph is SNAP's email-Eu-core with its departments, or without DATA a generated one.
Needs networkx, igraph, scikit-learn, pandas and pyarrow.
"""

import argparse
import csv
import itertools
import json
import math
import random
import subprocess
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import igraph
import networkx as nx
import pandas as pd
import pyarrow.parquet as pq
from sklearn import metrics

Labels = dict[int, int]

EMAIL = ["email-Eu-core.txt.gz", "email-Eu-core-department-labels.txt"]
EXPORTS = ["csv", "parquet", "snap", "table", "threshold-graph", "edits", "subgraph-0"]
AWKWARD_IDS = ["=1+1", "a\tb", "two\nlines", '"quoted"', "Smith, Zoë", "007", "-7", "NA", "#tag"]


@dataclass(frozen=True)
class Bench:
    """The program under test, and a folder to work in."""

    program: Path
    folder: Path

    def run(self, *arguments: str | Path) -> str:
        command = [self.program, *arguments, "--quiet"]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    def score(self, *arguments: str | Path) -> dict[str, Any]:
        found: dict[str, Any] = json.loads(self.run("score", *arguments, "--json"))
        return found

    def solve(self, graph: Path, name: str) -> Path:
        """Run a job and all exports, and return the job's folder."""
        out = self.folder / name
        self.run("run", graph, "--out", out)
        self.run("export", out, *EXPORTS)
        return out

    def write(self, name: str, rows: Iterable[Iterable[object]]) -> Path:
        path = self.folder / name
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
        return path


def expect(what: str, ours: object, theirs: object, relative: float = 0) -> None:
    if isinstance(ours, float) and isinstance(theirs, float):
        same = math.isclose(ours, theirs, rel_tol=relative, abs_tol=1e-10)
    else:
        same = ours == theirs
    if not same:
        raise SystemExit(f"{what}: fastfp has {ours!r:.300}, but the peer has {theirs!r:.300}")
    print(f"ok  {what}" + (f" = {ours}" if isinstance(ours, float | int) else ""))


def groups_of(labels: Labels) -> list[set[int]]:
    """Communities by rising label."""
    return [members for _, members in sorted(nx.utils.groups(labels).items())]


def read_labels(path: Path, **options: object) -> Labels:
    return dict(pd.read_csv(path, **options).to_numpy().tolist())


def check_measures(name: str, score: dict[str, Any], graph: nx.Graph, labels: Labels) -> None:
    groups = groups_of(labels)
    coverage, performance = nx.community.partition_quality(graph, groups)
    modularity = nx.community.modularity(graph, groups)
    expect(f"{name}: fp, NetworkX", score["fp"], performance)
    expect(f"{name}: coverage, NetworkX", score["coverage"], coverage)
    expect(f"{name}: modularity, NetworkX", score["modularity"], modularity)


def check_agreement(found: dict[str, Any], labels: Labels, truth: Labels) -> None:
    both = [[side[node] for node in labels] for side in (labels, truth)]
    expect("NMI, scikit-learn", found["nmi"], metrics.normalized_mutual_info_score(*both))
    expect("ARI, scikit-learn", found["ari"], metrics.adjusted_rand_score(*both))
    expect("NMI, igraph", found["nmi"], igraph.compare_communities(*both, "nmi"))
    expect("ARI, igraph", found["ari"], igraph.compare_communities(*both, "adjusted_rand"))


def best_match_f1(found: list[set[int]], truth: list[set[int]]) -> float:
    def mean_best(these: list[set[int]], those: list[set[int]]) -> float:
        best = [max(2 * len(a & b) / (len(a) + len(b)) for b in those) for a in these]
        return sum(best) / sum(f1 > 0 for f1 in best)

    return (mean_best(found, truth) + mean_best(truth, found)) / 2


def check_weights(bench: Bench, graph: nx.Graph, partition: Path, labels: Labels) -> None:
    weights = {(u, v): 0.25 + (u * v) % 7 for u, v in graph.edges}
    loops = [(node, node, 1) for node in nx.isolates(graph)]
    rows = [("source", "target", "w"), *((u, v, w) for (u, v), w in weights.items()), *loops]
    found = bench.score(bench.write("weighted.csv", rows), partition, "--weights", "w")
    inside = sum(weight for (u, v), weight in weights.items() if labels[u] == labels[v])
    apart = sum(labels[u] != labels[v] for u, v in nx.non_edges(graph))
    expected = (inside + apart) / (sum(weights.values()) + apart)
    expect("weighted fp, by its formula", found["weighted"]["fp"], expected)


def check_objectives(bench: Bench, source: nx.Graph) -> None:
    """Each side finds a partition, and both must give it the same quality."""
    graph = igraph.Graph.TupleList(source.edges)
    names = graph.vs["name"]
    random.seed(1)  # igraph draws from it too.
    similarities = [random.random() for _ in graph.es]
    ratings = [random.randint(-3, 6) for _ in graph.es]
    for kind, weights, objective, resolution in [
        ("no weights", None, "potts", 0.05),
        ("no weights", None, "modularity", 1),
        ("no weights", None, "modularity", 2.5),
        ("similarities", similarities, "potts", 0.1),
        ("similarities", similarities, "modularity", 0.7),
        ("ratings", ratings, "potts", 0),
        ("ratings", ratings, "potts", 1.5),
    ]:
        what, each = f"{objective} at {resolution}, {kind}", weights or [1] * graph.ecount()
        rows = [
            (names[u], names[v], w) for (u, v), w in zip(graph.get_edgelist(), each, strict=True)
        ]
        edges = bench.write("objective.csv", [("source", "target", "w"), *rows])
        flags = ["--objective", objective, "--resolution", str(resolution)]
        flags += ["--weights", "w"] if weights else []
        # Long decimals become fixed point, which is promised to within this.
        relative = 1e-6 if weights is similarities else 1e-12

        function = "CPM" if objective == "potts" else objective
        theirs = graph.community_leiden(function, weights, resolution=resolution)
        rows_of_theirs = [("node", "community"), *zip(names, theirs.membership, strict=True)]
        score = bench.score(edges, bench.write("leiden.csv", rows_of_theirs), *flags)
        quality = theirs.quality
        if objective == "potts":
            # igraph divides by the total weight, and pairs each node with itself too.
            quality = quality * sum(each) + resolution * graph.vcount() / 2
        expect(f"{what}: Leiden's quality", score["quality"], quality, relative)

        out = bench.folder / what.replace(" ", "-")
        bench.run("run", edges, "--out", out, "--start", "singletons", "--effort", "0.1", *flags)
        summary = json.loads((out / "summary.json").read_text())
        labels = read_labels(out / "communities.tsv", sep="\t")
        ours = igraph.VertexClustering(graph, [labels[name] for name in names])
        if objective == "modularity":
            quality = graph.modularity(ours, weights, resolution)
        else:
            inside = sum(w for w, cut in zip(each, ours.crossing(), strict=True) if not cut)
            quality = float(inside - resolution * sum(math.comb(size, 2) for size in ours.sizes()))
            against = sum(max(w - resolution, 0) for w in each) - quality
            expect(f"{what}: our disagreement", summary["disagreement"], against, relative)
        expect(f"{what}: our quality", summary["quality"], quality, relative)


def check_exports(exports: Path, graph: nx.Graph, labels: Labels) -> None:
    groups = groups_of(labels)
    expect("csv, pandas", read_labels(exports / "membership.csv"), labels)
    columns = pq.read_table(exports / "membership.parquet").to_pydict()
    expect("parquet, pyarrow", dict(zip(*columns.values(), strict=True)), labels)
    lines = (exports / "communities.txt").read_text().splitlines()
    expect("snap", [set(map(int, line.split("\t"))) for line in lines], groups)

    table = pd.read_csv(exports / "community-table.csv")
    parts = [graph.subgraph(group) for group in groups]
    expect("table sizes", table["size"].tolist(), [len(group) for group in groups])
    expect("table inner edges", table.inner_edges.tolist(), [part.size() for part in parts])
    expect("table cut edges", table.cut_edges.tolist(), [nx.cut_size(graph, g) for g in groups])
    expect("table density", float(table.density.sum()), float(sum(map(nx.density, parts))))

    inside = nx.from_pandas_edgelist(pd.read_csv(exports / "subgraph-0.csv"), "Source", "Target")
    expect("subgraph", set(map(frozenset, inside.edges)), set(map(frozenset, parts[0].edges)))

    edits = pd.read_csv(exports / "edits.txt", sep=" ", header=None).to_numpy().tolist()
    edited = {frozenset(edge) for edge in graph.edges} ^ {frozenset(pair) for pair in edits}
    cliques = {frozenset(pair) for group in groups for pair in itertools.combinations(group, 2)}
    expect("edits turn the graph into cliques", edited, cliques)

    def weight(u: int, v: int) -> int:
        common = set(graph[u]) & set(graph[v])
        return int(2 * len(common) + graph.subgraph(common).size() + graph.has_edge(u, v))

    pairs = pd.read_csv(exports / "threshold-graph.csv")[::500]
    expected = list(map(weight, pairs.Source, pairs.Target))
    expect("threshold graph, every 500th weight", pairs.Weight.tolist(), expected)


def check_awkward_ids(bench: Bench) -> None:
    rows = [("source", "target"), *itertools.combinations(AWKWARD_IDS, 2)]
    out = bench.solve(bench.write("awkward.csv", rows), "awkward")
    ids = sorted(AWKWARD_IDS)
    guarded = [f"'{node}" if node.startswith("=") else node for node in ids]

    def read(name: str, **options: object) -> pd.DataFrame:
        return pd.read_csv(out / name, dtype=str, keep_default_na=False, **options)

    parquet = pd.read_parquet(out / "exports/membership.parquet")
    expect("awkward ids in parquet", parquet.node.tolist(), ids)
    expect("awkward ids in csv", read("exports/membership.csv").Id.tolist(), guarded)
    for name in ("subgraph-0.csv", "threshold-graph.csv"):
        ends = read(f"exports/{name}")
        expect(f"awkward ids in {name}", {*ends.Source, *ends.Target}, set(guarded))
    escaped = [node.replace("\t", r"\t").replace("\n", r"\n") for node in ids]
    written = read("communities.tsv", sep="\t").node.tolist()
    expect("awkward ids in communities.tsv", written, escaped)


def generate(bench: Bench) -> tuple[Path, Path]:
    """A graph, and its planted communities."""
    size, edges, truth = 25, bench.folder / "planted.txt", bench.folder / "planted-truth.txt"
    options = f"planted --communities 24 --size {size} --inside 0.55 --between 0.01".split()
    edges.write_bytes(subprocess.check_output([bench.program.with_name("fastfp-gen"), *options]))
    nodes = nx.read_edgelist(edges, nodetype=int)
    truth.write_text("".join(f"{node} {node // size}\n" for node in nodes))
    return edges, truth


def check_graph(bench: Bench, edges: Path, known: Path) -> None:
    graph = nx.read_edgelist(edges, nodetype=int)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    truth = read_labels(known, sep=" ", header=None)
    out = bench.solve(edges, "job")
    result = out / "communities.tsv"
    labels = read_labels(result, sep="\t")

    check_measures("truth", bench.score(edges, known), graph, truth)
    check_measures("summary.json", json.loads((out / "summary.json").read_text()), graph, labels)
    score = bench.score(out / "graph", result, "--truth", known)
    check_measures("score", score, graph, labels)
    check_agreement(score["truth"], labels, truth)

    cover = [a | b for a, b in itertools.pairwise(groups_of(truth)[:20])]
    flags: list[str | Path] = ["--truth", bench.write("cover.csv", cover), "--truth-layout=lines"]
    found = bench.score(edges, result, *flags)["truth"]
    expect("F1 of a cover, by its formula", found["f1"], best_match_f1(groups_of(labels), cover))
    check_weights(bench, graph, result, labels)
    check_objectives(bench, graph)
    check_exports(out / "exports", graph, labels)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", type=Path, help="the folder that holds fastfp")
    parser.add_argument("data", type=Path, nargs="?", help="the folder that holds paper/email-*")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.binaries.resolve() / "fastfp", Path(folder))
        if arguments.data:
            check_graph(bench, *(arguments.data / "paper" / file for file in EMAIL))
        else:
            check_graph(bench, *generate(bench))
        check_awkward_ids(bench)


if __name__ == "__main__":
    main()
