#!/usr/bin/env python3
"""Time the installed Python package against its targets, and print a Markdown table.

Converting is all of a call before its first stage: it includes compressing the graph. Leiden is
igraph's, for the Potts model at 0.5 with its default two iterations, on a graph that is already
built. The exit status is 1 if a target was missed.
"""

import argparse
import io
import random
import statistics
import subprocess
import sys
import sysconfig
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import fastfp_graph
import igraph
import networkx
import numpy as np
import scipy.sparse
from fastfp_graph import _calls
from suites.bench import Cell, Target, at_least, at_most
from support import print_row, start_table

T = TypeVar("T")


def stand_in(scale: float) -> Any:
    """A symmetric CSR matrix with a row for each id that occurs."""
    command = [
        str(Path(sysconfig.get_path("scripts"), "fastfp-gen")),
        "youtube",
        f"--scale={scale}",
    ]
    text = subprocess.run(command, capture_output=True, check=True).stdout
    ids, places = np.unique(np.loadtxt(io.BytesIO(text), np.int64), return_inverse=True)
    u, v = places.reshape(-1, 2).astype(np.int32).T
    upper = scipy.sparse.coo_array((np.ones(len(u)), (u, v)), shape=(len(ids), len(ids)))
    return (upper + upper.T).tocsr()


def timed(work: Callable[[], T], repeats: int) -> tuple[float, T]:
    """The median time, and the last result."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return statistics.median(times), result


def timed_call(matrix: Any, repeats: int, **settings: Any) -> tuple[float, float, int]:
    """The median times of a call and of the converting in it, and its edits."""
    load, loads = vars(_calls)["load"], []

    def timed_load(*arguments: Any, **keywords: Any) -> Any:
        seconds, loaded = timed(partial(load, *arguments, **keywords), 1)
        loads.append(seconds)
        return loaded

    vars(_calls)["load"] = timed_load
    seconds, result = timed(partial(fastfp_graph.cluster, matrix, quiet=True, **settings), repeats)
    vars(_calls)["load"] = load
    return seconds, statistics.median(loads), result.edits


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="of the stand-in, for a quick trial")
    parser.add_argument("--repeats", type=int, default=3, help="of each call but Leiden's")
    options = parser.parse_args()
    if min(options.scale, options.repeats) <= 0:
        parser.error("--scale and --repeats must be above 0")

    karate = networkx.karate_club_graph()
    karate_seconds, _ = timed(partial(fastfp_graph.cluster, karate), 7 * options.repeats)
    matrix = stand_in(options.scale)
    seconds, converting, edits = timed_call(matrix, options.repeats)
    quick, quick_converting, quick_edits = timed_call(matrix, options.repeats, start="singletons")
    graph = igraph.Graph(matrix.shape[0], np.transpose(scipy.sparse.triu(matrix, 1).nonzero()))
    random.seed(1)  # igraph draws from it.
    leiden, found = timed(lambda: graph.community_leiden("CPM", resolution=0.5, n_iterations=2), 1)
    leiden_edits = fastfp_graph.score(matrix, found.membership).edits

    rows: dict[str, Cell] = {
        "default call": f"{seconds:.2f} s, {edits:,} edits",
        "converting": f"{converting:.3f} s",
        "its share of that call, %": at_most(100 * converting / seconds, 15, ".1f"),
        "call from singletons": f"{quick:.2f} s",
        "converting's share of that, %": f"{100 * quick_converting / quick:.1f}",
        "Leiden": f"{leiden:.2f} s, {leiden_edits:,} edits",
        "from singletons, times as fast": at_least(leiden / quick, 10, ".1f"),
        "from singletons, edits": Target(quick_edits, quick_edits < leiden_edits, "below Leiden's"),
        "karate from NetworkX, ms": at_most(1000 * karate_seconds, 20, ".1f"),
    }
    size = f"{graph.vcount():,} nodes and {graph.ecount():,} edges"
    start_table(f"From Python: a matrix of the YouTube stand-in, {size}", "what", "measured")
    for what, cell in rows.items():
        print_row(what, str(cell))
    return int(any(isinstance(cell, Target) and not cell.met for cell in rows.values()))


if __name__ == "__main__":
    sys.exit(main())
