"""Bad input raises a plain exception that says what to do."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp
from common import KARATE, TWO_TRIANGLES, write

from fastfp_graph import cluster, run, score, sweep

PATH = [(0, 1), (1, 2)]
GAP = {"a": ["x", None], "b": ["y", "z"]}


def malformed(**parts):
    matrix = sp.csr_array(np.array([[0, 1], [1, 0]]))
    vars(matrix).update({name: np.array(part, np.int32) for name, part in parts.items()})
    return matrix


@pytest.mark.parametrize(
    ("graph", "settings", "message"),
    [
        (np.zeros((2, 5), int), {}, "transpose"),
        (np.eye(3), {}, "csr_array"),
        (np.eye(5), {}, "csr_array"),
        (nx.to_pandas_adjacency(nx.path_graph("abcd")), {}, "csr_array"),
        (1 - np.eye(3), {"weights": True}, "csr_array"),
        (np.eye(5), {"weights": True}, "csr_array"),
        (nx.to_pandas_adjacency(nx.path_graph(3)), {"weights": True}, "csr_array"),
        ([[0, 1, 1], [1, 0, 0], [1, 0, 0]], {}, "csr_array"),
        ([[0, 2.5, 1], [2.5, 0, 0], [1, 0, 0]], {"weights": True}, "csr_array"),
        (igraph.Graph.Ring(5).get_adjacency(), {}, "csr_array"),
        (sp.csr_array(1 - np.eye(3)).nonzero(), {}, "transpose"),
        (list(zip(*TWO_TRIANGLES)), {}, "transpose"),
        ([list("abc"), list("bcd")], {}, "transpose"),
        (np.arange(4), {}, "m x 2"),
        (np.zeros((2, 2, 2)), {}, "m x 2"),
        (np.array([[0, 1], [2, np.nan]]), {}, "row 1 has nan"),
        (np.array([[0, 1.5]]), {}, "row 0 has 1.5"),
        (np.ma.masked_equal(PATH, 2), {}, "masked"),
        ([(0, 1), (2,)], {}, "row 1 has 1 values"),
        ([(0, 1), (2, None)], {}, "row 1 has None"),
        (pd.DataFrame(GAP), {}, "row 1 has"),
        (pd.DataFrame(GAP, dtype="category"), {}, "row 1 has"),
        (pd.DataFrame({"a": [1, None], "b": [2, 3]}, dtype="Int64"), {}, "row 1 has"),
        (pl.DataFrame(GAP), {}, "row 1 has None"),
        (pa.table(GAP), {}, "row 1 has None"),
        (pa.table({"a": pa.array(GAP["a"]).dictionary_encode(), "b": GAP["b"]}), {}, "row 1 has"),
        (pd.DataFrame({"a": [1]}), {}, "two columns"),
        (pd.DataFrame(PATH, columns=["a", "b"]), {"columns": ["a", "c"]}, 'no column "c"'),
        (pd.DataFrame(PATH, columns=["a", "b"]), {"weights": True}, "no column of weights"),
        (sp.csr_array((2, 3)), {}, "square"),
        (sp.coo_array((2**32, 2**32)), {}, "at most"),
        (sp.csr_array([[0, np.nan], [1, 0]]), {}, "NaN"),
        (sp.csr_array([[0, np.inf], [1, 0]]), {"weights": True}, r"\(0, 1\) has the weight inf"),
        (sp.csr_array((2, 2)), {"nodes": [1]}, "only for a table"),
        (malformed(indices=[7, 0]), {}, "outside"),
        (malformed(indices=[-1, 0]), {}, "outside"),
        (nx.Graph(PATH), {"weights": "calls"}, r"\(0, 1\) has no attribute 'calls'"),
        (igraph.Graph(PATH), {"weights": True}, "no attribute 'weight'"),
        ([("a", "b")], {"weights": [np.nan]}, r"\('a', 'b'\) has the weight nan"),
        (PATH, {"weights": [1]}, "there are 2 edges"),
        (PATH, {"weights": ["heavy", 1]}, "not a number"),
        (PATH, {"weights": [1, 2], "bound": True}, "cannot be used with weights"),
        (PATH, {"weights": [1, -2], "objective": "modularity"}, "negative weights"),
        (PATH, {"repeats": "max"}, "needs weights"),
        (PATH, {"resolution": 2}, "above 0 and below 1"),
        (PATH, {"objective": "cpm"}, "expected one of potts, modularity"),
        (PATH, {"effort": float("nan")}, "bad value"),
        (PATH, {"seed": -1}, "bad value `-1` for seed"),
        (PATH, {"time_limit": -1}, "bad value"),
        (PATH, {"threads": 0}, "from 1 to"),
        (PATH, {"memory": 1000}, "memory"),
        (PATH, {"format": "csv"}, "only for a graph in a file"),
        (PATH, {"start": [0, 0]}, "there are 3 nodes"),
        (PATH, {"start": [{0, 1}, {1, 2}]}, "not a partition"),
        (PATH, {"start": {"0": 1}}, "none of the graph's nodes"),
        (PATH, {"start": "leiden"}, "goes only with a graph in a file"),
        (PATH, {"start": [0, 0, 0], "algorithm": "fastfp"}, "takes no starting labels"),
    ],
)
def test_bad_values(graph, settings, message):
    with pytest.raises(ValueError, match=message):
        cluster(graph, **settings)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cluster(None), "a graph is an m x 2 array"),
        (lambda: cluster({0: [1]}), "not dict"),
        (lambda: cluster([1, 2]), "a pair of nodes, not int"),
        (lambda: cluster([([1], [2])]), "hashable"),
        (lambda: cluster(PATH, resolutoin=0.1), "unexpected keyword"),
        (lambda: cluster(PATH, resolution=[0.1]), "resolution cannot be of the type list"),
        (lambda: cluster(PATH, bound="yes"), "True or False"),
        (lambda: cluster(PATH, weights=2.5), "weights is True"),
        (lambda: cluster(PATH, weights={1, 2}), "order of the edges, not set"),
        (lambda: cluster(PATH, weights=dict.fromkeys(PATH, 2)), "order of the edges, not dict"),
        (lambda: score(PATH, {"left": [0, 1], "right": [2]}), "a collection for a label"),
        (lambda: score(PATH, [{0}, {1}, 2]), "a collection for a label"),
        (lambda: sweep(KARATE, [0.5], truth={0: 1}, out="anywhere"), "truth from a file"),
        (lambda: cluster(PATH, weights=np.array([1j, 1])), "real numbers"),
        (lambda: cluster(PATH, nodes="nodes.txt"), "only for a graph in a file"),
        (lambda: cluster(KARATE, weights=[1, 2]), "weights cannot be"),
        (lambda: score(PATH, 3), "not int"),
        (lambda: run(PATH), "a job reads"),
        (lambda: run(KARATE, start=[0, 1]), "not from labels"),
        (lambda: sweep(PATH, [0.5], out="anywhere"), "a job reads"),
    ],
)
def test_bad_types(call, message):
    with pytest.raises(TypeError, match=message):
        call()


def test_faults_of_files_have_the_programs_message(tmp_path):
    for call in (cluster, run):
        with pytest.raises(FileNotFoundError, match="absent.txt"):
            call(tmp_path / "absent.txt")
    rows = [(node, node + 1, 1.5) for node in range(20)] + [(1, 5, "nan")]
    with pytest.raises(ValueError, match="line 21"):
        cluster(write(tmp_path / "bad.tsv", rows), weights=3)
    with pytest.raises(OSError, match="bad.tsv"):
        run(KARATE, out=tmp_path / "bad.tsv/job")
    with pytest.raises(ValueError, match="line 1: unknown key `efort`"):
        run(write(tmp_path / "job.toml", [["efort = 2"]]))
    with pytest.raises(ValueError, match="cannot undo"):
        run(write(tmp_path / "job.toml", [['weights = "auto"']]), weights=False)
    with pytest.raises(ValueError, match="no input"):
        run()


def test_a_warning_points_at_the_caller_and_is_not_printed(capfd):
    with pytest.warns(UserWarning, match="every node is best left alone") as caught:
        cluster(TWO_TRIANGLES, weights=[0.1] * 7)
    with pytest.warns(UserWarning, match="seed has no effect"):
        cluster(TWO_TRIANGLES, algorithm="fastfp", seed=3)
    assert [warning.filename for warning in caught] == [__file__]
    assert capfd.readouterr() == ("", "")
