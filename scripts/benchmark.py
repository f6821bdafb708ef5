#!/usr/bin/env python3
"""Measure fastfp against its peers and its targets, and print Markdown tables.

suites:
  peers       time, memory and edits beside Leiden and NetworKit, from text to partition
  threads     one thread against several, and each stage's serial share
  growth      each stage's cost as a stand-in grows
  shapes      graphs that are hard for fastFp
  memory      jobs under a memory limit, and the cost of checkpoints
  quality     the paper's graphs at the default effort, with the lower bound
  time-limit  the paper's graphs and the YouTube stand-in, given a time limit
  pace        the PACE 2021 cluster editing instances

The exit status is 1 if a run failed or a target was missed.
"""

import argparse
import importlib.util
import os
import platform
import shlex
import shutil
import sys
from pathlib import Path

from suites import memory, peers, quality, scaling, shapes
from suites.bench import STAND_INS, Bench
from support import Fastfp

SUITES = {
    "peers": peers.run,
    "threads": scaling.run_threads,
    "growth": scaling.run_growth,
    "shapes": shapes.run,
    "memory": memory.run,
    "quality": quality.run_default,
    "time-limit": quality.run_time_limit,
    "pace": quality.run_pace,
}
LISTINGS = {"quality": "graphs.tsv", "time-limit": "graphs.tsv", "pace": "pace/best.tsv"}


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help="default: peers")
    add("--data", type=Path, help="the folder of public graphs: graphs.tsv, paper/, large/, pace/")
    add("--graphs", nargs="+", help="for peers and threads: dblp, youtube, livejournal or files")
    add("--only", nargs="+", metavar="TEXT", help="for the other suites: rows named so, in part")
    add("--peers", nargs="*", choices=peers.MODULES, default=list(peers.MODULES))
    add("--threads", type=int, help="for each run (default: the processors, divided by --jobs)")
    add("--jobs", type=int, default=1, help="runs at once in quality, time-limit and pace")
    add("--repeats", type=int, default=3, help="of a short run, for its median (default: 3)")
    add("--scale", type=float, default=1, help="multiplies generated graphs, for a quick trial")
    add("--time-limit", help="replaces the 60s of time-limit and the 5s of pace")
    add("--timeout", type=float, help="seconds after which a run counts as failed")
    add("--dense", default=memory.DENSE, help="fastfp-gen's arguments for memory's dense graph")
    Fastfp.add_options(parser)
    return parser


def find_fault(options: argparse.Namespace) -> str | None:
    """Finds now what would otherwise fail after minutes."""
    for suite in options.suites:
        if suite not in SUITES:
            return f"there is no suite {suite}; choose from {', '.join(SUITES)}"
        if suite in LISTINGS and not (options.data and (options.data / LISTINGS[suite]).is_file()):
            return f"{suite} needs --data, a folder that holds {LISTINGS[suite]}"
    if min(options.jobs, options.repeats, options.scale, options.threads or 1) <= 0:
        return "--jobs, --repeats, --scale and --threads must be above 0"
    if options.data and not (options.data / "graphs.tsv").is_file():
        return f"{options.data} holds no graphs.tsv"
    for graph in options.graphs or []:
        if graph == "dblp" and not options.data:
            return "dblp needs --data"
        if graph not in ("dblp", *STAND_INS) and not Path(graph).exists():
            return f"{graph} is neither a file nor dblp, youtube or livejournal"
    for peer in options.peers if "peers" in options.suites else []:
        if not importlib.util.find_spec(peers.MODULES[peer]):
            return (
                f"{peers.MODULES[peer]} is missing; run `pip install -r scripts/requirements.txt`"
            )
    if "memory" in options.suites and not shutil.which("prlimit"):
        return "memory needs prlimit, from util-linux"
    return None


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def main() -> int:
    parser = make_parser()
    options = parser.parse_args()
    options.suites = options.suites or ["peers"]
    fastfp = Fastfp(options.binaries, options.cache, options.timeout)
    if fault := find_fault(options) or fastfp.find_fault():
        parser.error(fault)
    processors = len(os.sched_getaffinity(0))
    options.threads = options.threads or max(1, processors // options.jobs)

    print(f"`scripts/benchmark.py {shlex.join(sys.argv[1:])}`")
    print(f"on {processor()}, {processors} processors, {options.threads} threads a run")
    if options.scale != 1 or options.time_limit or options.only:
        print("\nThe targets are set for whole suites at their own scale and time limit.")
    bench = Bench(fastfp, options)
    for suite in options.suites:
        SUITES[suite](bench)
    print(f"\nTargets met: {bench.met}. Missed: {bench.missed}. Runs failed: {bench.failed}.")
    return int(bench.missed + bench.failed > 0)


if __name__ == "__main__":
    sys.exit(main())
