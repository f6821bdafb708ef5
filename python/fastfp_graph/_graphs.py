"""Each kind of graph that a user may hold, as a native graph and its nodes."""

from __future__ import annotations

import numbers
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import chain
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from _fastfp_graph import native

from ._nodes import MOST_NODES, Array, Nodes, array_of, column_of, decode, look_up, number_ends
from ._settings import is_path, paths, settings_of
from ._tables import is_of, table_of
from ._waiting import Watch, log, warn

if TYPE_CHECKING:
    from typing import TypeAlias

    # A graph that has been read, and the call that will build it.
    Read: TypeAlias = tuple[Nodes, Callable[[native.Settings], native.Task[native.Graph]]]


@dataclass(frozen=True)
class Loaded:
    graph: native.Graph
    nodes: Nodes
    settings: native.Settings


def load(graph: Any, keywords: dict[str, Any], watch: Watch, may_be_empty: bool = False) -> Loaded:
    if inputs := paths(graph):
        settings = settings_of(inputs, keywords)
        opened, ids = watch.wait(native.Graph.open(settings))
        return Loaded(opened, Nodes(decode(*ids)), settings)

    weights, columns, listed = keywords["weights"], keywords["columns"], keywords["nodes"]
    if isinstance(weights, bool | np.bool_):
        weights = "auto" if weights else None
    _refuse(keywords, ["format", "header"], "a graph in a file")
    if weights is None and keywords["repeats"] is not None:
        raise ValueError("repeats says how weights are folded, and needs weights")
    own = {"weights": None if weights is None else "auto", "columns": None, "nodes": None}
    settings = settings_of([], keywords | own)

    if is_of(graph, "networkx", "Graph") or is_of(graph, "igraph", "Graph") or _is_sparse(graph):
        _refuse(keywords, ["columns", "nodes"], "a table or list of edges")
    if _is_sparse(graph):
        nodes, build = _read_matrix(graph, weights, keywords["repeats"])
    elif is_of(graph, "networkx", "Graph"):
        nodes, build = _read_networkx(graph, weights)
    elif is_of(graph, "igraph", "Graph"):
        nodes, build = _read_igraph(graph, weights)
    else:
        nodes, build = _read_table(graph, weights, columns, listed)
    if not len(nodes) and not may_be_empty:
        raise ValueError("the graph has no nodes")
    return Loaded(watch.wait(build(settings)), nodes, settings)


def vertex_ids(graph: Any) -> Array:
    """An igraph graph's names, if they tell its vertices apart, and else their indices."""
    # `Graph.from_networkx` keeps the nodes in the second.
    for name in ("name", "_nx_name"):
        names = graph.vs[name] if name in graph.vertex_attributes() else []
        if len(set(names) - {None}) == graph.vcount():
            return array_of(names)
    return np.arange(graph.vcount())


def _refuse(keywords: dict[str, Any], keys: list[str], kind: str) -> None:
    for key in keys:
        if keywords[key] is not None:
            raise ValueError(f"{key} is a setting only for {kind}")


def _is_sparse(graph: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(graph))


def _is_name(weights: object) -> bool:
    return isinstance(weights, str | numbers.Integral)


def _from_edges(nodes: Nodes, sources: Array, targets: Array, weights: Any) -> Read:
    """The ends are places among the nodes."""
    packed = None
    if weights is not None:
        values = _weights(weights, len(sources))
        if len(faulty := np.flatnonzero(~np.isfinite(values))):
            at = faulty[0]
            ends = tuple(nodes.ids[[sources[at], targets[at]]].tolist())
            raise ValueError(
                f"the edge {ends} has the weight {values[at]}; give it a finite one, or leave it out"
            )
        packed = values.tobytes()
    pairs = nodes.numbered(sources), nodes.numbered(targets)
    # The library takes no empty graph, and one node has the same scores.
    count = max(1, len(nodes))
    return nodes, lambda settings: native.Graph.from_edges(count, pairs, packed, settings)


def _weights(given: Any, edges: int) -> Array:
    if np.isscalar(given) or isinstance(given, Mapping | set | frozenset):
        kind = type(given).__name__
        raise TypeError(
            f"weights is True, a name, or an array in the order of the edges, not {kind}"
        )
    values = column_of(given)
    if values.shape != (edges,):
        raise ValueError(f"the weights' shape is {values.shape}, and there are {edges} edges")
    if values.dtype.kind not in "biufOUS":
        raise TypeError(f"weights are real numbers, not {values.dtype}")
    try:
        return values.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"a weight is not a number: {error}") from None


def _read_matrix(matrix: Any, weights: Any, repeats: str | None) -> Read:
    count = matrix.shape[0]
    if matrix.shape != (count, count):
        raise ValueError(
            f"an adjacency matrix is square, and this one's shape is {matrix.shape}; for a "
            "bipartite graph, give scipy.sparse.bmat([[None, matrix], [matrix.T, None]])"
        )
    if count > MOST_NODES:
        raise ValueError(f"a graph has at most {MOST_NODES} nodes")
    if _is_name(weights) and weights not in ("auto", "weight"):
        raise ValueError(f"a matrix has no column {weights!r}; weights=True takes its entries")
    if weights is not None and not _is_name(weights):
        if matrix.format not in ("csr", "csc", "coo"):
            raise ValueError("an array of weights goes only with a CSR, CSC or COO matrix")
        matrix = matrix.copy()
        matrix.data = _weights(weights, len(matrix.data)).copy()
    # Direction is folded, so columns serve as well as rows.
    rows = matrix.T if matrix.format == "csc" else matrix.tocsr()
    if not rows.has_canonical_format or not rows.data.all():
        rows = rows.copy()
        rows.sum_duplicates()
        rows.eliminate_zeros()
    nodes = Nodes(np.arange(count))
    if weights is None and count:
        if rows.dtype.kind in "fc" and np.isnan(rows.data).any():
            raise ValueError("the matrix has NaN entries; set each to 0 for no edge, or to 1")
        starts, columns = rows.indptr.astype(np.uint64).tobytes(), nodes.numbered(rows.indices)
        return nodes, lambda settings: native.Graph.from_rows(starts, columns, settings)
    sources = np.repeat(np.arange(count, dtype=np.uint32), np.diff(rows.indptr))
    read = _from_edges(nodes, sources, rows.indices, None if weights is None else rows.data)
    if repeats is None and _is_partly_mirrored(rows):
        warn(
            "the matrix is not symmetric, so the two entries of a pair add up; "
            'say what you mean with repeats="sum", "max" or "mean"'
        )
    return read


def _is_partly_mirrored(rows: Any) -> bool:
    mirror = rows.T.tocsr()
    if not (rows != mirror).nnz:
        return False
    both = rows.astype(bool).multiply(mirror.astype(bool))
    return bool(both.count_nonzero() > np.count_nonzero(both.diagonal()))


def _attribute(weights: object) -> object:
    return "weight" if weights == "auto" else weights


def _read_networkx(graph: Any, weights: Any) -> Read:
    nodes = Nodes.of(array_of(graph))
    edges = list(graph.edges(data=_attribute(weights) if _is_name(weights) else False))
    if _is_name(weights):
        name, weights = _attribute(weights), list(map(itemgetter(2), edges))
        if None in weights:
            edge = edges[weights.index(None)][:2]
            raise ValueError(f"the edge {edge} has no attribute {name!r} to weigh it by")
    place = nodes.places()
    sources, targets = (look_up(place, map(itemgetter(end), edges)) for end in (0, 1))
    return _from_edges(nodes, sources, targets, weights)


def _read_igraph(graph: Any, weights: Any) -> Read:
    if _is_name(weights):
        name, known = _attribute(weights), graph.edge_attributes()
        if name not in known and graph.ecount():
            raise ValueError(f"the edges have no attribute {name!r} to weigh them by, only {known}")
        weights = graph.es[name] if name in known else []
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.intp, 2 * graph.ecount())
    return _from_edges(Nodes.of(vertex_ids(graph)), ends[0::2], ends[1::2], weights)


def _read_table(graph: Any, weights: Any, columns: Any, listed: Any) -> Read:
    if is_path(listed):
        raise TypeError("nodes is a path only for a graph in a file; give the ids themselves")
    named = weights if _is_name(weights) else None
    is_explained = columns is not None or named not in (None, "auto")
    table = table_of(graph, is_explained, is_weighted=named is not None)
    ends, place = [0, 1], None
    if table.width > 2 or columns is not None or named is not None:
        columns = (1, 2) if columns is None and not table.names else columns
        samples = [table.sample(at) for at in range(table.width)]
        reading = settings_of([], {"columns": columns, "weights": named})
        ends, place, notice, doubt = reading.choose_columns(table.names, samples)
        if notice and (weights is None or named is not None):
            log.info("%s", notice)
        if doubt:
            warn(doubt)
    nodes, sources, targets = number_ends(table.column(ends[0]), table.column(ends[1]), listed)
    return _from_edges(nodes, sources, targets, weights if place is None else table.column(place))
