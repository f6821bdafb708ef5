"""fastfp beside igraph's Leiden and NetworKit, each in its own process on the same text."""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from support import (
    PROJECT,
    Failed,
    in_mib,
    in_seconds,
    measure,
    print_row,
    read_tsv,
    start_table,
)

from .bench import STAND_INS, Bench, title
from .plain import write_edge_list

MODULES = {"leiden": "igraph", "networkit": "networkit"}
DEFAULT, FASTFP, PREP = "fastfp", "fastfp --algorithm fastfp", "fastfp-prep"
LEIDEN, PLM, TRIANGLES = "igraph, Leiden CPM", "NetworKit, PLM", "NetworKit, triangles"

FEWER_EDITS = {"dblp": 0.01, "youtube": 0.025, "livejournal": 0.025}
FASTFP_SECONDS = {"dblp": 1, "youtube": 8, "livejournal": 150}
MOST_EDITS = {"youtube": 2_307_000, "livejournal": 27_910_000}


@dataclass
class Result:
    seconds: float
    peak_bytes: int
    # A stage's seconds, or another figure of the run.
    figures: dict[str, float] = field(default_factory=dict)
    partition: Path | None = None
    digest: str = ""
    edits: int | None = None


@dataclass
class Contest:
    """The runs on one graph."""

    bench: Bench
    text: Path
    folder: Path
    runs: int = 0

    def new_path(self) -> Path:
        self.runs += 1
        return self.folder / f"run-{self.runs}"

    def ours(self, *flags: str) -> Result:
        out = self.new_path()
        job = self.bench.fastfp.run(self.text, *flags, *self.bench.threads, out=out)
        figures = job.stage_seconds | {"edges": job.summary["edges"]}
        return Result(job.seconds, job.peak_bytes, figures, out / "communities.tsv", job.digest)

    def prepare(self) -> Result:
        store = self.new_path()
        usage = self.bench.fastfp.call(PREP, self.text, "--out", store, *self.bench.threads)
        size = sum(file.stat().st_size for file in store.rglob("*"))
        return Result(usage.seconds, usage.peak_bytes, {"share": size / self.text.stat().st_size})

    def peer(self, name: str) -> Result:
        partition, script = self.new_path(), PROJECT / "scripts" / "run_peer.py"
        threads, timeout = self.bench.options.threads, self.bench.fastfp.timeout
        usage = measure([sys.executable, script, name, self.text, partition, threads], timeout)
        figures = json.loads(usage.output.splitlines()[-1])
        seconds = figures["read"] + figures["work"]
        peak_bytes = max(0, usage.peak_bytes - figures["idle_bytes"])
        return Result(seconds, peak_bytes, figures, partition if partition.exists() else None)

    def score(self, partition: Path) -> int:
        """One scorer for all."""
        usage = self.bench.fastfp.call("fastfp", "score", self.text, partition, "--json")
        return int(json.loads(usage.output)["edits"])

    def entrants(self) -> dict[str, Callable[[], Result]]:
        entrants: dict[str, Callable[[], Result]] = {
            DEFAULT: self.ours,
            FASTFP: partial(self.ours, "--algorithm", "fastfp"),
            PREP: self.prepare,
        }
        if "networkit" in self.bench.options.peers:
            entrants[PLM] = partial(self.peer, "plm")
            entrants[TRIANGLES] = partial(self.peer, "triangles")
        if "leiden" in self.bench.options.peers:
            entrants[LEIDEN] = partial(self.peer, "leiden")
        return entrants


def run(bench: Bench) -> None:
    for graph in bench.options.graphs or [*(["dblp"] if bench.options.data else []), *STAND_INS]:
        columns = ["time", "of it reading", "peak memory", "edits"]
        ratios = ["time / ours", "memory / ours", "edits / ours"]
        start_table(f"{title(graph)}: from text to partition", "program", *columns, *ratios)
        with bench.attempt(title(graph)), bench.fastfp.folder() as folder:
            contest = Contest(bench, folder / "edges.txt", folder)
            write_edge_list(bench.fastfp, bench.graph(graph), contest.text)
            results = compare(contest)
            print("\nThe peers' figures leave out starting Python and importing them.")
            if graph in FEWER_EDITS:
                bench.start_targets(f"{title(graph)}: targets")
                judge(bench, graph, results)
                check_digests(contest, graph, results)


def compare(contest: Contest) -> dict[str, Result]:
    results: dict[str, Result] = {}
    for name, entrant in contest.entrants().items():
        with contest.bench.attempt(name):
            result = contest.bench.median(entrant)
            ours = results.get(DEFAULT, result)
            edges = result.figures.get("edges")
            if edges not in (None, ours.figures.get("edges")):
                raise Failed(f"it read {edges:,} edges, and so another graph")
            result.edits = contest.score(result.partition) if result.partition else None
            results[name] = result
            reading = result.figures.get("read", result.figures.get("prepare", result.seconds))
            print_row(
                name,
                in_seconds(result.seconds),
                in_seconds(reading),
                in_mib(result.peak_bytes),
                "" if result.edits is None else result.edits,
                f"{result.seconds / ours.seconds:.2f}",
                f"{result.peak_bytes / ours.peak_bytes:.2f}",
                f"{result.edits / ours.edits:,.4f}" if result.edits and ours.edits else "",
            )
    return results


def judge(bench: Bench, graph: str, results: dict[str, Result]) -> None:
    def speed(what: str, ours: float, theirs: float, least: float) -> None:
        measured = f"{theirs / ours:.2f} times as fast: {in_seconds(ours)}, {in_seconds(theirs)}"
        bench.target(what, measured, f"at least {least}", theirs >= least * ours)

    default, fastfp, prep = (results.get(name) for name in (DEFAULT, FASTFP, PREP))
    leiden, plm, triangles = (results.get(name) for name in (LEIDEN, PLM, TRIANGLES))
    if default and default.edits and leiden and leiden.edits:
        speed("default against Leiden", default.seconds, leiden.seconds, 8)
        fewer, least = 1 - default.edits / leiden.edits, FEWER_EDITS[graph]
        bench.target(
            "fewer edits than Leiden", f"{fewer:.2%}", f"at least {least:.1%}", fewer >= least
        )
    if default and default.edits and graph in MOST_EDITS:
        most = MOST_EDITS[graph]
        bench.target("default's edits", default.edits, f"at most {most:,}", default.edits <= most)
    if fastfp:
        most, seconds = FASTFP_SECONDS[graph], fastfp.seconds
        bench.target("fastFp's time", in_seconds(seconds), f"at most {most} s", seconds <= most)
    if fastfp and leiden:
        speed("fastFp against Leiden", fastfp.seconds, leiden.seconds, 12)
    if fastfp and plm:
        speed("fastFp against reading and PLM", fastfp.seconds, plm.seconds, 1)
    if fastfp and triangles:
        ours, theirs = fastfp.figures["triangles"], triangles.figures["work"]
        speed("triangles against NetworKit's", ours, theirs, 1)
    if prep and plm and graph in STAND_INS:
        speed("fastfp-prep against NetworKit's reader", prep.seconds, plm.figures["read"], 3)
    if prep and graph == "livejournal":
        share = prep.figures["share"]
        bench.target("store against text", f"{share:.1%}", "at most a third", share <= 1 / 3)


def check_digests(contest: Contest, graph: str, results: dict[str, Result]) -> None:
    bench = contest.bench
    if not bench.options.data or bench.options.scale != 1:
        return
    for row in read_tsv(bench.data("fastfp.tsv")):
        if row["file"] == f"standin {graph}":
            reading, threshold = row["common_neighbours"], row["threshold"]
            result = results.get(FASTFP)
            if not result or (reading, threshold) != ("threshold", "3"):
                flags = ["--common-neighbours", reading, "--threshold", threshold]
                result = contest.ours("--algorithm", "fastfp", *flags)
            what = f"SHA-256 of fastFp's result, t = {threshold}, {reading}"
            bench.target(what, result.digest, row["sha256_16"], result.digest == row["sha256_16"])
