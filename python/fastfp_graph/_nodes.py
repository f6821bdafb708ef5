"""The user's ids, and the number that each gets in the native graph.

Ties in a search go by number. So ids are numbered in the program's node order, and the labels are
those that it gives for the same graph in a file, whatever order the user holds the nodes in.
"""

from __future__ import annotations

import heapq
import itertools
import operator
import sys
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._waiting import warn

Array: TypeAlias = NDArray[Any]

MOST_NODES = 2**32 - 2
# Python takes Ctrl-C, and lets other threads run, only between two calls into C.
CHUNK = 1 << 19


@dataclass(frozen=True)
class Nodes:
    ids: Array
    # Each id's number, unless that is its place.
    numbers: Array | None = None

    @staticmethod
    def of(ids: Array) -> Nodes:
        """Of distinct ids, which keep their order."""
        order = _node_order(ids)
        return Nodes(ids, None if order is None else _inverse(order))

    def __len__(self) -> int:
        return len(self.ids)

    def numbered(self, places: Array) -> bytes:
        return pack(places if self.numbers is None else self.numbers[places])

    def to_native(self, labels: Array) -> bytes:
        return pack(labels if self.numbers is None else labels[_inverse(self.numbers)])

    def from_native(self, packed: bytes) -> Array:
        labels = unpack(packed)[: len(self)]
        return labels if self.numbers is None else labels[self.numbers]

    def places(self) -> dict[Any, int]:
        return dict(zip(self.ids.tolist(), range(len(self)), strict=True))


def pack(numbers: Array) -> bytes:
    return numbers.astype(np.uint32, copy=False).tobytes()


def unpack(labels: bytes) -> Array:
    return np.frombuffer(labels, np.uint32).astype(np.int64)


def decode(are_numbers: bool, packed: bytes) -> Array:
    """The ids of a store. They are integers if each is written as Python writes one."""
    if are_numbers:
        numbers = np.frombuffer(packed, np.uint64)
        return numbers.astype(np.int64) if numbers.max(initial=0) < 2**63 else numbers.copy()
    texts = packed.decode(errors="surrogateescape").split("\udcff")[:-1]
    try:
        if all(str(int(text)) == text for text in texts):
            return array_of(list(map(int, texts)))
    except ValueError:
        pass
    return objects(texts)


def objects(values: Collection[Any]) -> Array:
    """Unlike `np.array`, it takes a tuple as one value, and turns no number into text."""
    return np.fromiter(values, object, len(values))


def array_of(values: Collection[Any]) -> Array:
    """Integers where that changes none of the values, and else the values themselves."""
    kinds = set(map(type, values))
    if all(issubclass(kind, int | np.integer) and kind is not bool for kind in kinds):
        try:
            return np.fromiter(map(int, values), np.int64, len(values))
        except OverflowError:
            pass
    return objects(values)


def column_of(values: Any) -> Array:
    """Any sequence, Series or Arrow array."""
    if not hasattr(values, "__array__"):
        return array_of(list(values))
    # Arrow would turn a dictionary's nulls into its first value.
    if hasattr(values, "to_pylist") and values.null_count:
        return array_of(values.to_pylist())
    # These of polars have no type in numpy.
    if str(getattr(values, "dtype", "")) in ("Int128", "UInt128"):
        return array_of(values.to_list())
    if np.ma.is_masked(values):
        raise ValueError("an array has masked values; leave those rows out")
    return np.asarray(values)


def is_missing(value: Any) -> bool:
    if value is None or value is getattr(sys.modules.get("pandas"), "NA", None):
        return True
    return bool(value != value)  # noqa: PLR0124, since NaN and NaT differ from themselves


def distinct(values: Array) -> tuple[Array, Array]:
    """The distinct values, rising if they can be compared, and each value's place among them."""
    if values.dtype.kind in "iu" and len(values):
        least = values.min()
        span = int(values.max()) - int(least) + 1
        if span <= 4 * len(values) and values.dtype.itemsize == 8:
            offsets, present = (values - least).astype(np.intp, copy=False), np.zeros(span, bool)
            present[offsets] = True
            found = np.flatnonzero(present).astype(values.dtype) + least
            return found, (np.cumsum(present) - 1)[offsets]
    if values.dtype.kind in "iuf":
        return _distinct_numbers(values)
    first_row: dict[Any, int] = {}
    rows = itertools.count()
    found_at = [
        np.fromiter(map(first_row.setdefault, chunk.tolist(), rows), np.intp)
        for chunk in _chunks(values)
    ]
    seen, place = list(first_row), np.empty(len(values), np.intp)
    try:
        order = _argsort(seen)
    except TypeError:
        order = np.arange(len(seen))
    place[np.fromiter(first_row.values(), np.intp)[order]] = np.arange(len(seen))
    return array_of(seen)[order], place[np.concatenate(found_at)]


def look_up(place: dict[Any, int], values: Iterable[Any]) -> Array:
    return np.fromiter(map(place.__getitem__, values), np.intp)


def number_ends(sources: Array, targets: Array, listed: Any) -> tuple[Nodes, Array, Array]:
    """The nodes of some edges, after any that are `listed`, and the places of the edges' ends."""
    first = np.empty(0, np.int64) if listed is None else column_of(listed)
    if first.ndim != 1 or sources.ndim != 1 or targets.ndim != 1:
        raise ValueError("nodes, and each end of the edges, must be one column of ids")
    try:
        ids, places = distinct(_joined([first, sources, targets]))
    except TypeError as error:
        raise TypeError(f"a node's id must be hashable: {error}") from None
    if ids.dtype == object:
        _check_objects(ids, places, len(first), len(sources))
    if len(first):
        rank = np.arange(len(ids)) + len(first)
        np.minimum.at(rank, places[: len(first)], np.arange(len(first)))
        order = np.argsort(rank)
        ids, places = ids[order], _inverse(order)[places]
    _, source_places, target_places = np.split(places, [len(first), len(first) + len(sources)])
    return Nodes.of(ids), source_places, target_places


def _chunks(values: Array) -> Iterator[Array]:
    return (values[at : at + CHUNK] for at in range(0, max(1, len(values)), CHUNK))


def _argsort(keys: list[Any]) -> Array:
    places, key = range(len(keys)), keys.__getitem__
    runs = [sorted(places[at : at + CHUNK], key=key) for at in places[::CHUNK]]
    return np.fromiter(heapq.merge(*runs, key=key), np.intp)


def _distinct_numbers(values: Array) -> tuple[Array, Array]:
    """As `np.unique`, but a chunk at a time. Sorted chunks keep the searches in the cache."""
    parts = [np.unique(chunk, return_inverse=True) for chunk in _chunks(values)]
    runs = [run for run, _ in parts]
    while len(runs) > 1:
        both = np.sort(np.concatenate(runs[:2]), kind="stable")
        runs = [*runs[2:], both[np.append(True, both[1:] != both[:-1])]]
    places = [np.searchsorted(runs[0], run)[inverse] for run, inverse in parts]
    return runs[0], np.concatenate(places)


def _joined(columns: list[Array]) -> Array:
    """In one type that keeps every id apart; numpy would make floats or text of some."""
    columns = [_whole(column) for column in columns if len(column)] or [np.empty(0, np.int64)]
    if all(column.dtype.kind in "iu" for column in columns):
        if all(column.dtype.kind == "i" or column.max() < 2**63 for column in columns):
            return np.concatenate(columns, dtype=np.int64, casting="unsafe")
        if all(column.min() >= 0 for column in columns):
            return np.concatenate(columns, dtype=np.uint64, casting="unsafe")
    return np.concatenate(list(map(_as_objects, columns)))


def _as_objects(column: Array) -> Array:
    # A cast would turn times in nanoseconds into integers.
    return objects(column) if column.dtype.kind == "M" else column.astype(object, copy=False)


def _whole(column: Array) -> Array:
    if column.dtype.kind != "f":
        return column
    faulty = np.flatnonzero(~(np.abs(column) < 2.0**63) | (column != np.trunc(column)))
    if len(faulty):
        raise ValueError(
            f"row {faulty[0]} has {column[faulty[0]]} for a node; leave out the rows with a "
            "missing end, or name the two columns of ids with `columns`"
        )
    bits = np.finfo(column.dtype).nmant + 1
    if np.abs(column).max() >= 2.0**bits:
        warn(f"ids from 2^{bits} on may have merged as {column.dtype}; hold them as integers")
    return column.astype(np.int64)


def _check_objects(ids: Array, places: Array, listed: int, edges: int) -> None:
    if set(map(type, ids)) == {str}:
        return
    missing = np.fromiter(map(is_missing, ids), bool)
    if missing.any():
        at = int(np.argmax(missing[places]))
        where = f"place {at} of nodes" if at < listed else f"row {(at - listed) % edges}"
        raise ValueError(f"{where} has {ids[places[at]]} for a node; leave it out")
    texts = {node for node in ids if isinstance(node, str)}
    twins = (node for node in ids if not isinstance(node, str) and str(node) in texts)
    if texts and (twin := next(twins, None)) is not None:
        warn(f"{twin!r} and {str(twin)!r} are two nodes; if they are one, give the ids one type")


def _node_order(ids: Array) -> Array | None:
    """By value if every id is a plain number, and else as text. None keeps the order."""
    if ids.dtype.kind in "iu" and ids.min(initial=0) >= 0:
        return None if (ids[1:] > ids[:-1]).all() else np.argsort(ids)
    values = ids.tolist()
    # Other ids have no spelling in a file, and theirs may hold an address.
    if not all(issubclass(kind, str | int | np.integer) for kind in set(map(type, values))):
        return None
    keys: list[Any] = list(map(str, values))
    if all(map(_is_plain_number, keys)):
        keys = list(map(int, keys))
    return None if all(map(operator.le, keys, keys[1:])) else _argsort(keys)


def _is_plain_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and (text[0] != "0" or text == "0")


def _inverse(order: Array) -> Array:
    inverse = np.empty(len(order), np.uint32)
    inverse[order] = np.arange(len(order), dtype=np.uint32)
    return inverse
