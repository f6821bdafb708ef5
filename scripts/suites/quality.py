"""Edits against the fewest known. A result that beats those is rescored, and kept in the cache."""

import shutil
import statistics
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from support import Failed, Job, graph_name, in_seconds, print_row, read_tsv, start_table

from .bench import Bench
from .plain import count_edits

T = TypeVar("T")
YOUTUBE_EDITS_TO_BEAT = 2_303_300


@dataclass(frozen=True)
class Instance:
    name: str
    path: Path
    best: int
    # Whether the targets ask for `best` itself.
    exact: bool

    def excess(self, job: Job) -> float:
        return job.edits / self.best - 1

    def remark(self, job: Job) -> str:
        return "fewer than the best known, rescored" if job.edits < self.best else ""


def paper_graphs(bench: Bench) -> list[Instance]:
    rows = read_tsv(bench.data("graphs.tsv"))
    smallest = sorted(rows, key=lambda row: int(row["nodes"]))[:5]
    return [
        Instance(
            graph_name(row["file"]),
            bench.data(row["file"]),
            int(row["best_known_edits"]),
            row in smallest,
        )
        for row in rows
    ]


def solve(bench: Bench, instance: Instance, *flags: str) -> Job:
    with bench.fastfp.folder() as out:
        job = bench.fastfp.run(instance.path, *flags, *bench.threads, out=out)
        if job.edits < instance.best:
            partition = out / "communities.tsv"
            if (edits := count_edits(instance.path, partition)) != job.edits:
                raise Failed(f"fastfp claims {job.edits:,} edits, but its partition has {edits:,}")
            shutil.copy(partition, bench.fastfp.cache / f"record-{instance.name}-{edits}.tsv")
        return job


def each(
    bench: Bench, instances: list[Instance], work: Callable[[Instance], T]
) -> Iterator[tuple[Instance, T]]:
    """The results in order, of `--jobs` runs at once."""
    pool = ThreadPoolExecutor(bench.options.jobs)
    try:
        wanted = [instance for instance in instances if bench.wants(instance.name)]
        for instance, future in [(instance, pool.submit(work, instance)) for instance in wanted]:
            with bench.attempt(instance.name):
                yield instance, future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def run_default(bench: Bench) -> None:
    def both_starts(instance: Instance) -> tuple[Job, Job]:
        return solve(bench, instance, "--bound"), solve(bench, instance, "--start", "singletons")

    columns = ["best known", "edits", "excess", "time", "verdict"]
    columns += ["edits from singletons", "time", "lower bound", "of best known", "time", "remark"]
    targets = "within 0.25% of the best known, and equal on the five smallest"
    start_table(f"Default effort, {targets}", "graph", *columns)
    shares = []
    for instance, (job, from_singletons) in each(bench, paper_graphs(bench), both_starts):
        bound, bound_seconds = job.summary["lower_bound"], job.stage_seconds["bound"]
        shares.append(bound / instance.best)
        print_row(
            instance.name,
            instance.best,
            job.edits,
            f"{instance.excess(job):+.3%}",
            in_seconds(job.seconds - bound_seconds),
            bench.verdict(instance.excess(job) <= (0 if instance.exact else 0.0025)),
            from_singletons.edits,
            in_seconds(from_singletons.seconds),
            bound,
            f"{shares[-1]:.2%}",
            in_seconds(bound_seconds),
            instance.remark(job),
        )
    if shares:
        bench.start_targets("The lower bound, as a share of the best known")
        median, least, most = statistics.median(shares), min(shares), max(shares)
        bench.target("median", f"{median:.2%}", "at least 96%", median >= 0.96)
        bench.target("least", f"{least:.2%}", "at least 80%", least >= 0.8)
        bench.target("most", f"{most:.2%}", "at most 100%", most <= 1)


def run_time_limit(bench: Bench) -> None:
    limit = bench.options.time_limit or "60s"
    instances = paper_graphs(bench)
    if bench.wants("youtube"):
        instances.append(Instance("youtube", bench.graph("youtube"), YOUTUBE_EDITS_TO_BEAT, False))
    targets = (
        f"within 0.02% of the best known; the YouTube stand-in under {YOUTUBE_EDITS_TO_BEAT:,}"
    )
    columns = ["best known", "edits", "excess", "time", "verdict", "remark"]
    start_table(f"With --time-limit {limit}, {targets}", "graph", *columns)
    for instance, job in each(
        bench, instances, lambda one: solve(bench, one, "--time-limit", limit)
    ):
        excess = instance.excess(job)
        verdict = bench.verdict(excess < 0 if instance.name == "youtube" else excess <= 0.0002)
        cells = [f"{excess:+.4%}", in_seconds(job.seconds), verdict, instance.remark(job)]
        print_row(instance.name, instance.best, job.edits, *cells)


def run_pace(bench: Bench) -> None:
    limit = bench.options.time_limit or "5s"
    instances = [
        Instance(
            graph_name(row["file"]),
            bench.data(f"pace/{row['file']}"),
            int(row["edits"]),
            row["status"] == "optimal",
        )
        for row in read_tsv(bench.data("pace/best.tsv"))
    ]
    columns = ["best known", "proved optimal", "edits", "over", "time", "remark"]
    start_table(f"PACE 2021, with --time-limit {limit}", "instance", *columns)
    ratios, optimal = [], []
    for instance, job in each(
        bench, instances, lambda one: solve(bench, one, "--time-limit", limit)
    ):
        ratios.append(instance.best / job.edits)
        optimal += [job.edits == instance.best] if instance.exact else []
        cells = [f"{job.edits - instance.best:+,}", in_seconds(job.seconds), instance.remark(job)]
        print_row(
            instance.name, instance.best, "yes" if instance.exact else "no", job.edits, *cells
        )
    if ratios:
        bench.start_targets("PACE 2021: targets")
        found, mean = f"{sum(optimal)} of {len(optimal)}", statistics.fmean(ratios)
        bench.target("optima found", found, "all but at most 2", optimal.count(False) <= 2)
        what = f"best known / ours, mean of {len(ratios)}"
        bench.target(what, f"{mean:.6f}", "at least 0.9998", mean >= 0.9998)
