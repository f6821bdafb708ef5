"""Graphs by name, and the forms in which the cache keeps them."""

import argparse
import hashlib
import shlex
import shutil
import subprocess
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from support import Failed, Fastfp, graph_name, read_tsv

from .plain import write_edge_list

T = TypeVar("T")

STAND_INS = ("youtube", "livejournal")
# The title, and the arguments of fastfp-gen. `--scale` multiplies the numbers outside the strings.
GENERATED: dict[str, tuple[str, list[str | int]]] = {
    "youtube": ("YouTube stand-in", ["youtube"]),
    "livejournal": ("LiveJournal stand-in", ["livejournal"]),
    "weighted": ("LiveJournal stand-in, weighted", ["livejournal --weights 0.5,1.5"]),
    "cliques": ("overlapping cliques", ["overlapping --nodes", 400_000, "--cliques", 44_000]),
    "dense": (
        "dense graph",
        ["planted --size 100 --inside 0.9 --between 0.00036 --communities", 5000],
    ),
    "hubs": ("two hubs of 3M neighbours", ["bipartite --left 2 --right", 3_000_000]),
    "star": ("star with 1M leaves", ["star --leaves", 1_000_000]),
    "bipartite": ("two hubs of 200,000 neighbours", ["bipartite --left 2 --right", 200_000]),
    "clique": ("clique of 1,000", ["clique --nodes", 1000]),
    "path": ("path of 5M nodes", ["path --nodes", 5_000_000]),
}


@dataclass(frozen=True)
class Graph:
    name: str
    title: str
    # A file, or the arguments of fastfp-gen.
    source: Path | tuple[str, ...]
    # By its third column.
    weighted: bool = False

    @staticmethod
    def of(file: Path, weighted: bool = False) -> "Graph":
        name = graph_name(file)
        name, title = ("dblp", "DBLP") if name == "com-dblp" else (name, name)
        return Graph(name, title, file, weighted)

    @property
    def flags(self) -> list[str]:
        return ["--weights", "3"] if self.weighted else []


class Once:
    """Does each piece of work once, whichever threads ask for it. A failure is not tried again."""

    def __init__(self) -> None:
        self.locks: dict[Hashable, threading.Lock] = {}
        self.done: dict[Hashable, Any] = {}

    def __call__(self, key: Hashable, work: Callable[[], T]) -> T:
        with self.locks.setdefault(key, threading.Lock()):
            if key not in self.done:
                try:
                    self.done[key] = work()
                except Failed as failure:
                    self.done[key] = failure
        if isinstance(self.done[key], Failed):
            raise self.done[key]
        result: T = self.done[key]
        return result


def stamp(file: Path, *more: object) -> str:
    """A name that changes when the file or anything else given does."""
    status = file.stat()
    key = repr((str(file.resolve()), status.st_size, status.st_mtime_ns, more))
    return f"{graph_name(file)}-{hashlib.sha256(key.encode()).hexdigest()[:12]}"


class Graphs:
    def __init__(self, fastfp: Fastfp, options: argparse.Namespace) -> None:
        self.fastfp, self.options, self.once = fastfp, options, Once()

    def data(self, file: str) -> Path:
        if not self.options.data:
            raise Failed(f"{file} needs --data")
        return Path(self.options.data / file)

    def named(self, name: str, scale: float = 1) -> Graph:
        """A generated graph, one of the paper's, or a file."""
        if name in GENERATED:
            (title, parts), whole = GENERATED[name], scale * self.options.scale
            if name == "dense" and self.options.dense:
                parts = [self.options.dense]
            scaled = (p if isinstance(p, str) else str(max(2, int(p * whole))) for p in parts)
            words = " ".join(scaled).split()
            words += ["--scale", f"{whole:g}"] if words[0] in STAND_INS and whole != 1 else []
            title += f" x {scale:g}" if scale != 1 else ""
            return Graph(name, title, tuple(words), "--weights" in words)
        listed = read_tsv(self.data("graphs.tsv")) if self.options.data else []
        for graph in (Graph.of(self.data(row["file"])) for row in listed):
            if graph.name == name:
                return graph
        if not Path(name).exists():
            known = ", ".join(GENERATED)
            raise Failed(f"{name} is not a file, a graph of the paper in --data, or one of {known}")
        return Graph.of(Path(name), self.options.weights)

    def made(self, name: str, make: Callable[[Path], None]) -> Path:
        """A file of the cache. It gets its name only when it is whole."""
        path = self.fastfp.cache / name

        def ensure() -> Path:
            if not path.exists():
                with self.fastfp.folder() as folder:
                    make(folder / "file")
                    path.parent.mkdir(exist_ok=True)
                    (folder / "file").rename(path)
            return path

        return self.once(path, ensure)

    def file(self, graph: Graph) -> Path:
        if isinstance(graph.source, Path):
            if not graph.source.exists():
                raise Failed(f"{graph.source} is missing")
            return graph.source
        command = [str(self.fastfp.binaries.resolve() / "fastfp-gen"), *graph.source]

        def generate(path: Path) -> None:
            with path.open("wb") as file:
                if subprocess.run(command, stdout=file, check=False).returncode != 0:
                    raise Failed(f"`{shlex.join(command)}` failed")

        return self.made("-".join(word.lstrip("-") for word in graph.source) + ".txt", generate)

    def plain(self, graph: Graph) -> Path:
        """The text that fastfp and its peers all read."""
        file = self.file(graph)
        name = f"plain/{stamp(file, graph.weighted)}.txt"
        return self.made(name, lambda to: write_edge_list(self.fastfp, file, graph.weighted, to))

    def store(self, graph: Graph, file: Path) -> tuple[Path, int]:
        """The store of one of the graph's files, and its nodes."""
        store = self.fastfp.cache / "stores" / stamp(file, graph.weighted)

        def prepare() -> tuple[Path, int]:
            arguments = [str(file), "--out", str(store), *graph.flags]
            try:
                printed = self.fastfp.call("fastfp-prep", *arguments).output
            except Failed:
                # Another build may have written it, in a format that this one cannot read.
                shutil.rmtree(store, ignore_errors=True)
                printed = self.fastfp.call("fastfp-prep", *arguments).output
            line = next(line for line in printed.splitlines() if line.startswith("nodes"))
            return store, int(line.split()[1].replace(",", ""))

        return self.once(store, prepare)
