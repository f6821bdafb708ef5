#!/usr/bin/env python3
"""Measure fastfp against its peers and its targets, and print Markdown tables.

suites of cost:
  peers        time, memory and quality beside other programs, from text to partition
  speed        against the build that --baseline names, and with weights against none
  serial       each stage's serial time, and the speed-up that it allows on 16 and 64 cores
  threads      several threads against one
  growth       each stage's share as a stand-in grows
  memory       jobs within a budget, the bytes that they read, and the cost of checkpoints
  shapes       graphs that are hard for fastFp

suites of quality, which need --data:
  quality      the paper's graphs at the default effort, with the lower bound
  time-limit   the same and the YouTube stand-in, in 60s each
  pace         the PACE 2021 cluster editing instances, in 5s each
  bytes        fastFp's exact results on the stand-ins
  resolutions  other resolutions and modularity, against Leiden's and the best known
  optima       known optima of modularity, and of a path
  signed       signed networks, beside SCML
  cplib        CP-Lib's clique partitioning instances, in 2s each, beside SCML
  truth        record linkage and single cells, against their published labels

Progress goes to standard error. The exit status is 1 if a run failed or a target was missed.
"""

import argparse
import importlib.util
import math
import os
import platform
import shlex
import shutil
import signal
import sys
from pathlib import Path

from suites import edits, memory, objectives, scaling, speed
from suites.bench import Bench
from suites.graphs import GENERATED, Graphs
from suites.runs import BASELINE, FASTFP, PEERS, PREP, Runner
from support import Failed, Fastfp

# Each suite, the file that it needs in --data, and the peers that it runs.
SUITES = {
    "peers": (speed.run_peers, "", "leiden parallel-leiden plm triangles"),
    "speed": (speed.run_speed, "", ""),
    "serial": (scaling.run_serial, "", ""),
    "threads": (scaling.run_threads, "", ""),
    "growth": (scaling.run_growth, "", ""),
    "memory": (memory.run_memory, "", "leiden"),
    "shapes": (memory.run_shapes, "", ""),
    "quality": (edits.run_default, "graphs.tsv", ""),
    "time-limit": (edits.run_time_limit, "graphs.tsv", ""),
    "pace": (edits.run_pace, "pace/best.tsv", ""),
    "bytes": (speed.run_bytes, "fastfp.tsv", ""),
    "resolutions": (objectives.run_resolutions, "resolutions.tsv", ""),
    "optima": (objectives.run_optima, "graphs.tsv", ""),
    "signed": (objectives.run_signed, "weighted/best.tsv", "scml"),
    "cplib": (objectives.run_cplib, "weighted/best.tsv", "scml"),
    "truth": (objectives.run_truth, "weighted/truth", "leiden scml components best-components"),
}


def objective(text: str) -> tuple[str, float]:
    name, _, gamma = text.partition(":")
    found = (name, float(gamma or 1)) if name == "modularity" else ("potts", float(text))
    if not 0 <= found[1] < math.inf:
        raise ValueError(text)
    return found


def peer(text: str) -> tuple[str, list[str]]:
    name, _, command = text.partition("=")
    if not name or name in (FASTFP, PREP, BASELINE, *PEERS):
        raise argparse.ArgumentTypeError(f"give the peer a name of its own, not `{name}`")
    if "{edges}" not in command or "{partition}" not in command:
        raise argparse.ArgumentTypeError("expected NAME=COMMAND, with {edges} and {partition}")
    return name, shlex.split(command)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("suites", nargs="*", metavar="SUITE", help="default: peers")
    parser.add_argument("--data", type=Path, help="the folder of public graphs")
    Fastfp.add_options(parser)

    add = parser.add_argument_group("rows").add_argument
    graphs = f"the paper's graphs by name, files, or {', '.join(GENERATED)}"
    add("--graphs", nargs="+", metavar="GRAPH", help=graphs)
    add("--weights", action="store_true", help="the files of --graphs have weights in column 3")
    objectives_help = "for peers, serial and threads: such as 0.01 modularity modularity:2"
    add(
        "--objectives",
        nargs="+",
        type=objective,
        default=[("potts", 0.5)],
        metavar="R",
        help=objectives_help,
    )
    add("--only", nargs="+", metavar="WORDS", help="rows that have all the words of one argument")
    add("--skip", nargs="+", default=[], metavar="WORDS", help="leave out such rows")
    add("--scale", type=float, default=1, help="multiplies generated graphs, for a quick trial")
    add("--dense", help="fastfp-gen's arguments for another dense graph")

    add = parser.add_argument_group("other programs").add_argument
    peers = f"of {', '.join(PEERS)}, or networkit for its three (default: all)"
    add(
        "--peers",
        nargs="*",
        choices=[*PEERS, "networkit"],
        default=list(PEERS),
        metavar="PEER",
        help=peers,
    )
    command = "one more, which reads {edges} and writes {partition}; see docs/performance.md"
    add("--peer", type=peer, action="append", default=[], metavar="NAME=COMMAND", help=command)
    add("--baseline", type=Path, metavar="FOLDER", help="that holds another build of fastfp")
    add("--reuse", action="store_true", help="take their results from the cache, if there")

    add = parser.add_argument_group("runs").add_argument
    add("--threads", type=int, help="for each run (default: the processors, divided by --jobs)")
    add("--jobs", type=int, default=1, help="runs at once, in the suites of quality")
    add("--repeats", type=int, default=3, help="of a short run, for its median (default: 3)")
    add("--time-limit", help="for serial and the suites of quality; none is the default effort")
    add("--flags", type=shlex.split, default=[], help="for our runs, such as --flags='--seed 2'")
    add("--keep-pages", action="store_true", help="within a budget, leave the page cache alone")
    add("--timeout", type=float, help="seconds after which a run counts as failed")
    return parser


def find_fault(options: argparse.Namespace) -> str | None:
    """Finds now what would otherwise fail after minutes."""
    if (
        min(options.jobs, options.repeats, options.scale, options.threads, options.threads_of_a_job)
        <= 0
    ):
        return "--jobs, --repeats, --scale and --threads must be above 0"
    if options.data and not (options.data / "graphs.tsv").is_file():
        return f"{options.data} holds no graphs.tsv"
    if options.baseline and not (options.baseline / "fastfp").is_file():
        return f"{options.baseline} holds no fastfp"
    for suite in options.suites:
        if suite not in SUITES:
            return f"there is no suite {suite}; choose from {', '.join(SUITES)}"
        _, listing, peers = SUITES[suite]
        if listing and not (options.data and (options.data / listing).exists()):
            return f"{suite} needs --data, a folder that holds {listing}"
        for module in (PEERS[name][1] for name in peers.split() if name in options.peers):
            if not importlib.util.find_spec(module):
                return f"{module} is missing; run `pip install -r scripts/requirements.txt`"
        if suite in ("memory", "shapes") and not shutil.which("prlimit"):
            return f"{suite} needs prlimit, from util-linux"
    return None


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def main() -> int:
    parser = make_parser()
    options, processors = parser.parse_args(), len(os.sched_getaffinity(0))
    options.suites, options.commands = options.suites or ["peers"], dict(options.peer)
    options.peers += [name for name, (_, module) in PEERS.items() if module in options.peers]
    options.threads_of_a_job = options.threads or max(1, processors // max(1, options.jobs))
    options.threads = processors if options.threads is None else options.threads
    fastfp = Fastfp(options.binaries, options.cache, options.timeout)
    if fault := find_fault(options) or fastfp.find_fault():
        parser.error(fault)

    print(f"`scripts/benchmark.py {shlex.join(sys.argv[1:])}`")
    threads = f"{options.threads}, or {options.threads_of_a_job} in a suite of quality"
    print(f"on {processor()}, {processors} processors. Threads a run: {threads}.")
    if options.scale != 1:
        print("\nThe targets are set for the graphs at their own scale.")
    # The programs have sessions of their own, so only this script can end them.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with fastfp.folder() as folder:
        bench = Bench(Runner(Graphs(fastfp, options), options, folder), options)
        for suite in options.suites:
            before = bench.rows
            SUITES[suite][0](bench)
            if bench.rows == before:
                needs = ", or it needs --baseline" if suite == "speed" else ""
                raise Failed(f"no row of {suite} is left: it was narrowed too far{needs}")
    print(f"\nTargets met: {bench.met}. Missed: {bench.missed}. Rows failed: {bench.failed}.")
    return int(bench.missed + bench.failed > 0)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Failed as failure:
        sys.exit(f"error: {failure}")
    except KeyboardInterrupt:
        sys.exit(130)
