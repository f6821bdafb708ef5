"""The four calls. Each keyword is the job file's key of that name, and None leaves its default."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from _fastfp_graph import native

from ._graphs import Loaded, load
from ._nodes import Nodes, decode, unpack
from ._partitions import partition_file, partition_of, truth_of
from ._results import Result, Score, Sweep
from ._settings import FilePath, is_path, paths, settings_of
from ._waiting import Watch

Objective: TypeAlias = Literal["potts", "modularity"]
Algorithm: TypeAlias = Literal["refined", "fastfp", "fpgreed"]
Repeats: TypeAlias = Literal["sum", "max", "mean"]
Layout: TypeAlias = Literal["table", "lines"]
Duration: TypeAlias = str | float | timedelta
Weights: TypeAlias = bool | str | int | ArrayLike
Paths: TypeAlias = FilePath | Sequence[FilePath]
# Labels in the order of the nodes, a mapping to labels, sets of nodes, a result or a file.
Partition: TypeAlias = ArrayLike | Iterable[Any] | Result | FilePath


def cluster(
    graph: Any,
    *,
    objective: Objective | None = None,
    resolution: float | None = None,
    weights: Weights | None = None,
    repeats: Repeats | None = None,
    start: Literal["fastfp", "singletons"] | Partition | None = None,
    effort: float | None = None,
    time_limit: Duration | None = None,
    seed: int | None = None,
    bound: bool | None = None,
    algorithm: Algorithm | None = None,
    threshold: int | None = None,
    common_neighbours: Literal["threshold", "input"] | None = None,
    spill: Literal["pruned", "full"] | None = None,
    columns: Sequence[str | int] | None = None,
    nodes: Iterable[Any] | FilePath | None = None,
    format: str | None = None,
    header: bool | None = None,
    memory: str | int | None = None,
    threads: int | None = None,
    quiet: bool = False,
) -> Result:
    """Finds the communities of a graph. Direction is folded, and self-loops are dropped.

    Args:
        graph: An m x 2 array, a scipy sparse matrix, a NetworkX or igraph graph, a pandas, polars
            or Arrow table, a list of pairs, or the path of a graph file or store.
        objective: "potts", the default, or "modularity".
        resolution: Lower gives larger communities. For potts it is the density, or mean weight,
            that they must exceed: by default 0.5, or 0 for weights of both signs. For modularity
            the default is 1.
        weights: True for the graph's own, the name of an attribute or column, or an array with one
            for each edge. By default weights are ignored, a matrix's too.
        repeats: How the weights of one pair are folded. By default they add up, but if every edge
            is there in both directions, each counts once.
        start: What the search starts from: "fastfp", "singletons", or any partition that `score`
            takes. The default is "fastfp", or "singletons" with weights or for modularity.
        effort: Scales the work of the search, reproducibly. The default is 1.
        time_limit: Search for this long instead: seconds, or a text such as "10m".
        seed: Of the search's random choices. The default is 0.
        bound: Also prove a lower bound on the edits of any partition.
        algorithm: "refined", the default, or the paper's "fastfp" or "fpgreed" alone.
        threshold: The least weight of a pair that fastFp uses. The default is 3.
        common_neighbours: Whose common neighbours fastFp takes. The default is "threshold".
        spill: How much of the threshold graph fastFp writes to disk. The default is "pruned".
        columns: The columns of an edge's two ends, by name or by number from 1.
        nodes: For a table of edges, ids to add whether or not an edge has them. They come first
            in the result, in this order. For a file, the path of such a list.
        format: A file's format, where it is not to be detected.
        header: Whether a file's first row names the columns.
        memory: The most to hold beside the graph: bytes, or a text such as "2GiB".
        threads: The most threads to work on. The result is the same on any number.
        quiet: Show no progress.

    Raises:
        ValueError, TypeError: The graph or a setting is wrong.
        OSError: A file cannot be read or written.

    >>> import networkx
    >>> cluster(networkx.karate_club_graph()).edits
    50
    >>> cluster([("a", "b", 2.0), ("b", "c", -1.0)], weights=True).labels
    array([0, 0, 1])
    """
    keywords, watch = _keywords(locals()), Watch(quiet)
    start = _take_partition(keywords)
    loaded = load(graph, keywords, watch, may_be_empty=True)
    figures, labels = watch.wait(loaded.graph.cluster(_start(start, loaded), loaded.settings))
    return _result(figures, labels, loaded.nodes)


def score(
    graph: Any,
    partition: Partition,
    *,
    truth: Partition | None = None,
    objective: Objective | None = None,
    resolution: float | None = None,
    weights: Weights | None = None,
    repeats: Repeats | None = None,
    columns: Sequence[str | int] | None = None,
    nodes: Iterable[Any] | FilePath | None = None,
    format: str | None = None,
    header: bool | None = None,
    layout: Layout | None = None,
    truth_layout: Layout | None = None,
    memory: str | int | None = None,
    threads: int | None = None,
    quiet: bool = False,
) -> Score:
    """Measures any partition of a graph. The other arguments are those of `cluster`.

    Args:
        partition: Labels in the order of a result's `nodes`, a mapping from nodes to labels, a
            list of sets of nodes, a data frame of nodes and labels, a `Result` or a
            `VertexClustering`. For a graph in a file, also the path of a partition file.
        truth: Known communities to compare with, in the same forms. They may overlap, and may
            leave nodes out.
        layout, truth_layout: Those two files' layouts, where they cannot be detected.

    >>> path = [(0, 1), (1, 2), (2, 3)]
    >>> score(path, ["left", "left", "right", "right"]).edits
    1
    >>> score(path, [{0, 1, 2}, {3}], truth=[0, 0, 1, 1]).truth["pair_recall"]
    0.5
    """
    keywords, watch = _keywords(locals(), "partition", "layout"), Watch(quiet)
    truth = _take_truth(keywords)
    loaded = load(graph, keywords, watch)
    given = partition_of(partition, loaded.nodes, "the partition", layout)
    task = loaded.graph.score(given, _truth(truth, loaded), loaded.settings)
    figures, agreement = map(json.loads, watch.wait(task))
    return Score(**figures, truth=agreement)


def sweep(
    graph: Any,
    resolutions: Iterable[float] | None = None,
    *,
    thresholds: Iterable[int] | None = None,
    truth: Partition | None = None,
    out: FilePath | None = None,
    objective: Objective | None = None,
    weights: Weights | None = None,
    repeats: Repeats | None = None,
    start: Literal["fastfp", "singletons"] | Partition | None = None,
    effort: float | None = None,
    time_limit: Duration | None = None,
    seed: int | None = None,
    common_neighbours: Literal["threshold", "input"] | None = None,
    spill: Literal["pruned", "full"] | None = None,
    columns: Sequence[str | int] | None = None,
    nodes: Iterable[Any] | FilePath | None = None,
    format: str | None = None,
    header: bool | None = None,
    truth_layout: Layout | None = None,
    memory: str | int | None = None,
    threads: int | None = None,
    checkpoint_every: Duration | None = None,
    quiet: bool = False,
) -> Sweep:
    """Clusters at several resolutions, and suggests one. The other arguments are `cluster`'s.

    Args:
        resolutions: They are taken from the highest down, each from the communities before it.
        thresholds: In their place, thresholds to run fastFp at.
        truth: Known communities, as for `score`. The step that matches them best is suggested.
        out: With this folder, or with a job file for `graph`, the sweep is a job as for `run`: it
            reads files, writes a table and plots, and can be resumed.

    >>> import networkx
    >>> cliques = networkx.ring_of_cliques(6, 5)
    >>> found = sweep(cliques, [0.5, 0.2, 0.1, 0.001])
    >>> [result.communities for result in found.results], found.suggested.resolution
    ([6, 6, 6, 1], 0.2)
    """
    keywords, watch = _keywords(locals()), Watch(quiet)
    folder = None
    if out is not None or _has_job_file(paths(graph)):
        if _take_truth(keywords) is not None:
            raise TypeError("a job reads its truth from a file, and not from labels")
        task = native.sweep_job(_job_settings(_files(graph), keywords))
        steps, ids, folder = watch.wait(task, saves=True)
        all_nodes = Nodes(decode(*ids))
    else:
        start, truth = _take_partition(keywords), _take_truth(keywords)
        loaded = load(graph, keywords, watch)
        given = _start(start, loaded), _truth(truth, loaded)
        steps, all_nodes = watch.wait(loaded.graph.sweep(*given, loaded.settings)), loaded.nodes
    results = tuple(_result(figures, labels, all_nodes, folder) for figures, _, labels in steps)
    rows = tuple(json.loads(figures) | json.loads(cells) for figures, cells, _ in steps)
    suggested = next(one for one, row in zip(results, rows, strict=True) if row["suggested"])
    return Sweep(results=results, suggested=suggested, rows=rows, folder=folder)


def run(
    job: Paths | None = None,
    *,
    input: Paths | None = None,
    out: FilePath | None = None,
    objective: Objective | None = None,
    resolution: float | None = None,
    weights: bool | str | int | None = None,
    repeats: Repeats | None = None,
    start: Literal["fastfp", "singletons"] | Paths | None = None,
    effort: float | None = None,
    time_limit: Duration | None = None,
    seed: int | None = None,
    bound: bool | None = None,
    algorithm: Algorithm | None = None,
    threshold: int | None = None,
    common_neighbours: Literal["threshold", "input"] | None = None,
    spill: Literal["pruned", "full"] | None = None,
    columns: Sequence[str | int] | None = None,
    nodes: FilePath | None = None,
    format: str | None = None,
    header: bool | None = None,
    export: str | Iterable[str] | None = None,
    min_size: int | None = None,
    memory: str | int | None = None,
    threads: int | None = None,
    checkpoint_every: Duration | None = None,
    quiet: bool = False,
) -> Result:
    """Runs or resumes a job, from files to files and within its budget, as `fastfp run` does.

    After Ctrl-C or a kill, the same call goes on from the last checkpoint. Keywords override the
    job file, and those that are not listed here are as for `cluster`.

    Args:
        job: A job file, or else the input.
        input: Graph files, a folder of parts, or a prepared store.
        out: The folder for results and checkpoints. The default is out/NAME, after the input.
        start: "fastfp", "singletons", or partition files or job folders to combine.
        export: Further outputs, such as ["csv", "table"].
        min_size: Leave smaller communities out of the exports.
        checkpoint_every: About the most work that a kill may cost. The default is "5m".

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result = run(input="examples/karate.txt", out=folder, memory="64MiB")
    ...     result.edits, (result.folder / "report.html").exists()
    (50, True)
    """
    keywords, watch = _keywords(locals(), "job", "input"), Watch(quiet)
    files = [path for given in (job, input) if given is not None for path in _files(given)]
    task = native.run_job(_job_settings(files, keywords))
    figures, labels, ids, folder = watch.wait(task, saves=True)
    return Result(**json.loads(figures), labels=unpack(labels), _ids=ids, folder=folder)


def _keywords(arguments: dict[str, Any], *others: str) -> dict[str, Any]:
    return {key: value for key, value in arguments.items() if key not in ("graph", *others)}


def _files(given: Any) -> list[str]:
    if not (files := paths(given)):
        raise TypeError(
            f"a job reads a job file or a graph's files, not {type(given).__name__}; "
            "`cluster`, and `sweep` without out, take a graph that is in memory"
        )
    return files


def _has_job_file(files: list[str]) -> bool:
    return any(path.lower().endswith(".toml") for path in files)


def _job_settings(files: list[str], keywords: dict[str, Any]) -> native.Settings:
    if keywords["weights"] is False and _has_job_file(files):
        raise ValueError(
            "weights=False cannot undo a job file's weights; take them out of the file"
        )
    if keywords["start"] is not None and not paths(keywords["start"]):
        raise TypeError('a job starts from "fastfp", "singletons" or files, and not from labels')
    return settings_of(files, keywords)


def _take_partition(keywords: dict[str, Any]) -> Any:
    """Takes out a start that is a partition, and leaves one that is a word."""
    start = keywords["start"]
    is_word = isinstance(start, str) and start.lower() in ("fastfp", "singletons")
    return None if is_word else keywords.pop("start")


def _take_truth(keywords: dict[str, Any]) -> Any:
    """Takes out a truth that is in memory, and leaves one that is a file."""
    if not is_path(keywords["truth"]):
        return keywords.pop("truth")
    keywords["truth"] = partition_file(keywords["truth"])
    return None


def _start(start: Any, loaded: Loaded) -> bytes | tuple[str, str | None] | None:
    return None if start is None else partition_of(start, loaded.nodes, "start")


def _truth(truth: Any, loaded: Loaded) -> tuple[bytes, bytes] | None:
    return None if truth is None else truth_of(truth, loaded.nodes)


def _result(figures: str, labels: bytes, nodes: Nodes, folder: Path | None = None) -> Result:
    found = json.loads(figures) | ({} if len(nodes) else {"communities": 0})
    return Result(**found, labels=nodes.from_native(labels), _ids=nodes.ids, folder=folder)
