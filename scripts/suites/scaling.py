"""How each stage's time changes with the threads, and with the graph."""

from functools import partial

from support import in_mib, in_seconds, print_row, start_table

from .bench import STAND_INS, Bench, title

STAGES = ("prepare", "triangles", "weights", "peel", "merge", "refine", "report")
SCALES = (0.125, 0.25, 0.5, 1)


def run_threads(bench: Bench) -> None:
    threads = max(2, bench.options.threads)
    for graph in bench.options.graphs or STAND_INS:
        columns = ["1 thread", f"{threads} threads", "speed-up", "serial share"]
        start_table(f"{title(graph)}: threads", "stage", *columns)
        with bench.attempt(title(graph)):
            one, many = (
                bench.median(partial(bench.fastfp.run, bench.graph(graph), "--threads", count))
                for count in (1, threads)
            )
            times = [
                (name, alone, many.stage_seconds[name]) for name, alone in one.stage_seconds.items()
            ]
            for name, alone, together in [*times, ("whole run", one.seconds, many.seconds)]:
                speed_up = max(alone, 1e-9) / max(together, 1e-9)
                # Amdahl's law, solved for the share. It takes in contention for memory too.
                serial = min(max((threads / speed_up - 1) / (threads - 1), 0), 1)
                cells = [in_seconds(alone), in_seconds(together), f"{speed_up:.2f}"]
                print_row(name, *cells, f"{serial:.0%}")

            bench.start_targets(f"{title(graph)}: targets for threads")
            if graph in STAND_INS and threads == 2:
                bench.target(
                    "2 threads against 1", f"{speed_up:.2f}", "at least 1.7", speed_up >= 1.7
                )
            bench.target(
                "SHA-256 of the result", many.digest, one.digest, many.digest == one.digest
            )


def run_growth(bench: Bench) -> None:
    for graph in filter(bench.wants, STAND_INS):
        columns = ["scale", "nodes", "edges", *STAGES, "whole run", "per million edges"]
        start_table(f"{title(graph)}: growth", *columns, "peak memory")
        for scale in SCALES:
            arguments = bench.stand_in(graph, scale)
            with bench.attempt(arguments[-1]):
                text = bench.fastfp.generate(*arguments)
                job = bench.median(partial(bench.fastfp.run, text, *bench.threads))
                nodes, edges = job.summary["nodes"], job.summary["edges"]
                times = [job.stage_seconds[stage] for stage in STAGES]
                times += [job.seconds, job.seconds * 1e6 / edges]
                cells = [*map(in_seconds, times), in_mib(job.peak_bytes)]
                print_row(arguments[-1], nodes, edges, *cells)
