"""Quality at other resolutions, for modularity and with weights, against the best known."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass, replace

from support import in_seconds, read_tsv

from .bench import Bench, Cell, Cells, Target, at_least, at_most, in_quality
from .graphs import Graph
from .runs import FASTFP, Result, Run, Task

# Greedy contraction with Kernighan-Lin, on Splink's scores.
SPLINK_TO_BEAT = 5_464_435


@dataclass(frozen=True)
class Instance:
    task: Task
    # Published figures, as they were written.
    known: dict[str, str]

    @property
    def name(self) -> str:
        return self.task.name

    def over(self, figure: str, result: Result) -> float:
        """Ours against a published quality, to as many digits as that has."""
        text = self.known[figure]
        return round(result.quality, len(text.partition(".")[2])) / float(text)

    def solve(self, bench: Bench, limit: str | None) -> Result:
        flags = ("--time-limit", limit) if limit else ()
        return bench.result(bench.untimed(Run(self.task, flags, reads="store")))


def time_limit(bench: Bench, usual: str | None = None) -> str | None:
    limit = bench.options.time_limit or usual
    return None if limit == "none" else limit


def with_limit(limit: str | None) -> str:
    return f"with --time-limit {limit}" if limit else "by default"


def run_resolutions(bench: Bench) -> None:
    limit, ratios = time_limit(bench), []

    def instance(row: dict[str, str]) -> Instance:
        file = row["file"]
        stand_in = file.removeprefix("standin ")
        graph = (
            bench.graphs.named(stand_in) if stand_in != file else Graph.of(bench.graphs.data(file))
        )
        return Instance(Task(graph, row["objective"], float(row["resolution"])), row)

    def cells_of(row: Instance) -> Iterator[Cells]:
        def against(figure: str, judged: bool) -> Cell:
            excess = row.over(figure, ours) - 1
            return Target(f"{excess:+.3%}", excess >= 0) if judged else f"{excess:+.3%}"

        ours = row.solve(bench, limit)
        ratios.append(row.over("leiden_10", ours))
        if limit and row.over("best_known", ours) > 1:
            bench.runner.keep_record(row.task, ours)
        yield {
            "graph": row.task.graph.title,
            "objective": row.task.label,
            "quality": in_quality(row.task, ours),
            "time": "" if limit else ours.time,
            "over Leiden, 2 iterations": against("leiden_2", not limit),
            "10 iterations": against("leiden_10", False),
            "best known": against("best_known", bool(limit)),
        }

    title = f"Resolutions, {with_limit(limit)}"
    rows = map(instance, read_tsv(bench.graphs.data("resolutions.tsv")))
    bench.table(f"{title}, from a store", rows, cells_of, together=True)
    if ratios:
        mean = at_least(statistics.fmean(ratios), 1, ".5f")
        bench.totals(title, {f"ours / Leiden's 10 iterations, mean of {len(ratios)}": mean})


def run_optima(bench: Bench) -> None:
    def cells_of(row: Instance) -> Iterator[Cells]:
        ours = row.solve(bench, time_limit(bench))
        least = 0.9995 if row.task.objective == "potts" else 1
        yield {
            "graph": row.task.graph.title,
            "objective": row.task.label,
            "optimum": row.known["optimum"],
            "ours": Target(in_quality(row.task, ours), row.over("optimum", ours) >= least),
        }

    optima = {"karate": "0.4198", "dolphins": "0.5285", "football": "0.6046"}
    rows = [
        Instance(Task(bench.graphs.named(name), "modularity", 1), {"optimum": optimum})
        for name, optimum in optima.items()
    ]
    path = Graph("path", "path of 100,000 nodes", ("path", "--nodes", "100000"))
    rows.append(Instance(Task(path, resolution=0.0001), {"optimum": "98592"}))
    bench.table("Known optima: equal, or within 0.05% on the path", rows, cells_of, together=True)


def weighted(bench: Bench, folder: str) -> Iterator[Instance]:
    for row in read_tsv(bench.graphs.data("weighted/best.tsv")):
        if row["file"].startswith(f"{folder}/"):
            graph = Graph.of(bench.graphs.data(f"weighted/{row['file']}"), weighted=True)
            yield Instance(Task(graph, resolution=0), row)


def run_signed(bench: Bench) -> None:
    limit = time_limit(bench)

    def cells_of(row: Instance) -> Iterator[Cells]:
        run = Run(row.task, threads=bench.options.threads_of_a_job)
        ours = row.solve(bench, limit) if limit else bench.result(run)
        found, best = round(ours.scores["disagreement"]), int(row.known["disagreement"])
        if found < best:
            bench.runner.keep_record(row.task, ours)
        cells: dict[str, Cell] = {
            "graph": row.task.graph.title,
            "best known": best,
            "disagreement": at_most(found, best if limit else int(best * 1.003), ","),
            "time": "" if limit else ours.time,
        }
        if bench.has("scml") and not limit:
            peer = bench.result(replace(run, program="scml"))
            theirs = round(peer.scores["disagreement"])
            cells["SCML, more"] = Target(theirs, theirs > found)
            cells["its time, longer"] = Target(peer.time, peer.seconds > ours.seconds)
            cells["of it reading"] = in_seconds(peer.parts["read"])
        yield cells

    title = f"Signed networks, {with_limit(limit)}"
    bench.table(title, weighted(bench, "signed"), cells_of, together=True)


def run_cplib(bench: Bench) -> None:
    limit = time_limit(bench, "2s")
    programs = [FASTFP, "scml"] if bench.has("scml") else [FASTFP]
    # Whether the best known is optimal, and the share of it that was reached.
    shares: dict[str, list[tuple[bool, float]]] = {program: [] for program in programs}

    def cells_of(row: Instance) -> Iterator[Cells]:
        ours, optimal = row.solve(bench, limit), row.known["status"] == "optimal"
        for program in programs:
            peer = bench.untimed(Run(row.task, program=program))
            result = ours if program == FASTFP else bench.result(peer, reuse=True)
            shares[program].append((optimal, row.over("quality", result)))
        if (share := row.over("quality", ours)) > 1:
            bench.runner.keep_record(row.task, ours)
        if share != 1:
            yield {
                "graph": row.task.graph.title,
                "best known": f"{int(row.known['quality']):,}" + (", optimal" if optimal else ""),
                "ours": round(ours.quality),
                "share": f"{share:.5f}",
            }

    title = f"CP-Lib, {with_limit(limit)}"
    bench.table(f"{title}: where the quality differs", weighted(bench, "cplib"), cells_of, True)
    lines: list[Cells] = []
    for program, found in shares.items():
        if found:
            ours, hits = program == FASTFP, [share >= 1 for optimal, share in found if optimal]
            optima, mean = f"{sum(hits)} of {len(hits)}", statistics.fmean(s for _, s in found)
            lines += [
                {
                    "program": FASTFP if ours else "SCML",
                    "optima": Target(optima, hits.count(False) <= 2, "all but 2")
                    if ours
                    else optima,
                    "share of the best known, mean": at_least(mean, 0.999 if ours else None, ".5f"),
                    "instances": len(found),
                }
            ]
    bench.show(title, lines)


def run_truth(bench: Bench) -> None:
    def task(name: str, objective: str, resolution: float) -> Task:
        files = (bench.graphs.data(f"weighted/truth/{name}{end}.tsv.gz") for end in ("", ".labels"))
        return Task(Graph.of(next(files), weighted=True), objective, resolution, next(files))

    def cells_of(run: Run) -> Iterator[Cells]:
        result = bench.result(run)
        scores, quality = result.scores, in_quality(run.task, result)
        figure: Cell = quality
        if run.task == splink:
            most = SPLINK_TO_BEAT - 1 if run.program == FASTFP else None
            figure = at_most(scores["disagreement"], most, ",.0f")
        elif run.program == FASTFP and bench.has("leiden"):
            leiden = bench.result(replace(run, program="leiden"))
            met = round(result.quality, 6) >= round(leiden.quality, 6)
            figure = Target(quality, met, "≥ Leiden")
        yield {
            "graph": run.task.graph.title,
            "program": run.title,
            "time": result.time,
            "disagreement, or modularity": figure,
            **{
                title: "" if scores["truth"].get(key) is None else f"{scores['truth'][key]:.3f}"
                for key, title in (("pair_f1", "pair F1"), ("ari", "ARI"), ("nmi", "NMI"))
            },
        }

    splink, cells = (
        task("splink-historical50k", "potts", 0),
        task("pbmc68k-reduced", "modularity", 1),
    )
    peers = ("leiden", "scml", "components", "best-components")
    runs = [Run(splink, program=program) for program in (FASTFP, *peers)]
    runs += [Run(cells, program=program) for program in (FASTFP, "leiden")]
    rows = (bench.untimed(run) for run in runs if bench.has(run.program))
    bench.table("Against published labels", rows, cells_of, together=True)
