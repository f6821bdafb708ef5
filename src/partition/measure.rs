//! Edits, fp, modularity and coverage, from one pass over the lists.
//!
//! Every sum is an integer until the last division, so threads never change a figure.

use serde::{Deserialize, Serialize};

use super::labels::{sizes, totals};
use crate::context::{Context, for_each_task};
use crate::error::Result;
use crate::graph::{Buffer, Graph, Lists, Node};
use crate::memory::{self, MIB};

/// A pass in node order gains nothing from holding more of the lists than this. It grows with the
/// nodes, as the reader's own tables do.
pub fn window_bytes(graph: &Graph) -> u64 {
    4 * MIB + u64::from(graph.nodes())
}

/// How good a partition is. A ratio is `None` where it would divide by zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Measures {
    pub nodes: u64,
    /// Also the edits of leaving every node alone.
    pub edges: u64,
    pub communities: u64,
    /// Communities of one node.
    pub singletons: u64,
    pub largest_community: u64,
    /// `cut_edges + missing_edges`.
    pub edits: u64,
    /// Edges between communities.
    pub cut_edges: u64,
    /// Pairs inside a community that are not adjacent.
    pub missing_edges: u64,
    pub fp: Option<f64>,
    /// The fp of leaving every node alone.
    pub fp_singletons: Option<f64>,
    pub modularity: Option<f64>,
    /// The share of edges inside communities.
    pub coverage: Option<f64>,
}

impl Measures {
    /// The fp that any partition of this graph with so many edits has.
    pub fn fp_at(&self, edits: u64) -> Option<f64> {
        let all = pairs(self.nodes);
        (all > 0).then(|| all.saturating_sub(edits) as f64 / all as f64)
    }
}

/// The number of pairs among at most 2^32 things.
pub fn pairs(count: u64) -> u64 {
    count * count.saturating_sub(1) / 2
}

/// Besides the labels it holds at most 12 bytes a node and [`window_bytes`] of lists.
pub fn measure(graph: &Graph, labels: &[u32], context: &Context) -> Result<Measures> {
    assert_eq!(labels.len(), graph.nodes() as usize, "a partition has one label a node");
    let mut measures =
        Measures { nodes: labels.len() as u64, edges: graph.edges(), ..Measures::default() };
    let sum_sizes = || {
        let mut inner_pairs = 0;
        for size in sizes(labels).into_iter().map(u64::from) {
            measures.communities += u64::from(size > 0);
            measures.singletons += u64::from(size == 1);
            measures.largest_community = measures.largest_community.max(size);
            inner_pairs += pairs(size);
        }
        inner_pairs
    };
    let sum_volumes = || -> u128 {
        let volumes = totals(labels, |node| u64::from(graph.degree(node)));
        volumes.into_iter().map(|volume| u128::from(volume).pow(2)).sum()
    };
    let ((inner_pairs, squared_volumes), inner_edges) = rayon::join(
        || rayon::join(sum_sizes, sum_volumes),
        || count_inner_edges(graph, labels, context),
    );
    let (inner_edges, edges) = (inner_edges?, measures.edges);
    measures.cut_edges = edges - inner_edges;
    measures.missing_edges = inner_pairs - inner_edges;
    measures.edits = measures.cut_edges + measures.missing_edges;
    measures.fp = measures.fp_at(measures.edits);
    measures.fp_singletons = measures.fp_at(edges);
    if edges > 0 {
        let arcs = 2 * i128::from(edges);
        let excess = 2 * i128::from(inner_edges) * arcs - squared_volumes as i128;
        measures.modularity = Some(excess as f64 / (arcs * arcs) as f64);
        measures.coverage = Some(inner_edges as f64 / edges as f64);
    }
    Ok(measures)
}

fn count_inner_edges(graph: &Graph, labels: &[u32], context: &Context) -> Result<u64> {
    const TASK_NODES: u32 = 1024;
    let spare = context.memory().saturating_sub(16 * labels.len() as u64);
    let mut lists = graph.lists(context, spare.min(window_bytes(graph)))?;
    let mut counters: Vec<InnerEdgeCounter> =
        (0..rayon::current_num_threads()).map(|_| InnerEdgeCounter::default()).collect();
    let mut first = 0;
    while first < graph.nodes() {
        let loaded = lists.load_from(first)?;
        for_each_task(
            &mut counters,
            loaded.len().div_ceil(TASK_NODES as usize),
            |counter, task| {
                let start = loaded.start + task as u32 * TASK_NODES;
                for node in start..loaded.end.min(start.saturating_add(TASK_NODES)) {
                    counter.add_lower_neighbours(&lists, labels, node);
                }
                counter.settle(labels);
                counter.buffer = Buffer::default();
            },
        );
        first = loaded.end;
    }
    Ok(counters.iter().map(|counter| counter.inner_edges).sum())
}

/// Queues edges while their far ends' labels are fetched, since most lists are too short to hide
/// that wait on their own.
#[derive(Default)]
#[repr(align(128))]
struct InnerEdgeCounter {
    inner_edges: u64,
    /// A far end, and the near end's label.
    queued: Vec<(Node, u32)>,
    buffer: Buffer,
}

impl InnerEdgeCounter {
    const QUEUE: usize = 256;

    #[inline]
    fn add_lower_neighbours(&mut self, lists: &Lists, labels: &[u32], node: Node) {
        let label = labels[node as usize];
        lists.visit_range(node, 0..node, &mut self.buffer, |piece| {
            for &neighbour in piece {
                memory::prefetch(labels, neighbour as usize);
                self.queued.push((neighbour, label));
                if self.queued.len() == Self::QUEUE {
                    self.inner_edges += count_matches(&mut self.queued, labels);
                }
            }
            true
        });
    }

    fn settle(&mut self, labels: &[u32]) {
        self.inner_edges += count_matches(&mut self.queued, labels);
    }
}

fn count_matches(queued: &mut Vec<(Node, u32)>, labels: &[u32]) -> u64 {
    queued.drain(..).map(|(far, label)| u64::from(labels[far as usize] == label)).sum()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{AMPLE_MEMORY, SmallGraph, run_stage, seeded};

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn measures_match_a_count_over_all_pairs(
            small in SmallGraph::strategy(200),
            draws in prop::collection::vec(any::<u32>(), 200),
            groups in 1..30u32,
        ) {
            let n = small.nodes as usize;
            let labels: Vec<_> = draws[..n].iter().map(|d| d % groups.min(small.nodes)).collect();
            let adjacent = small.matrix();
            let degree: Vec<f64> =
                adjacent.iter().map(|row| row.iter().filter(|&&edge| edge).count() as f64).collect();
            let arcs: f64 = degree.iter().sum();
            let (mut wrong, mut inner, mut modularity) = (0, 0.0, 0.0);
            for (u, v) in (0..n).flat_map(|u| (0..n).map(move |v| (u, v))) {
                let (together, edge) = (labels[u] == labels[v], f64::from(adjacent[u][v]));
                wrong += u64::from(u < v && together != adjacent[u][v]);
                if together {
                    inner += edge;
                    modularity += (edge - degree[u] * degree[v] / arcs) / arcs;
                }
            }

            let found = run_stage(AMPLE_MEMORY, |c| measure(&small.in_memory(), &labels, c));
            prop_assert_eq!(found.edits, wrong);
            if arcs > 0.0 {
                prop_assert!((found.fp.unwrap() - 1.0 + wrong as f64 / pairs(n as u64) as f64).abs() < 1e-12);
                prop_assert!((found.modularity.unwrap() - modularity).abs() < 1e-9);
                prop_assert_eq!(found.coverage, Some(inner / arcs));
            }
            let (graph, _folder) = small.on_disk(300);
            prop_assert_eq!(run_stage(0, |c| measure(&graph, &labels, c)), found);
        }
    }

    #[test]
    fn one_node_has_no_ratios() {
        let found = run_stage(0, |c| measure(&Graph::from_edges(1, []), &[0], c));
        let counts = Measures { nodes: 1, communities: 1, singletons: 1, ..Measures::default() };
        assert_eq!(found, Measures { largest_community: 1, ..counts });
    }
}
