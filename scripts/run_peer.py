#!/usr/bin/env python3
"""Run one peer on a tab-separated edge list, for benchmark.py, and print its times as JSON.

Importing the peer and writing its partition are not timed, and what Python and the import hold is
reported so that it can be taken off the peak memory.
"""

import argparse
import json
import resource
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
Figures = dict[str, float]


def timed(figures: Figures, name: str, work: Callable[[], T]) -> T:
    figures.setdefault("idle_bytes", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss << 10)
    start = time.perf_counter()
    result = work()
    figures[name] = time.perf_counter() - start
    return result


def write_partition(path: Path, labels: Iterable[int], degree: Callable[[int], int]) -> None:
    """The peers make a node of each gap between ids; those are left out."""
    with path.open("w", encoding="ascii") as file:
        file.write("node\tcommunity\n")
        file.writelines(f"{node}\t{label}\n" for node, label in enumerate(labels) if degree(node))


def leiden(options: argparse.Namespace, figures: Figures) -> None:
    import igraph

    # The first graph makes igraph import more, which is not to be timed.
    igraph.Graph([(0, 1)])

    def read() -> Any:
        return igraph.Graph.Read_Edgelist(str(options.graph), directed=False).simplify()

    graph = timed(figures, "read", read)
    settings = {"objective_function": "CPM", "resolution": 0.5, "n_iterations": 2}
    found = timed(figures, "work", lambda: graph.community_leiden(**settings))
    figures["edges"] = graph.ecount()
    write_partition(options.partition, found.membership, graph.degree().__getitem__)


def read_with_networkit(options: argparse.Namespace, figures: Figures) -> Any:
    import networkit

    networkit.setNumberOfThreads(options.threads)
    reader = networkit.graphio.EdgeListReader("\t", 0, continuous=True, directed=False)
    graph = timed(figures, "read", lambda: reader.read(str(options.graph)))
    graph.removeSelfLoops()
    figures["edges"] = graph.numberOfEdges()
    return graph


def plm(options: argparse.Namespace, figures: Figures) -> None:
    import networkit

    graph = read_with_networkit(options, figures)
    found = timed(figures, "work", lambda: networkit.community.PLM(graph).run())
    write_partition(options.partition, found.getPartition().getVector(), graph.degree)


def triangles(options: argparse.Namespace, figures: Figures) -> None:
    """NetworKit counts each node's triangles for its local clustering coefficient."""
    import networkit

    graph = read_with_networkit(options, figures)
    count = networkit.centrality.LocalClusteringCoefficient
    timed(figures, "work", lambda: count(graph, turbo=True).run())


def main() -> None:
    peers = {peer.__name__: peer for peer in (leiden, plm, triangles)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=peers)
    parser.add_argument("graph", type=Path)
    parser.add_argument("partition", type=Path, help="the file to write")
    parser.add_argument("threads", type=int)
    options, figures = parser.parse_args(), Figures()
    peers[options.peer](options, figures)
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
