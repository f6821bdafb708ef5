"""Every kind of graph means what the same edges mean in a file."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp
from common import TWO_TRIANGLES, by_node, program_labels, write

from fastfp_graph import _nodes, cluster, score


def matrix(edges, values=None, nodes=None):
    rows, columns = np.array(edges).T
    nodes = nodes or max(rows.max(), columns.max()) + 1
    values = np.ones(len(edges)) if values is None else values
    return sp.coo_array((values, (rows, columns)), shape=(nodes, nodes))


def symmetric(edges, values=None):
    return (matrix(edges, values) + matrix(edges, values).T).tocsr()


def unsorted_rows(edges):
    rows = symmetric(edges)
    for start, end in zip(rows.indptr, rows.indptr[1:], strict=False):
        rows.indices[start:end] = rows.indices[start:end][::-1].copy()
    return sp.csr_array((rows.data, rows.indices, rows.indptr))


def frame(edges):
    return pd.DataFrame(edges, columns=["source", "target"])


def both_ways(edges):
    return edges + [(v, u) for u, v in edges]


FORMS = {
    "list": list,
    "generator": iter,
    "set": set,
    "frozen sets": lambda edges: list(map(frozenset, edges)),
    "array": np.array,
    "uint8": lambda edges: np.array(edges, np.uint8),
    "big-endian": lambda edges: np.array(edges, ">i4"),
    "floats": lambda edges: np.array(edges, float),
    "objects": lambda edges: np.array(edges, object),
    "Fortran order": lambda edges: np.asfortranarray(edges),
    "strided": lambda edges: np.repeat(np.array(edges), 2, axis=1)[::-1, ::2],
    "records": lambda edges: np.array(edges, [("from", "i8"), ("to", "u2")]),
    "CSR": symmetric,
    "CSR with a diagonal": lambda edges: symmetric(edges) + sp.eye(60),
    "CSR unsorted": unsorted_rows,
    "CSR upper": lambda edges: matrix(edges).tocsr(),
    "CSR partly mirrored": lambda edges: matrix(both_ways(edges)[:-9]).tocsr(),
    "csr_matrix of bool": lambda edges: sp.csr_matrix(symmetric(edges), dtype=bool),
    "COO repeated": lambda edges: matrix(edges + edges[:9]),
    "CSC": lambda edges: matrix(edges).tocsc(),
    "LIL": lambda edges: symmetric(edges).tolil(),
    "DOK": lambda edges: symmetric(edges).todok(),
    "BSR": lambda edges: symmetric(edges).tobsr((2, 2)),
    "Graph": nx.Graph,
    "DiGraph": lambda edges: nx.DiGraph(both_ways(edges)[9:]),
    "MultiDiGraph": lambda edges: nx.MultiDiGraph(edges * 2 + [(3, 3)]),
    "edge view": lambda edges: nx.Graph(edges).edges,
    "edges with data": lambda edges: nx.Graph(edges).edges(data=True),
    "igraph": igraph.Graph,
    "igraph directed": lambda edges: igraph.Graph(both_ways(edges), directed=True),
    "igraph named": igraph.Graph.TupleList,
    "igraph from NetworkX": lambda edges: igraph.Graph.from_networkx(nx.Graph(edges)),
    "named tuples": lambda edges: frame(edges).itertuples(),
    "pandas": frame,
    "pandas unnamed": pd.DataFrame,
    "pandas nullable": lambda edges: frame(edges).astype("Int32"),
    "pandas categorical": lambda edges: frame(edges).astype("category"),
    "pandas digits": lambda edges: frame(edges).astype(str),
    "pandas wide": lambda edges: frame(edges).reset_index().assign(kind="cites").iloc[:, ::-1],
    "polars": lambda edges: pl.from_pandas(frame(edges)),
    "polars 128 bits": lambda edges: pl.from_pandas(frame(edges)).cast(pl.Int128),
    "polars lazy": lambda edges: pl.from_pandas(frame(edges)).lazy(),
    "polars categorical": lambda edges: pl.from_pandas(frame(edges).astype(str)).cast(
        pl.Categorical
    ),
    "Arrow in chunks": lambda edges: pa.concat_tables(
        [pa.table(frame(edges[:9])), pa.table(frame(edges[9:]))]
    ),
    "Arrow dictionary": lambda edges: pa.table(frame(edges).astype(str).astype("category")),
    "Arrow stream": lambda edges: pa.table(frame(edges)).to_reader(),
    "Arrow batch": lambda edges: pa.record_batch(frame(edges)),
}


def test_every_form_gets_the_programs_labels(edges, tmp_path):
    expected = program_labels(tmp_path, edges, "--effort", 0.1)
    forms = FORMS | {"path": lambda edges: tmp_path / "graph.tsv"}
    for name, form in forms.items():
        assert by_node(cluster(form(edges), effort=0.1), str) == expected, name


IDS = {
    "gaps": lambda node: 1000 * node + 7,
    "negative": lambda node: 5 * node - 100,
    "64 bits": lambda node: 2**64 - 1 - 3 * node,
    "across 2^63": lambda node: 2**63 - 30 + node,
    "huge": lambda node: 10**25 * node + 1,
    "text": lambda node: "zé𝔸\uffee"[node % 4] + str(node),
    "padded": lambda node: f"0{node}" if node % 2 else f"{node}",
}


@pytest.mark.parametrize("kind", IDS)
def test_ids_come_back_as_given_with_the_programs_labels(kind, edges, tmp_path, monkeypatch):
    monkeypatch.setattr(_nodes, "CHUNK", 50)
    edges = [(IDS[kind](u), IDS[kind](v)) for u, v in edges]
    expected = program_labels(tmp_path, edges, "--effort", 0.1)
    expected = {node: expected[str(node)] for edge in edges for node in edge}
    for graph in (edges, nx.Graph(edges), frame(edges)):
        assert by_node(cluster(graph, effort=0.1)) == expected
    assert by_node(cluster(tmp_path / "graph.tsv", header=False, effort=0.1)) == expected


def test_signed_and_unsigned_columns_keep_large_ids_apart():
    table = pd.DataFrame({"a": np.array([-1, 1]), "b": np.array([2**63, 2**63 + 1], np.uint64)})
    assert sorted(map(sorted, cluster(table).to_sets())) == [[-1, 2**63], [1, 2**63 + 1]]


def test_any_hashable_is_a_node_and_a_graph_keeps_its_order():
    ids = [(0, "a"), 2.5, "x", 7, frozenset([1]), b"y"]
    edges = [(ids[u], ids[v]) for u, v in TWO_TRIANGLES]
    graph = nx.Graph(edges)
    graph.add_node("alone")
    assert cluster(graph).nodes.tolist() == [*ids, "alone"]
    assert cluster(graph).to_sets() == [set(ids[:3]), set(ids[3:]), {"alone"}]
    assert set(map(frozenset, cluster(edges).to_sets())) == {frozenset(ids[:3]), frozenset(ids[3:])}
    assert cluster([((0, 0), (0, 1))]).to_sets() == [{(0, 0), (0, 1)}]


def test_times_come_back_as_times():
    days = np.array([["2020-01-01", "2020-01-02"]], "M8[ns]")
    assert [node.dtype for node in cluster(days).nodes] == [days.dtype] * 2


@pytest.mark.parametrize(
    ("rows", "settings"),
    [
        ([(0, 1, 5), (1, 2, 5), (0, 2, 5)], {}),
        ([["a", "b", 5], ["b", "c", 5]], {}),
        ([[0, 1, 1], [1, 2, 1], [0, 2, -1]], {"weights": True}),
        (np.array([[0, 1, 1], [1, 2, -1]]), {"weights": True}),
        ([[0, 1, 7, 8], [1, 2, 7, 8]], {"columns": (1, 2)}),
        (nx.MultiGraph([(0, 1), (1, 2)]).edges(keys=True, data=True), {}),
    ],
)
def test_a_few_wide_rows_are_not_taken_for_a_matrix(rows, settings):
    assert len(cluster(rows, **settings).nodes) == 3


def test_ends_in_an_index_get_a_warning():
    grouped = frame(TWO_TRIANGLES).assign(calls=3, minutes=4).set_index(["source", "target"])
    with pytest.warns(UserWarning, match="reset_index"):
        cluster(grouped)
    assert cluster(grouped.reset_index(), weights="calls").communities == 2


def test_what_counts_as_a_node(tmp_path):
    rows = [(5, 9), (7, 7)]
    assert by_node(cluster(rows), str) == program_labels(tmp_path, rows) == {"5": 0, "9": 0, "7": 1}
    assert cluster(matrix(rows)).nodes.tolist() == list(range(10))
    assert by_node(cluster(rows, nodes=[9, 3, 9])) == {9: 0, 3: 1, 5: 0, 7: 2}
    assert cluster(rows, nodes=[9, 3, 9]).nodes.tolist() == [9, 3, 5, 7]
    twins = igraph.Graph([(0, 1)], vertex_attrs={"name": ["ann", "ann"]})
    assert cluster(twins).nodes.tolist() == [0, 1]


@pytest.mark.parametrize(
    "empty", [[], np.empty((0, 2)), nx.Graph(), igraph.Graph(), sp.csr_array((0, 0)), frame([])]
)
def test_an_empty_graph_has_no_communities(empty):
    result = cluster(empty, start=[])
    assert (len(result.labels), len(result.nodes), result.to_sets()) == (0, 0, [])
    assert (result.communities, result.edits, result.fp) == (0, 0, None)
    assert "<table>" in result._repr_html_()


def test_nodes_without_edges_are_alone():
    for graph in (nx.empty_graph(3), igraph.Graph(3), sp.csr_array((3, 3))):
        assert cluster(graph).labels.tolist() == [0, 1, 2]


def test_a_stored_zero_is_no_edge_and_the_matrix_is_left_as_it_was():
    rows = matrix([(0, 1), (2, 3)], [1.0, 0.0]).tocsr()
    assert cluster(rows).labels.tolist() == [0, 0, 1, 2]
    assert rows.nnz == 2


def test_weights_in_every_form_get_the_programs_result(edges, tmp_path):
    weights = np.random.default_rng(1).integers(1, 40, len(edges)) / 8
    rows = [(u, v, weight) for (u, v), weight in zip(edges, weights.tolist(), strict=True)]
    expected = program_labels(tmp_path, rows, "--weights", 3, "--effort", 0.1)
    named = nx.MultiGraph([(u, v, {"calls": weight / 2}) for u, v, weight in rows * 2])
    table = frame(edges).assign(year=2020, score=weights)
    qualities = set()
    for graph, given in [
        (rows, True),
        (np.array(rows), 3),
        (edges, weights),
        (np.array(edges), pd.Series(weights.astype(np.float32))),
        (table, "auto"),
        (pl.from_pandas(table), "score"),
        (pa.table(table), 4),
        (symmetric(edges, weights), True),
        (matrix(edges, weights), "auto"),
        (matrix(edges), weights),
        (named, "calls"),
        (igraph.Graph(edges, edge_attrs={"weight": weights}), True),
        (igraph.Graph(edges), weights.tolist()),
        (tmp_path / "graph.tsv", True),
    ]:
        result = cluster(graph, weights=given, effort=0.1)
        assert by_node(result, str) == expected, type(graph)
        qualities.add(result.quality)
    inside = sum(weight for u, v, weight in rows if expected[str(u)] == expected[str(v)])
    pairs = sum(size * (size - 1) / 2 for size in np.bincount(list(expected.values())))
    assert qualities == {inside - 0.5 * pairs}


def test_weights_count_only_when_asked():
    heavy = symmetric([(0, 1)], [8.0])
    assert [score(heavy, [0, 0], weights=asked).quality for asked in (None, False, True)] == [
        0.5,
        0.5,
        7.5,
    ]


def test_an_asymmetric_matrix_warns_unless_told_how_to_fold():
    lopsided = matrix([(0, 1), (1, 0)], [1.0, 3.0])
    with pytest.warns(UserWarning, match="not symmetric"):
        assert score(lopsided, [0, 0], weights=True).quality == 3.5
    folded = [score(lopsided, [0, 0], weights=True, repeats=r).quality for r in ("max", "mean")]
    assert folded == [2.5, 1.5]


def test_columns_by_name_or_number():
    table = pd.DataFrame({"x": [1, 1], "y": [2, 3], "z": [4, 4]})
    for graph, columns in [(table, ["y", "z"]), (table, "y,z"), (table.to_numpy(), (2, 3))]:
        assert cluster(graph, columns=columns).nodes.tolist() == [2, 3, 4]
    assert cluster(table.rename(columns={"z": "~"}), columns=["x", "~"]).nodes.tolist() == [1, 4]
    assert cluster(pd.DataFrame(table.to_numpy()), columns=(0, 2)).nodes.tolist() == [1, 4]


def test_ids_that_may_be_mistaken_get_a_warning():
    with pytest.warns(UserWarning, match="1 and '1' are two nodes"):
        cluster([(1, "2"), (2, "1")])
    with pytest.warns(UserWarning, match="may have merged"):
        cluster(np.array([[0, 2**24]], np.float32))


def test_a_file_of_nodes_goes_with_a_file(tmp_path):
    graph, nodes = write(tmp_path / "g.tsv", [(1, 2)]), write(tmp_path / "n.txt", [[5]])
    assert by_node(cluster(graph, nodes=nodes)) == {1: 0, 2: 0, 5: 1}
