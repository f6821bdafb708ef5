"""Each way to give communities, as memberships: pairs of a community's number and a node's place.

As in a partition file, an id that the graph lacks is skipped, and a node that is left out is alone.
"""

from __future__ import annotations

import os
from collections.abc import ItemsView, Iterable, Mapping
from itertools import chain, repeat
from typing import Any

import numpy as np

from ._graphs import vertex_ids
from ._nodes import Array, Nodes, array_of, column_of, distinct, is_missing, pack
from ._results import Result
from ._settings import FilePath, is_path, path_text
from ._tables import is_frame, is_of, table_of
from ._waiting import warn

GROUPS = (set, frozenset, list, tuple, range, np.ndarray)


def partition_file(given: FilePath) -> str:
    """A job's folder stands for its result."""
    path = path_text(given)
    return os.path.join(path, "communities.tsv") if os.path.isdir(path) else path


def partition_of(
    given: Any, nodes: Nodes, what: str, layout: str | None = None
) -> bytes | tuple[str, str | None]:
    if is_path(given):
        return partition_file(given), layout
    communities, places = _memberships(given, nodes, what)
    labels = np.full(len(nodes), -1)
    labels[places] = communities
    if len(torn := np.unique(places[labels[places] != communities])):
        raise ValueError(
            f"{what} is not a partition, since it has {_some(nodes.ids[torn])} in several "
            "communities; overlapping communities can only be a truth"
        )
    if len(alone := np.flatnonzero(labels < 0)):
        warn(f"{what} leaves out {_some(nodes.ids[alone])}; such a node is a community of its own")
        labels[alone] = labels.max() + 1 + np.arange(len(alone))
    return nodes.to_native(labels) if len(nodes) else pack(np.zeros(1))


def truth_of(given: Any, nodes: Nodes) -> tuple[bytes, bytes]:
    communities, places = _memberships(given, nodes, "truth")
    return pack(communities), nodes.numbered(places)


def _memberships(given: Any, nodes: Nodes, what: str) -> tuple[Array, Array]:
    members, labels = _members_and_labels(given, nodes, what)
    if labels.ndim != 1 or members is None and len(labels) != len(nodes):
        raise ValueError(
            f"{what} has the shape {labels.shape}, and there are {len(nodes)} nodes; "
            "give one label a node"
        )
    if labels.dtype == object and any(kind.__hash__ is None for kind in set(map(type, labels))):
        raise TypeError(
            f"{what} has a collection for a label; give each node one label, or a list of the "
            "communities' sets of nodes"
        )
    places = np.arange(len(nodes))
    if members is not None and not np.array_equal(members, nodes.ids):
        places = np.fromiter(map(nodes.places().get, members.tolist(), repeat(-1)), np.intp)
        unknown = members[places < 0]
        if len(unknown) == len(members) > 0:
            raise ValueError(f"{what} has none of the graph's nodes, only {_some(unknown)}")
        if len(unknown):
            warn(f"{what} has {_some(unknown)} that the graph lacks; such an id is skipped")
    is_kept = places >= 0
    if labels.dtype.kind == "f":
        is_kept &= ~np.isnan(labels)
    elif labels.dtype == object:
        is_kept &= ~np.fromiter(map(is_missing, labels), bool, len(labels))
    return distinct(labels[is_kept])[1], places[is_kept]


def _members_and_labels(given: Any, nodes: Nodes, what: str) -> tuple[Array | None, Array]:
    """Without members, the labels are in the order of the nodes."""
    if isinstance(given, Result):
        return given.nodes, given.labels
    if is_of(given, "igraph", "VertexClustering"):
        return vertex_ids(given.graph), np.array(given.membership)
    if isinstance(given, ItemsView) or is_of(given, "networkx.classes.reportviews", "NodeDataView"):
        given = dict(given)
    if isinstance(given, Mapping):
        return array_of(given.keys()), array_of(given.values())
    if is_of(given, "pandas", "Series") and _is_of_nodes(given.index.to_flat_index(), nodes, what):
        return column_of(given.index), column_of(given)
    if is_frame(given):
        table = table_of(given, is_explained=True)
        if table.width != 2:
            raise ValueError(f"{what} needs just two columns, the node and its community")
        return table.column(0), table.column(1)
    if isinstance(given, bytes) or not (isinstance(given, Iterable) or hasattr(given, "__array__")):
        kinds = "labels, a mapping from nodes to labels, sets of nodes, or a result"
        raise TypeError(f"{what} is {kinds}, not {type(given).__name__}")
    labels = column_of(given)
    if labels.ndim != 1 or not len(labels) or not all(isinstance(one, GROUPS) for one in labels):
        return None, labels
    sizes = np.fromiter(map(len, labels), np.intp)
    return array_of(list(chain.from_iterable(labels))), np.repeat(np.arange(len(sizes)), sizes)


def _is_of_nodes(index: Any, nodes: Nodes, what: str) -> bool:
    """Whether a Series' index holds ids. Unnamed integers may only number a frame's rows."""
    is_node = index.isin(nodes.ids)
    if index.name is not None or index.dtype.kind not in "iu":
        return bool(is_node.any())
    if not is_of(index, "pandas", "RangeIndex") or (index.start, index.step) != (0, 1):
        return bool(is_node.all() if len(index) == len(nodes) else is_node.any())
    # pandas gives this index also to a Series made from a mapping with the keys 0, 1, 2...
    if len(index) == len(nodes) and is_node.all() and not np.array_equal(index, nodes.ids):
        warn(
            f"{what} is read in the order of the nodes, though its index could be their ids; say "
            "which you mean with .to_numpy() or .to_dict()"
        )
    return False


def _some(ids: Array) -> str:
    shown = ", ".join(map(repr, ids[:10].tolist())) + ", ..." * (len(ids) > 10)
    return f"{len(ids):,} {'node' if len(ids) == 1 else 'nodes'} ({shown})"
