"""Jobs under a budget that `prlimit --data` enforces and GNU time checks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from support import MIB, in_mib, in_seconds

from .bench import Bench, Cell, Cells, Target, at_most, in_quality
from .graphs import Graph
from .runs import Run, Task

DEFAULT_CHECKPOINT_SECONDS = 300


@dataclass(frozen=True)
class Case:
    """A run within a budget, and what is asked of it."""

    kind: str
    run: Run
    # `None` is the floor.
    budget_mib: int | None
    # The run that its time is set against: the same with no budget, or another case.
    against: "Run | Case | None" = None
    most_slowdown: float | None = None
    most_seconds: float | None = None
    most_stores_read: float | None = None
    most_spilled: int | None = None
    match_leiden: bool = False

    @property
    def task(self) -> Task:
        return self.run.task

    @property
    def name(self) -> str:
        return f"{self.task.name} {self.kind}"

    def within_budget(self, bench: Bench) -> Run:
        mib = self.budget_mib
        if mib is None:
            _, nodes = bench.graphs.store(self.task.graph, bench.runner.input(self.run))
            mib = 32 + -(-nodes * (32 if self.task.objective == "potts" else 40) // MIB)
        return replace(self.run, budget=mib * MIB, drop_pages=not bench.options.keep_pages)


def case_cells(bench: Bench, case: Case) -> Iterator[Cells]:
    run = case.within_budget(bench)
    result, budget = bench.result(run), run.budget or 0
    spilled = result.total("bytes_spilled")
    cells: dict[str, Cell] = {
        "graph": case.task.graph.title,
        "objective": " ".join([case.task.label, *(f"`{flag}`" for flag in run.flags)]),
        "budget": in_mib(budget) + ("" if case.budget_mib else ", its floor"),
        "peak memory": Target(in_mib(result.peak_bytes), result.peak_bytes <= budget),
        "time": result.time,
        "times as long": "",
        "store": in_mib(result.store_bytes),
        "stores read": at_most(
            result.total("bytes_read") / result.store_bytes, case.most_stores_read, ",.0f"
        ),
        "from disk": f"{result.disk_bytes / result.store_bytes:,.0f}",
        "spilled": in_mib(spilled),
    }
    if most := case.most_seconds:
        cells["time"] = Target(result.time, result.seconds <= most, f"≤ {most} s")
    if most := case.most_spilled:
        cells["spilled"] = Target(in_mib(spilled), spilled <= most, f"≤ {in_mib(most)}")
    if other := case.against:
        base = bench.result(other.within_budget(bench) if isinstance(other, Case) else other)
        cells["times as long"] = at_most(result.seconds / base.seconds, case.most_slowdown)
        if other == case.run:
            cells["bytes"] = Target(result.digest[:8], result.digest == base.digest, "same")
    if case.match_leiden and bench.has("leiden"):
        leiden = bench.result(Run(case.task, program="leiden"), reuse=True)
        goal = f"≥ Leiden's {in_quality(case.task, leiden)}"
        cells["quality"] = Target(
            in_quality(case.task, result), result.quality >= leiden.quality, goal
        )
    yield cells


def run_memory(bench: Bench) -> None:
    def file(name: str, *flags: str, scale: float = 1) -> Run:
        return Run(Task(bench.graphs.named(name, scale)), flags, reads="file", repeat=False)

    graph = bench.graphs.named("livejournal")
    default, weighted = Run(Task(graph)), Run(Task(bench.graphs.named("weighted")))
    others = [Run(Task(graph, resolution=0.01)), Run(Task(graph, "modularity", 1))]
    cases = [
        first := Case("budget", default, 256, default, 2, most_stores_read=50),
        Case("floor", default, None, default),
        *(Case("budget", run, 256, run, 2, match_leiden=True) for run in others),
        Case("budget", weighted, 256, weighted),
        Case("floor", file("dense"), None, most_stores_read=50),
        Case("floor", file("hubs"), None, most_seconds=300),
    ]
    if bench.options.data:
        cases.append(Case("spill", file("web-NotreDame", "--spill=full"), 64))
    cases.append(Case("tenfold", file("livejournal", scale=10), 2048, first, 15))
    pages = "in the page cache" if bench.options.keep_pages else "dropped from the page cache"
    title = f"Memory, with the shards {pages}. Times are against no budget, or scale 1"
    bench.table(title, cases, lambda case: case_cells(bench, case))

    def checkpoint_cells(case: Case) -> Iterator[Cells]:
        """Most runs end before the default interval, so the cost is scaled from a short one."""
        base = bench.result(case.run)
        every = max(0.05, base.seconds / 50)
        often = bench.result(
            replace(case.run, flags=("--checkpoint-every", f"{every * 1000:.0f}ms"))
        )
        extra = often.seconds / base.seconds - 1
        cost = max(extra, 0) * every / DEFAULT_CHECKPOINT_SECONDS
        yield {
            "graph": case.task.graph.title,
            "one every": in_seconds(every),
            "costs": f"{extra:+.1%}",
            "at the default interval": Target(f"{cost:.3%}", cost < 0.03, "< 3%"),
            "bytes": Target(often.digest[:8], often.digest == base.digest, "same"),
        }

    bench.table("Checkpoints", [Case("checkpoints", default, None)], checkpoint_cells)


def run_shapes(bench: Bench) -> None:
    """Graphs whose threshold graphs are vast, or that leave nothing to prune."""
    runs = [Run(Task(bench.graphs.named(name))) for name in ("star", "bipartite", "clique", "path")]
    if bench.options.data:
        crawl = Task(Graph.of(bench.graphs.data("large/cnr-2000.txt.gz")))
        runs += [Run(crawl), Run(crawl, ("--common-neighbours=input",))]
    cases = [
        Case(
            "shape",
            replace(run, reads="file", repeat=False),
            256,
            most_seconds=30,
            most_spilled=950 * MIB,
        )
        for run in runs
    ]
    bench.table("Hard shapes", cases, lambda case: case_cells(bench, case))
