"""Graphs whose threshold graphs are vast, or that leave nothing to prune."""

from support import MIB, in_mib, in_seconds, print_row, start_table

from .bench import Bench

MOST_SECONDS, BUDGET_MIB, MOST_SPILL_BYTES = 30, 256, 10**9
# The arguments of fastfp-gen, and the size that follows them.
SHAPES = {
    "star": (["star", "--leaves"], 1_000_000),
    "bipartite": (["bipartite", "--left", "2", "--right"], 200_000),
    "clique": (["clique", "--nodes"], 1000),
    "path": (["path", "--nodes"], 5_000_000),
}


def run(bench: Bench) -> None:
    columns = ["common neighbours", "nodes", "edges", "edits", "time", "peak memory", "spilled"]
    targets = f"each within {MOST_SECONDS} s and {BUDGET_MIB} MiB, with spills under 1 GB"
    start_table(f"Hard shapes, {targets}", "graph", *columns, "verdict")
    cases = [(shape, "threshold") for shape in SHAPES]
    for name, reading in [*cases, ("cnr-2000", "threshold"), ("cnr-2000", "input")]:
        if not bench.wants(name):
            continue
        with bench.attempt(name):
            if name in SHAPES:
                arguments, size = SHAPES[name]
                graph = bench.fastfp.generate(*arguments, max(2, int(size * bench.options.scale)))
            else:
                graph = bench.data(f"large/{name}.txt.gz")
            flags = ["--common-neighbours", reading, "--memory", f"{BUDGET_MIB}MiB"]
            job = bench.fastfp.run(graph, *flags, *bench.threads)
            spilled = job.total("bytes_spilled")
            fits = job.peak_bytes <= BUDGET_MIB * MIB and spilled < MOST_SPILL_BYTES
            print_row(
                name,
                reading,
                *(job.summary[key] for key in ("nodes", "edges", "edits")),
                in_seconds(job.seconds),
                in_mib(job.peak_bytes),
                in_mib(spilled),
                bench.verdict(fits and job.seconds <= MOST_SECONDS),
            )
