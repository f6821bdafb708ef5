"""Data frames, Arrow tables, arrays and lists of rows, as columns.

No library is imported for this: whoever holds one of its objects has imported it.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np

from ._nodes import Array, array_of, column_of, is_missing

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


def table_of(graph: Any, is_explained: bool) -> Table:
    """`is_explained` says that the user has named some columns, and so means a table."""
    if is_of(graph, "pandas", "DataFrame"):
        names = list(map(str, graph.columns))
        if len(names) > 2 and graph.index.equals(graph.columns) and not is_explained:
            raise ValueError(
                "this looks like an adjacency matrix; give scipy.sparse.csr_array(frame), or name "
                "the two columns of ids with `columns`"
            )
        table = Table(names, len(names), lambda at, rows: graph.iloc[:rows, at])
    elif is_of(graph, "polars", "DataFrame"):
        table = Table(graph.columns, graph.width, lambda at, rows: graph.to_series(at)[:rows])
    elif is_of(graph, "pyarrow", "Table", "RecordBatch"):
        table = Table(graph.schema.names, graph.num_columns, lambda at, rows: graph[at][:rows])
    elif is_of(graph, "polars", "LazyFrame"):
        return table_of(graph.collect(), is_explained)
    elif is_of(graph, "pyarrow", "RecordBatchReader"):
        return table_of(graph.read_all(), is_explained)
    elif hasattr(graph, "__array__") and not _holds_rows(array := column_of(graph)):
        table = _of_array(array, is_explained)
    # NetworkX's view of the edges is both a mapping and a set of pairs.
    elif isinstance(graph, Iterable) and not isinstance(graph, dict | bytes):
        table = _of_rows(list(graph))
    else:
        raise TypeError(f"a graph is {KINDS}, not {type(graph).__name__}")
    if table.width < 2:
        raise ValueError(f"a table of edges needs two columns, and this one has {table.width}")
    return table


def _holds_rows(array: Array) -> bool:
    return array.ndim == 1 and array.dtype == object


def _of_array(array: Array, is_explained: bool) -> Table:
    if array.ndim == 1 and array.dtype.names:
        names = list(array.dtype.names)
        return Table(names, len(names), lambda at, rows: array[names[at]][:rows])
    if array.shape == (0,):
        return _of_rows([])
    rows, width = array.shape if array.ndim == 2 else (0, 0)
    if width == 2 or width > 2 and (is_explained or width == 3 and rows not in (2, 3)):
        return Table([], width, lambda at, rows: array[:rows, at])
    if rows == 2:
        remedy = "transpose it with .T"
    elif rows == width > 0:
        remedy = "for an adjacency matrix, give scipy.sparse.csr_array(matrix)"
    else:
        remedy = "give two columns, or name the ends with `columns`"
    raise ValueError(f"an array of edges is m x 2, and this one's shape is {array.shape}; {remedy}")


def _of_rows(rows: list[Any]) -> Table:
    for kind in set(map(type, rows)):
        is_row = hasattr(kind, "__len__") and hasattr(kind, "__iter__")
        if not is_row or issubclass(kind, str | bytes | Mapping):
            raise TypeError(f"an edge is a pair of nodes, not {kind.__name__}; a graph is {KINDS}")
        if not hasattr(kind, "__getitem__"):
            return _of_rows(list(map(tuple, rows)))
    width = len(rows[0]) if rows else 2
    if len(set(map(len, rows))) > 1:
        at = next(at for at, row in enumerate(rows) if len(row) != width)
        raise ValueError(f"row {at} has {len(rows[at])} values, and row 0 has {width}")
    return Table([], width, lambda at, most: array_of(list(map(itemgetter(at), rows[:most]))))
