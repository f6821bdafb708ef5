"""Data frames, Arrow tables, arrays and lists of rows, as columns.

Whoever holds a library's object has imported it, so only an Arrow stream needs an import here.
"""

from __future__ import annotations

import importlib
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np

from ._nodes import Array, array_of, column_of, is_missing
from ._waiting import warn

SAMPLE_ROWS = 1000

KINDS = (
    "an m x 2 array, a scipy sparse matrix, a NetworkX or igraph graph, a pandas, polars or Arrow "
    "table, a list of pairs, or a path"
)


def is_of(value: object, module: str, *classes: str) -> bool:
    return any(isinstance(value, getattr(sys.modules.get(module), name, ())) for name in classes)


@dataclass(frozen=True)
class Table:
    # Empty where the columns have only numbers.
    names: list[str]
    width: int
    # The column at a place, cut to so many rows unless that is None.
    read: Callable[[int, int | None], Any]

    def column(self, place: int) -> Array:
        return column_of(self.read(place, None))

    def sample(self, place: int) -> list[str]:
        """The first cells, as a file would have them."""
        cells = self.read(place, SAMPLE_ROWS)
        cells = cells.to_pylist() if hasattr(cells, "to_pylist") else cells
        texts = ("" if np.isscalar(c) and is_missing(c) or c is None else str(c) for c in cells)
        return [text.encode(errors="replace").decode() for text in texts]


def is_frame(value: object) -> bool:
    kinds = {"pandas": ["DataFrame"], "polars": ["DataFrame"], "pyarrow": ["Table", "RecordBatch"]}
    return any(is_of(value, module, *classes) for module, classes in kinds.items())


def table_of(graph: Any, is_explained: bool, is_weighted: bool = False) -> Table:
    """`is_explained` says that the user has named some columns, and so means a row an edge."""
    if is_of(graph, "pandas", "DataFrame"):
        if not is_explained:
            _check_index(graph)
        names = list(map(str, graph.columns))
        table = Table(names, len(names), lambda at, rows: graph.iloc[:rows, at])
    elif is_of(graph, "polars", "DataFrame"):
        table = Table(graph.columns, graph.width, lambda at, rows: graph.to_series(at)[:rows])
    elif is_of(graph, "pyarrow", "Table", "RecordBatch"):
        table = Table(graph.schema.names, graph.num_columns, lambda at, rows: graph[at][:rows])
    elif is_of(graph, "polars", "LazyFrame"):
        return table_of(graph.collect(), is_explained)
    elif hasattr(graph, "__array__") and not _holds_rows(array := column_of(graph)):
        table = _of_array(array, is_explained, is_weighted)
    elif hasattr(graph, "__arrow_c_stream__") and not hasattr(graph, "__array__"):
        return table_of(importlib.import_module("pyarrow").table(graph), is_explained)
    # NetworkX's view of the edges is both a mapping and a set of pairs.
    elif isinstance(graph, Iterable) and not isinstance(graph, dict | bytes):
        table = _of_rows(list(graph), is_explained, is_weighted)
    else:
        raise TypeError(f"a graph is {KINDS}, not {type(graph).__name__}")
    if table.width < 2:
        raise ValueError(f"a table of edges needs two columns, and this one has {table.width}")
    return table


def _check_index(frame: Any) -> None:
    if frame.shape[1] > 2 and frame.index.equals(frame.columns):
        raise ValueError(
            "this looks like an adjacency matrix; give scipy.sparse.csr_array(frame), or name "
            "the two columns of ids with `columns`"
        )
    if len(levels := [name for name in frame.index.names if name is not None]) > 1:
        warn(
            f"the frame's index {levels} is not read; if it holds the ends, give "
            "frame.reset_index(), and else name them with `columns`"
        )


def _holds_rows(array: Array) -> bool:
    return array.ndim == 1 and array.dtype == object


def _of_array(array: Array, is_explained: bool, is_weighted: bool) -> Table:
    if array.ndim == 1 and array.dtype.names:
        names = list(array.dtype.names)
        return Table(names, len(names), lambda at, rows: array[names[at]][:rows])
    if array.shape == (0,):
        return _of_rows([], is_explained, is_weighted)
    if (
        array.ndim != 2
        or array.shape[1] < 2
        or not (is_explained or _are_edges(array, is_weighted))
    ):
        raise _wrong_shape(array.shape)
    return Table([], array.shape[1], lambda at, rows: array[:rows, at])


def _of_rows(rows: list[Any], is_explained: bool, is_weighted: bool) -> Table:
    for kind in set(map(type, rows)):
        is_row = hasattr(kind, "__len__") and hasattr(kind, "__iter__")
        if not is_row or issubclass(kind, str | bytes | Mapping):
            raise TypeError(f"an edge is a pair of nodes, not {kind.__name__}; a graph is {KINDS}")
        if not hasattr(kind, "__getitem__"):
            return _of_rows(list(map(tuple, rows)), is_explained, is_weighted)
    first = rows[0] if rows else (0, 0)
    names, width = list(getattr(first, "_fields", ())), len(first)
    if len(set(map(len, rows))) > 1:
        at = next(at for at, row in enumerate(rows) if len(row) != width)
        raise ValueError(f"row {at} has {len(rows[at])} values, and row 0 has {width}")
    is_in_doubt = not (is_explained or names) and _may_spell_an_array(rows, width)
    if is_in_doubt and (width > 3 or not _are_edges(np.array(rows, object), is_weighted)):
        raise _wrong_shape((len(rows), width))
    return Table(names, width, lambda at, most: array_of(list(map(itemgetter(at), rows[:most]))))


def _may_spell_an_array(rows: list[Any], width: int) -> bool:
    """A dense matrix, or the two columns of ends that `matrix.nonzero()` gives."""
    if width <= 2 or len(rows) not in (2, width) or width == 3 and isinstance(rows[0], tuple):
        return False
    return all(map(np.isscalar, rows[0])) and len({isinstance(cell, str) for cell in rows[0]}) == 1


def _are_edges(array: Array, is_weighted: bool) -> bool:
    """Rather than their transpose, or an adjacency matrix."""
    rows, width = array.shape
    if width != 3 or rows not in (2, 3):
        return bool(width <= 3)
    is_matrix = np.array_equal(array, array.T) and np.all(array.diagonal() == array[0, 0])
    return is_weighted and not is_matrix


def _wrong_shape(shape: tuple[int, ...]) -> ValueError:
    if len(shape) == 2 and shape[0] == 2:
        remedy = "transpose it with numpy.transpose"
    elif len(shape) == 2 and shape[0] == shape[1] > 0:
        remedy = "for an adjacency matrix, give scipy.sparse.csr_array(numpy.array(matrix))"
    else:
        remedy = "give two columns"
    return ValueError(
        f"an array of edges is m x 2, and this one's shape is {shape}; {remedy}, or name the ends "
        "with `columns`"
    )
