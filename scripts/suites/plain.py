"""Plain readers of graphs and partitions, which share no code with fastfp."""

import csv
import gzip
import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from io import BufferedIOBase
from pathlib import Path

from support import MIB, Fastfp

COMMENTS = re.compile(rb"^#.*\n", re.MULTILINE)
# Ids are kept below 100 million, since the peers make a node of every number up to the largest.
NUMBER_PAIRS = re.compile(rb"(?:(?:0|[1-9]\d{0,7}+)\t(?:0|[1-9]\d{0,7}+)\n)*+")


def open_bytes(path: Path) -> BufferedIOBase:
    return gzip.open(path) if path.suffix == ".gz" else path.open("rb")


def read_partition(path: Path) -> dict[str, str]:
    with path.open(encoding="utf-8", newline="") as file:
        return {
            row[0]: row[1] for row in itertools.islice(csv.reader(file, delimiter="\t"), 1, None)
        }


def count_edits(graph: Path, partition: Path) -> int:
    """Scores a partition of a SNAP or PACE file from the definition."""
    community = read_partition(partition)
    with open_bytes(graph) as file:
        rows = (line.decode().split() for line in file)
        ends = (row[:2] for row in rows if row and row[0][0].isdigit())
        edges = {(min(u, v), max(u, v)) for u, v in ends if u != v}
    inside = sum(community[u] == community[v] for u, v in edges)
    pairs = sum(size * (size - 1) // 2 for size in Counter(community.values()).values())
    return (len(edges) - inside) + (pairs - inside)


def write_edge_list(fastfp: Fastfp, graph: Path, copy: Path) -> None:
    """Writes any graph as the tab-separated numbers that every peer can read."""
    if not (graph.is_file() and copy_number_pairs(graph, copy)):
        with fastfp.folder() as out, copy.open("w", encoding="ascii") as file:
            fastfp.run(graph, "--start", "singletons", "--export", "edits", out=out)
            file.writelines(f"{u}\t{v}\n" for u, v in undo_edits(out))


def copy_number_pairs(graph: Path, copy: Path) -> bool:
    """Drops the comments, and returns whether the rest was only pairs of numbers."""
    with open_bytes(graph) as source, copy.open("wb") as target:
        while chunk := source.read(16 * MIB) + source.readline():
            chunk = COMMENTS.sub(b"", chunk).replace(b"\r\n", b"\n").replace(b" ", b"\t")
            if not NUMBER_PAIRS.fullmatch(chunk):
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
