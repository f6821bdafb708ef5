"""How each stage's time changes with the threads, and with the graph."""

from collections.abc import Iterator
from dataclasses import replace

from support import Failed, in_mib, in_seconds

from .bench import Bench, Cells, Target
from .graphs import STAND_INS
from .runs import SINGLETONS, Run, Task
from .speed import Race, run_races

SCALES = (1, 0.5, 0.25, 0.125)
CORES = (16, 64)
# A stage is long if it takes this share of its run.
LONG_SHARE = 0.05
MOST_SERIAL_SHARE = 0.03


def projected(seconds: float, serial: float, threads: int, cores: int) -> float:
    """Amdahl's speed-up over one core, if every thread was busy outside the serial time."""
    work = (seconds - serial) * threads
    return (serial + work) / (serial + work / cores)


def run_serial(bench: Bench) -> None:
    threads = max(2, bench.options.threads)

    def cells_of(run: Run) -> Iterator[Cells]:
        stages = bench.result(run).scores["stages"]
        if not any("serial_seconds" in stage for stage in stages):
            raise Failed("this build does not measure its serial time")
        # A stage that does not say is counted as serial.
        times = {s["name"]: (s["seconds"], s.get("serial_seconds", s["seconds"])) for s in stages}
        whole = sum(seconds for seconds, _ in times.values())
        times["all"] = (whole, sum(serial for _, serial in times.values()))
        for at, (stage, (seconds, serial)) in enumerate(t for t in times.items() if t[1][0] > 0):
            serial = min(serial, seconds)
            share = serial / seconds
            judged = run.task.graph.name == "livejournal" and LONG_SHARE * whole <= seconds < whole
            yield {
                "graph": "" if at else run.task.graph.title,
                "run": "" if at else f"{run.task.label}, {run.title}",
                "stage": stage,
                "time": in_seconds(seconds),
                "serial": Target(f"{share:.1%}", share < MOST_SERIAL_SHARE)
                if judged
                else f"{share:.1%}",
                **{
                    f"projected speed-up at {cores} cores": f"{projected(seconds, serial, threads, cores):.1f}"
                    for cores in CORES
                },
            }

    runs = []
    for graph in bench.chosen("livejournal"):
        limit = ("--time-limit", bench.options.time_limit or "60s")
        runs += [
            Run(Task(graph, *objective), threads=threads) for objective in bench.options.objectives
        ]
        runs.append(Run(Task(graph), (*SINGLETONS, *limit), threads=threads, repeat=False))
    title = f"Serial time on {threads} threads: under {MOST_SERIAL_SHARE:.0%} of each long stage"
    bench.table(title, runs, cells_of)


def run_threads(bench: Bench) -> None:
    threads = max(2, bench.options.threads)
    races = []
    for graph in bench.chosen(*STAND_INS):
        for objective in bench.options.objectives:
            run = Run(Task(graph, *objective), threads=threads)
            least = 1.7 if graph.name in STAND_INS and threads == 2 else None
            what = f"{threads} threads against 1"
            races.append(Race(what, run, replace(run, threads=1), least, "same bytes"))
    run_races(bench, "Threads", races)


def run_growth(bench: Bench) -> None:
    def cells_of(run: Run) -> Iterator[Cells]:
        whole = Run(Task(bench.graphs.named(run.task.graph.name)))
        result, base = bench.result(run), bench.result(whole)
        cost = (result.seconds / result.scores["edges"]) / (base.seconds / base.scores["edges"])
        yield {
            "graph": run.task.graph.title,
            **{key: result.scores[key] for key in ("nodes", "edges")},
            **{stage: f"{seconds / result.seconds:.0%}" for stage, seconds in result.parts.items()},
            "time an edge": f"{cost:.2f}",
            "peak memory": in_mib(result.peak_bytes),
        }

    runs = [Run(Task(bench.graphs.named(name, scale))) for name in STAND_INS for scale in SCALES]
    bench.table("Growth: each stage's share, and the time an edge against scale 1", runs, cells_of)
