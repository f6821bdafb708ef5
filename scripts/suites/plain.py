"""Plain readers of graphs and partitions, which share no code with fastfp."""

import csv
import gzip
import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from io import BufferedIOBase
from pathlib import Path

from support import MIB, Failed, Fastfp

COMMENTS = re.compile(rb"^#.*\n", re.MULTILINE)
# Ids are kept below 100 million, since the peers make a node of every number up to the largest.
ENDS = rb"(?:0|[1-9]\d{0,7}+)\t(?:0|[1-9]\d{0,7}+)"
PAIRS = re.compile(rb"(?:" + ENDS + rb"\n)*+")
WEIGHTED_PAIRS = re.compile(rb"(?:" + ENDS + rb"\t[-+.\deE]++\n)*+")


def open_bytes(path: Path) -> BufferedIOBase:
    return gzip.open(path) if path.suffix == ".gz" else path.open("rb")


def read_partition(path: Path) -> dict[str, str]:
    with path.open(encoding="utf-8", newline="") as file:
        return {
            row[0]: row[1] for row in itertools.islice(csv.reader(file, delimiter="\t"), 1, None)
        }


def quality(
    graph: Path, weighted: bool, partition: Path, objective: str, resolution: float
) -> float:
    """Scores a partition of a SNAP or PACE file from the definition."""
    community = read_partition(partition)
    with open_bytes(graph) as file:
        rows = (line.decode().split() for line in file if line[:1].isdigit())
        edges = {
            (min(u, v), max(u, v)): float(rest[0]) if weighted else 1
            for u, v, *rest in rows
            if u != v
        }
    inside = sum(weight for (u, v), weight in edges.items() if community[u] == community[v])
    if objective == "potts":
        sizes = Counter(community.values()).values()
        return inside - resolution * sum(size * (size - 1) // 2 for size in sizes)
    volumes: dict[str, float] = defaultdict(float)
    for ends, weight in edges.items():
        for node in ends:
            volumes[community[node]] += weight
    total = sum(edges.values())
    return inside / total - resolution * sum((part / total / 2) ** 2 for part in volumes.values())


def write_edge_list(fastfp: Fastfp, graph: Path, weighted: bool, copy: Path) -> None:
    """Writes a graph as the tab-separated numbers that every peer can read."""
    if graph.is_file() and copy_rows(graph, WEIGHTED_PAIRS if weighted else PAIRS, copy):
        return
    if weighted:
        raise Failed(f"{graph} must have two whole numbers and a weight on each line")
    with fastfp.folder() as out, copy.open("w", encoding="ascii") as file:
        fastfp.run(graph, out, "--start", "singletons", "--export", "edits")
        file.writelines(f"{u}\t{v}\n" for u, v in undo_edits(out))


def copy_rows(graph: Path, rows: re.Pattern[bytes], copy: Path) -> bool:
    """Drops the comments, and returns whether the rest was only such rows."""
    with open_bytes(graph) as source, copy.open("wb") as target:
        while chunk := source.read(16 * MIB) + source.readline():
            chunk = chunk if chunk.endswith(b"\n") else chunk + b"\n"
            chunk = COMMENTS.sub(b"", chunk) if b"#" in chunk else chunk
            chunk = chunk.replace(b"\r\n", b"\n").replace(b" ", b"\t")
            if not rows.fullmatch(chunk):
                return False
            target.write(chunk)
    return True


def undo_edits(out: Path) -> Iterable[tuple[int, int]]:
    """A job's graph, renumbered: the cliques of its communities, with its edit list applied."""
    numbers: dict[str, int] = {}
    members = defaultdict(list)
    for number, (node, label) in enumerate(read_partition(out / "communities.tsv").items()):
        numbers[node] = number
        members[label].append(number)

    def edits() -> Iterator[tuple[int, int]]:
        with (out / "edits.txt").open(encoding="utf-8", newline="") as file:
            for u, v in csv.reader(file, delimiter=" "):
                yield min(numbers[u], numbers[v]), max(numbers[u], numbers[v])

    edges = {pair for clique in members.values() for pair in itertools.combinations(clique, 2)}
    return sorted(edges.symmetric_difference(edits()))
