"""What the calls return."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._graphs import vertex_ids
from ._nodes import decode, look_up
from ._tables import is_of


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Score:
    """How good a partition is. A figure that is undefined, or was not asked for, is None.

    Attributes:
        objective: "potts" or "modularity".
        resolution: The objective's resolution, whether it was given or is the default.
        quality: The objective's value, with any weights. Higher is better.
        disagreement: For potts, how far the quality is below that of suiting every pair.
        communities: How many there are, nodes that are alone included.
        edits: The edges between communities, plus the missing edges inside them.
        fp: The share of node pairs that need no edit.
        modularity: Newman's, at resolution 1 and without weights.
        lower_bound: With `bound=True`, a number of edits that no partition goes below.
        truth: From `score` with a truth: "nmi", "ari", "pair_f1", "f1" and the other fields that
            `fastfp score --json` has for it.
    """

    objective: str
    resolution: float
    quality: float | None
    disagreement: float | None
    communities: int
    edits: int
    fp: float | None
    modularity: float | None
    lower_bound: int | None
    truth: Mapping[str, Any] | None = None

    def _summary(self) -> dict[str, object]:
        names = ["communities", "objective", "resolution", "quality", "edits", "fp", "lower_bound"]
        figures = {name: getattr(self, name) for name in names}
        figures |= {f"truth {key}": (self.truth or {}).get(key) for key in ("nmi", "ari", "f1")}
        return {name: value for name, value in figures.items() if value is not None}

    def __repr__(self) -> str:
        figures = (f"{name} {_text(value)}" for name, value in self._summary().items())
        return f"<{type(self).__name__}: {', '.join(figures)}>"

    def _repr_html_(self) -> str:
        return _table([self._summary()])


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Score):
    """Communities, with all the figures of a `Score`.

    Attributes:
        labels: Each node's community, numbered from 0 by falling size.
        folder: For a job, the folder that holds its report and other outputs.

    >>> import fastfp_graph
    >>> result = fastfp_graph.cluster([("ann", "bo"), ("cy", "di"), ("di", "ed"), ("cy", "ed")])
    >>> result.nodes.tolist(), result.labels.tolist(), result.edits
    (['ann', 'bo', 'cy', 'di', 'ed'], [1, 1, 0, 0, 0], 0)
    """

    labels: NDArray[np.int64]
    folder: Path | None = None
    # A job's ids stay packed until they are asked for, as Python's strings take far more memory.
    _ids: NDArray[Any] | tuple[bool, bytes]

    @cached_property
    def nodes(self) -> NDArray[Any]:
        """The graph's own ids, in the order of `labels`."""
        return decode(*self._ids) if isinstance(self._ids, tuple) else self._ids

    def to_sets(self) -> list[set[Any]]:
        """Each community's nodes, the largest first, as NetworkX takes them.

        >>> import fastfp_graph
        >>> fastfp_graph.cluster([(1, 2), (2, 3), (1, 3), (8, 9)]).to_sets()
        [{1, 2, 3}, {8, 9}]
        """
        members = self.nodes[np.argsort(self.labels, kind="stable")].tolist()
        ends = np.cumsum(np.bincount(self.labels)).tolist()
        return [set(members[start:end]) for start, end in pairwise([0, *ends])]

    def to_frame(self) -> Any:
        """A pandas data frame with the columns `node` and `community`.

        >>> import fastfp_graph
        >>> fastfp_graph.cluster([("ann", "bo")]).to_frame()
          node  community
        0  ann          0
        1   bo          0
        """
        import pandas

        return pandas.DataFrame({"node": self.nodes, "community": self.labels})

    def to_igraph(self, graph: Any) -> Any:
        """A `VertexClustering` of an igraph graph whose names, or else indices, are the nodes.

        >>> import fastfp_graph, igraph
        >>> graph = igraph.Graph.Full(3) + igraph.Graph.Full(4)
        >>> fastfp_graph.cluster(graph).to_igraph(graph).sizes()
        [4, 3]
        """
        import igraph

        if not is_of(graph, "igraph", "Graph"):
            raise TypeError(f"expected an igraph graph, not {type(graph).__name__}")
        label = dict(zip(self.nodes.tolist(), self.labels.tolist(), strict=True))
        vertices = vertex_ids(graph).tolist()
        for ids in (vertices, range(len(vertices))):
            if all(map(label.__contains__, ids)):
                return igraph.VertexClustering(graph, look_up(label, ids).tolist())
        stranger = next(vertex for vertex in vertices if vertex not in label)
        raise ValueError(f"the graph's vertex {stranger!r} is not among the result's nodes")

    def _summary(self) -> dict[str, object]:
        return {"nodes": len(self.labels)} | super()._summary()

    def _repr_html_(self) -> str:
        sizes = np.bincount(self.labels)
        largest = ", ".join(map(str, sizes[:5])) + ", …" * (len(sizes) > 5)
        more = {"sizes": largest, "alone": int((sizes == 1).sum()), "folder": self.folder}
        return _table([self._summary() | more])


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Sweep:
    """The steps of a sweep, by falling resolution or rising threshold.

    Attributes:
        results: Each step's communities.
        suggested: The one of them to use.
        rows: Each step's figures, by the names of the columns of `sweep.tsv`.
        folder: For a job, the folder that holds `sweep.tsv` and the plots.
    """

    results: tuple[Result, ...]
    suggested: Result
    rows: tuple[Mapping[str, Any], ...]
    folder: Path | None = None

    def to_frame(self) -> Any:
        """The rows as a pandas data frame."""
        import pandas

        return pandas.DataFrame(list(self.rows))

    def __repr__(self) -> str:
        return f"<Sweep: {len(self.results)} steps, suggested {self.suggested!r}>"

    def _repr_html_(self) -> str:
        shown = [
            "threshold",
            "resolution",
            "communities",
            "median_size",
            "quality",
            "edits",
            "modularity",
        ]
        shown += ["previous_ari", "truth_pair_f1", "truth_f1", "suggested"]
        return _table([{name: row[name] for name in shown} for row in self.rows])


def _text(value: object) -> str:
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _table(rows: list[dict[str, object]]) -> str:
    """Empty columns are left out."""

    def line(tag: str, cells: Iterable[object]) -> str:
        return "".join(f"<{tag}>{html.escape(_text(cell))}</{tag}>" for cell in cells)

    names = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    body = "".join(f"<tr>{line('td', (row[name] for name in names))}</tr>" for row in rows)
    return f"<table><thead><tr>{line('th', names)}</tr></thead><tbody>{body}</tbody></table>"
