"""Edits at resolution 0.5, against the fewest known."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass

from support import in_seconds, read_tsv

from .bench import Bench, Cells, Target, at_least, at_most
from .graphs import Graph
from .runs import BASELINE, FASTFP, SINGLETONS, Result, Run, Task

# What a minute must go below.
TO_BEAT = {"youtube": 2_303_300, "dblp": 606_731}
# Of release 0.1.0, in a minute.
YOUTUBE_BEST_KNOWN = 2_302_399


@dataclass(frozen=True)
class Instance:
    task: Task
    best: int
    # Whether the targets ask for `best` itself.
    exact: bool = False

    @property
    def name(self) -> str:
        return self.task.graph.name

    def solve(self, bench: Bench, *flags: str, program: str = FASTFP) -> Result:
        result = bench.result(bench.untimed(Run(self.task, flags, program, reads="file")))
        if program == FASTFP and result.edits < self.best:
            bench.runner.keep_record(self.task, result)
        return result


def paper_graphs(bench: Bench) -> Iterator[Instance]:
    for row in read_tsv(bench.graphs.data("graphs.tsv")):
        task = Task(Graph.of(bench.graphs.data(row["file"])))
        yield Instance(task, int(row["best_known_edits"]), int(row["nodes"]) < 1000)


def run_default(bench: Bench) -> None:
    shares = []

    def cells_of(row: Instance) -> Iterator[Cells]:
        ours, alone = row.solve(bench, "--bound"), row.solve(bench, *SINGLETONS)
        bound, bound_seconds = ours.scores["lower_bound"], ours.parts["bound"]
        shares.append(share := bound / row.best)
        old = row.solve(bench, program=BASELINE) if bench.has(BASELINE) else None
        figure = f"{ours.edits:,} in {in_seconds(ours.seconds - bound_seconds)}"
        yield {
            "graph": row.task.graph.title,
            "best known": row.best,
            "default": Target(figure, ours.edits <= row.best * (1 if row.exact else 1.0025)),
            "baseline, no fewer": Target(f"{old.edits:,} in {old.time}", ours.edits <= old.edits)
            if old
            else "",
            "`--start singletons`": f"{alone.edits:,} in {alone.time}",
            "`--bound`, of best known": f"{share:.2%} in {in_seconds(bound_seconds)}",
        }

    title = "Edits: within 0.25% of the best known, and equal on the five smallest"
    bench.table(title, paper_graphs(bench), cells_of, together=True)
    if shares:
        figures = {
            "median": at_least(statistics.median(shares), 0.96, ".4f"),
            "least": at_least(min(shares), 0.8, ".4f"),
            "most": at_most(max(shares), 1, ".4f"),
        }
        bench.totals("The lower bound, as a share of the best known", figures)


def run_time_limit(bench: Bench) -> None:
    limit = bench.options.time_limit or "60s"

    def cells_of(row: Instance) -> Iterator[Cells]:
        edits = row.solve(bench, "--time-limit", limit).edits
        most = TO_BEAT[row.name] - 1 if row.name in TO_BEAT else int(row.best * 1.0002)
        yield {
            "graph": row.task.graph.title,
            "best known": row.best,
            "edits": at_most(edits, most, ","),
            "excess": f"{edits / row.best - 1:+.4%}",
        }

    youtube = Instance(Task(bench.graphs.named("youtube")), YOUTUBE_BEST_KNOWN)
    rows = [*paper_graphs(bench), youtube]
    bench.table(f"Edits with --time-limit {limit}", rows, cells_of, together=True)


def run_pace(bench: Bench) -> None:
    limit = bench.options.time_limit or "5s"
    found: dict[Instance, int] = {}
    old: dict[Instance, int] = {}

    def cells_of(row: Instance) -> Iterator[Cells]:
        found[row] = row.solve(bench, "--time-limit", limit).edits
        if bench.has(BASELINE):
            old[row] = row.solve(bench, "--time-limit", limit, program=BASELINE).edits
        if {found[row], old.get(row, row.best)} != {row.best}:
            yield {
                "graph": row.name,
                "best known": f"{row.best:,}" + (", optimal" if row.exact else ""),
                "ours": f"{found[row] - row.best:+,}",
                "baseline": f"{old[row] - row.best:+,}" if row in old else "",
            }

    def instance(row: dict[str, str]) -> Instance:
        task = Task(Graph.of(bench.graphs.data(f"pace/{row['file']}")))
        return Instance(task, int(row["edits"]), row["status"] == "optimal")

    def mean_ratio(edits: dict[Instance, int]) -> float:
        return statistics.fmean(row.best / each for row, each in edits.items())

    title = f"PACE 2021 with --time-limit {limit}"
    rows = map(instance, read_tsv(bench.graphs.data("pace/best.tsv")))
    bench.table(f"{title}: where the edits differ", rows, cells_of, together=True)
    if found:
        hits = [edits == row.best for row, edits in found.items() if row.exact]
        optima = Target(f"{sum(hits)} of {len(hits)}", hits.count(False) <= 2, "all but 2")
        mean = mean_ratio(found)
        figures = {
            "optima found": optima,
            f"best known / ours, mean of {len(found)}": at_least(mean, 0.9998, ".6f"),
        }
        if old:
            figure = Target(f"{mean_ratio(old):.6f}", mean_ratio(old) <= mean, "no higher")
            figures["the same for the baseline"] = figure
        bench.totals(title, figures)
