"""Jobs under a budget that `prlimit --data` enforces and GNU time checks."""

import shutil
from functools import cached_property

from support import MIB, Job, in_mib, in_seconds

from .bench import Bench

# 500,000 nodes and 67 million edges.
DENSE = "planted --communities 5000 --size 100 --inside 0.9 --between 0.00036"
DEFAULT_CHECKPOINT_SECONDS = 300
# The text itself, the spills that sort it, and the store.
DISK_A_TEXT_BYTE = 4


def floor(nodes: int) -> int:
    """The least budget that fastfp takes, in whole MiB."""
    return -(-(32 * MIB + 32 * nodes) // MIB) * MIB


class Cases:
    """Each case prints its targets. Runs that several need are made once."""

    def __init__(self, bench: Bench) -> None:
        self.bench, self.fastfp = bench, bench.fastfp

    def livejournal(self, *flags: str, budget: int | None = None) -> Job:
        graph = self.bench.graph("livejournal")
        return self.fastfp.run(graph, *flags, *self.bench.threads, budget=budget)

    @cached_property
    def unconstrained(self) -> Job:
        return self.livejournal()

    @cached_property
    def at_256_mib(self) -> Job:
        return self.livejournal(budget=256 * MIB)

    def within(self, what: str, job: Job, budget: int) -> None:
        read, spilled = (in_mib(job.total(count)) for count in ("bytes_read", "bytes_spilled"))
        measured = (
            f"{in_mib(job.peak_bytes)} ({in_seconds(job.seconds)}, read {read}, spilled {spilled})"
        )
        target = f"at most {budget // MIB:,} MiB"
        self.bench.target(f"{what}: peak memory", measured, target, job.peak_bytes <= budget)

    def slowdown(self, what: str, job: Job, base: Job, most: int) -> None:
        ratio = job.seconds / base.seconds
        measured = f"{ratio:.2f} times ({in_seconds(base.seconds)} in {in_mib(base.peak_bytes)})"
        self.bench.target(what, measured, f"at most {most}", ratio <= most)

    def same_result(self, what: str, job: Job) -> None:
        expected = self.unconstrained.digest
        self.bench.target(f"{what}: SHA-256", job.digest, expected, job.digest == expected)

    def budget(self) -> None:
        what, job = "LiveJournal stand-in at 256 MiB", self.at_256_mib
        self.within(what, job, 256 * MIB)
        self.slowdown(f"{what}: time against no budget", job, self.unconstrained, 2)
        self.same_result(what, job)

    def floor(self) -> None:
        what, budget = (
            "LiveJournal stand-in at its floor",
            floor(self.unconstrained.summary["nodes"]),
        )
        job = self.livejournal(budget=budget)
        self.within(what, job, budget)
        self.same_result(what, job)

    def dense(self) -> None:
        graph = self.fastfp.generate(*self.bench.options.dense.split())
        with self.fastfp.folder() as folder:
            # The floor follows from the number of nodes, which preparing the graph tells.
            printed = self.fastfp.call("fastfp-prep", graph, "--out", folder / "store").output
            line = next(line for line in printed.splitlines() if line.startswith("nodes"))
            budget = floor(int(line.split()[1].replace(",", "")))
            shards = sum(file.stat().st_size for file in (folder / "store").glob("shard-*"))
        measured = f"{shards / budget:.2f} times ({in_mib(shards)})"
        what = "dense graph: shards against the budget"
        self.bench.target(what, measured, "at least 5", shards >= 5 * budget)
        self.within(
            "dense graph", self.fastfp.run(graph, *self.bench.threads, budget=budget), budget
        )

    def spill(self) -> None:
        graph, flags = self.bench.data("paper/web-NotreDame.txt.gz"), ["--spill", "full"]
        job = self.fastfp.run(graph, *flags, *self.bench.threads, budget=64 * MIB)
        self.within(f"web-NotreDame, all {job.total('pairs'):,} pairs spilled", job, 64 * MIB)

    def checkpoints(self) -> None:
        """Most runs end before the default interval, so the cost is scaled from a short one."""
        base = self.unconstrained
        every = max(0.05, base.seconds / 50)
        job = self.livejournal("--checkpoint-every", f"{every * 1000:.0f}ms")
        extra = job.seconds / base.seconds - 1
        cost = max(extra, 0) * every / DEFAULT_CHECKPOINT_SECONDS
        measured = f"{cost:.3%} (scaled from {extra:+.1%} at one every {in_seconds(every)})"
        self.bench.target("checkpoints at the default interval", measured, "under 3%", cost < 0.03)
        self.same_result("with frequent checkpoints", job)

    def tenfold(self) -> None:
        what, budget = "LiveJournal stand-in at scale 10", 2048 * MIB
        arguments = self.bench.stand_in("livejournal", 10)
        text_bytes = 12 * self.bench.graph("livejournal").stat().st_size
        if shutil.disk_usage(self.fastfp.cache).free > DISK_A_TEXT_BYTE * text_bytes:
            graph = self.fastfp.generate(*arguments)
            job = self.fastfp.run(graph, *self.bench.threads, budget=budget)
        else:
            what, feeder = f"{what}, piped in", self.fastfp.generator(*arguments)
            job = self.fastfp.run("-", *self.bench.threads, budget=budget, feeder=feeder)
        self.within(f"{what}, {job.summary['edges']:,} edges", job, budget)
        self.slowdown(f"{what}: time against scale 1 at 256 MiB", job, self.at_256_mib, 15)


def run(bench: Bench) -> None:
    bench.start_targets("Memory")
    cases = Cases(bench)
    for case in (
        cases.budget,
        cases.floor,
        cases.spill,
        cases.checkpoints,
        cases.dense,
        cases.tenfold,
    ):
        if bench.wants(case.__name__):
            with bench.attempt(case.__name__):
                case()
