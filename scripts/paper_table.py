#!/usr/bin/env python3
"""Print the paper's table of fp beside what fastfp finds with the same two algorithms."""

import argparse
import sys
from pathlib import Path

from support import Failed, Fastfp, graph_name, in_seconds, print_row, read_tsv, start_table


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds graphs.tsv and paper/")
    parser.add_argument("--only", nargs="+", default=[""], metavar="TEXT", help="pick by name")
    Fastfp.add_options(parser)
    options = parser.parse_args()
    fastfp, listing = Fastfp(options.binaries, options.cache), options.data / "graphs.tsv"
    if fault := fastfp.find_fault() or (None if listing.is_file() else f"{listing} is missing"):
        parser.error(fault)

    columns = ["graph", "nodes", "edges", "fp, all alone"]
    for algorithm in ("fastFp", "fpGreed"):
        columns += [f"{algorithm}, paper", f"{algorithm}, ours", "time"]
    start_table("fp in the paper and here", *columns, "refined", "time")
    for row in read_tsv(listing):
        if not any(text in row["file"] for text in options.only):
            continue
        cells: list[str] = []
        for algorithm in ("fastfp", "fpgreed", "refined"):
            with fastfp.folder() as out:
                usage, summary = fastfp.run(
                    options.data / row["file"], out, "--algorithm", algorithm
                )
            cells += [row[f"paper_{algorithm}_fp"]] if algorithm != "refined" else []
            cells += [f"{summary['fp']:.6f}", in_seconds(usage.seconds)]
        nodes, edges, alone = (summary[key] for key in ("nodes", "edges", "fp_singletons"))
        print_row(graph_name(row["file"]), nodes, edges, f"{alone:.6f}", *cells)
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Failed as failure:
        sys.exit(f"error: {failure}")
