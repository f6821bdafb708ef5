#!/usr/bin/env python3
"""Run one peer on a tab-separated edge list, for benchmark.py, and print its times as JSON.

Importing the peer and writing its partition are not timed, and what Python and the import hold is
reported so that it can be taken off the peak memory.
"""

import argparse
import gzip
import json
import math
import random
import resource
import time
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


class Peer(argparse.Namespace):
    """The arguments, and what each peer does with them."""

    edges: Path
    partition: Path
    objective: str
    resolution: float
    weights: str
    threads: int
    truth: str
    figures: dict[str, float]

    def timed(self, name: str, work: Callable[[], T]) -> T:
        idle_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss << 10
        self.figures.setdefault("idle_bytes", idle_bytes)
        start = time.perf_counter()
        result = work()
        self.figures[name] = time.perf_counter() - start
        return result

    def write(self, labels: Iterable[int], degree: Callable[[int], int]) -> None:
        """The peers make a node of each gap between ids; those are left out."""
        with self.partition.open("w", encoding="ascii") as file:
            file.write("node\tcommunity\n")
            file.writelines(f"{u}\t{label}\n" for u, label in enumerate(labels) if degree(u))

    def read_with_igraph(self) -> Any:
        import igraph
        import numpy as np

        # The first graph makes igraph import more, which is not to be timed.
        igraph.Graph([(0, 1)])

        def read() -> Any:
            if self.weights == "no":
                return igraph.Graph.Read_Edgelist(str(self.edges), directed=False).simplify()
            rows = np.loadtxt(self.edges, ndmin=2)
            weights = {"weight": rows[:, 2].tolist()}
            graph = igraph.Graph(rows[:, :2].astype(np.int64), edge_attrs=weights)
            return graph.simplify(combine_edges="sum")

        graph = self.timed("read", read)
        self.figures["edges"] = graph.ecount()
        return graph

    def leiden(self) -> None:
        graph = self.read_with_igraph()
        function = "CPM" if self.objective == "potts" else self.objective
        weights = "weight" if self.weights == "yes" else None
        random.seed(1)  # igraph draws from it.
        found = self.timed(
            "work",
            lambda: graph.community_leiden(function, weights, self.resolution, n_iterations=2),
        )
        self.write(found.membership, graph.degree().__getitem__)

    def components(self, choose_cut_off: Callable[[Any], float] | None = None) -> None:
        """Of the edges above the resolution."""
        graph = self.read_with_igraph()

        def work() -> Any:
            cut_off = choose_cut_off(graph) if choose_cut_off else self.resolution
            above = graph.subgraph_edges(graph.es(weight_gt=cut_off), delete_vertices=False)
            return above.connected_components()

        self.write(self.timed("work", work).membership, graph.degree().__getitem__)

    def best_components(self) -> None:
        with gzip.open(self.truth, "rt", encoding="utf-8") as file:
            labels = dict(line.rstrip("\n").split("\t") for line in file)
        self.components(lambda graph: best_cut_off(graph, labels))

    def scml(self) -> None:
        """Signed multilevel clustering, which takes whole weights and knows only resolution 0."""
        import numpy as np
        from chszlablib import Decomposition, Graph
        from scipy.sparse import coo_array

        def read() -> Any:
            u, v, w = np.loadtxt(self.edges, dtype=np.int32, ndmin=2).T
            nodes = max(u.max(), v.max()) + 1
            arcs = (np.tile(w, 2), (np.concatenate([u, v]), np.concatenate([v, u])))
            matrix = coo_array(arcs, shape=(nodes, nodes)).tocsr()
            return Graph.from_csr(matrix.indptr, matrix.indices, edge_weights=matrix.data)

        graph = self.timed("read", read)
        self.figures["edges"] = len(graph.adjncy) // 2
        found = self.timed("work", lambda: Decomposition.correlation_clustering(graph, seed=1))
        self.write(found.assignment.tolist(), np.diff(graph.xadj).tolist().__getitem__)

    def networkit(self, algorithm: Callable[[Any, Any], Any]) -> None:
        import networkit

        networkit.setNumberOfThreads(self.threads)
        reader = networkit.graphio.EdgeListReader("\t", 0, continuous=True, directed=False)
        graph = self.timed("read", lambda: reader.read(str(self.edges)))
        graph.removeSelfLoops()
        self.figures["edges"] = graph.numberOfEdges()
        found = self.timed("work", lambda: algorithm(networkit, graph).run())
        if hasattr(found, "getPartition"):
            self.write(found.getPartition().getVector(), graph.degree)

    def parallel_leiden(self) -> None:
        self.networkit(
            lambda kit, graph: kit.community.ParallelLeiden(graph, gamma=self.resolution)
        )

    def plm(self) -> None:
        self.networkit(lambda kit, graph: kit.community.PLM(graph, gamma=self.resolution))

    def triangles(self) -> None:
        """NetworKit counts each node's triangles for its local clustering coefficient."""
        self.networkit(lambda kit, graph: kit.centrality.LocalClusteringCoefficient(graph, True))


def best_cut_off(graph: Any, labels: dict[str, str]) -> float:
    """The weight above which the components have the highest pair F1, which no user can know."""
    parts = [Counter([labels.get(str(node), str(node))]) for node in range(graph.vcount())]
    members = [[node] for node in range(graph.vcount())]
    part_of = list(range(graph.vcount()))
    true_pairs = sum(math.comb(size, 2) for size in Counter(labels.values()).values())
    pairs = right_pairs = 0
    f1_above: dict[float, float] = {}
    for weight, ends in sorted(
        zip(graph.es["weight"], graph.get_edgelist(), strict=True), reverse=True
    ):
        f1_above.setdefault(weight, 2 * right_pairs / max(pairs + true_pairs, 1))
        small, large = sorted((part_of[end] for end in ends), key=lambda part: len(members[part]))
        if small != large:
            pairs += len(members[small]) * len(members[large])
            right_pairs += sum(count * parts[large][label] for label, count in parts[small].items())
            parts[large].update(parts[small])
            members[large] += members[small]
            for node in members[small]:
                part_of[node] = large
    return max(f1_above, key=f1_above.__getitem__)


def main() -> None:
    peers = [
        "leiden",
        "parallel-leiden",
        "plm",
        "triangles",
        "scml",
        "components",
        "best-components",
    ]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=peers)
    parser.add_argument("edges", type=Path)
    parser.add_argument("partition", type=Path, help="the file to write")
    parser.add_argument("objective", choices=["potts", "modularity"])
    parser.add_argument("resolution", type=float)
    parser.add_argument("weights", choices=["yes", "no"], help="in the third column")
    parser.add_argument("threads", type=int)
    parser.add_argument("truth", help="for best-components: a gzipped table of labels")
    peer = parser.parse_args(namespace=Peer(figures={}))
    getattr(peer, peer.peer.replace("-", "_"))()
    print(json.dumps(peer.figures))


if __name__ == "__main__":
    main()
