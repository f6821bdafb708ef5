//! What the report shows of the largest communities: their links, and their best connected members.
//!
//! It takes one pass over the lists, and about 100 KiB a thread whatever the graph. All sums are
//! integers, so threads change nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Buffer, Graph, Node, Weight};
use crate::partition::{self, pairs};
use crate::report::walk::for_each_piece;

pub const MOST_COMMUNITIES: usize = 100;
/// So many get a long list of members, and the others a short one.
pub const MOST_PORTRAITS: usize = 6;
const MOST_NAMED: [usize; 2] = [200, 3];

/// Some edges. Each weighs 1 if the graph has no weights.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Edges {
    pub count: u64,
    pub weight: Weight,
}

impl Edges {
    fn add(&mut self, more: Self) {
        self.count += more.count;
        self.weight += more.weight;
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Community {
    pub size: u64,
    pub inner: Edges,
    pub cut: Edges,
    /// Those with the most weight inside, best connected first.
    pub members: Vec<Node>,
    /// To each community with a lower number.
    pub links: Vec<Edges>,
}

impl Community {
    pub fn pairs(&self) -> u64 {
        pairs(self.size)
    }
}

/// One thread's part of a [`Community`], with inner edges counted from both ends.
#[derive(Default)]
struct Part {
    sums: Community,
    best: BinaryHeap<(Reverse<Weight>, Node)>,
}

fn most_named(label: usize) -> usize {
    MOST_NAMED[usize::from(label >= MOST_PORTRAITS)]
}

/// The first communities of canonical labels, without nodes that are alone.
pub fn largest(
    graph: &Graph,
    labels: &[u32],
    sizes: &[u32],
    context: &Context,
) -> Result<Vec<Community>> {
    let count = sizes.iter().take(MOST_COMMUNITIES).take_while(|&&size| size > 1).count();
    let empty = |label: usize| Community {
        size: sizes[label].into(),
        links: vec![Edges::default(); label],
        ..Community::default()
    };
    let threads = partition::scan(graph, context, |parts: &mut Vec<Part>, lists, nodes| {
        parts.extend((parts.len()..count).map(|at| Part { sums: empty(at), ..Part::default() }));
        let mut buffer = Buffer::default();
        for node in nodes {
            let label = labels[node as usize] as usize;
            let Some(Part { sums, best }) = parts.get_mut(label) else { continue };
            let before = sums.inner.weight;
            lists.visit_arcs(node, &mut buffer, |neighbours, weights| {
                for (&other, &weight) in neighbours.iter().zip(weights) {
                    let (theirs, edge) =
                        (labels[other as usize] as usize, Edges { count: 1, weight });
                    if theirs == label { &mut sums.inner } else { &mut sums.cut }.add(edge);
                    if let Some(link) = sums.links.get_mut(theirs) {
                        link.add(edge);
                    }
                }
            });
            let rank = (Reverse(sums.inner.weight - before), node);
            if best.len() < most_named(label) {
                best.push(rank);
            } else if let Some(mut worst) = best.peek_mut().filter(|worst| rank < **worst) {
                *worst = rank;
            }
        }
    })?;
    let whole = |label: usize| {
        let (mut all, mut ranks) = (empty(label), Vec::new());
        for Part { sums, best } in threads.iter().filter_map(|parts| parts.get(label)) {
            all.inner.add(sums.inner);
            all.cut.add(sums.cut);
            all.links.iter_mut().zip(&sums.links).for_each(|(link, &more)| link.add(more));
            ranks.extend(best.iter().copied());
        }
        ranks.sort_unstable();
        all.members = ranks.iter().take(most_named(label)).map(|rank| rank.1).collect();
        all.inner = Edges { count: all.inner.count / 2, weight: all.inner.weight / 2 };
        all
    };
    Ok((0..count).map(whole).collect())
}

/// For each pair of a few nodes, the weight of its edge if it has one.
pub type Adjacency = Vec<Vec<Option<Weight>>>;

pub fn adjacency(graph: &Graph, nodes: &[Node], context: &Context) -> Result<Adjacency> {
    let mut rising = nodes.to_vec();
    rising.sort_unstable();
    let mut rows = vec![vec![None; nodes.len()]; nodes.len()];
    for_each_piece(graph, rising.into_iter(), context, |node, neighbours, weights| {
        let row = nodes.iter().position(|&other| other == node).expect("it was asked for");
        for (cell, other) in rows[row].iter_mut().zip(nodes) {
            *cell = cell.or_else(|| neighbours.binary_search(other).ok().map(|at| weights[at]));
        }
        Ok(())
    })?;
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{SmallGraph, run_stage, seeded};

    proptest! {
        #![proptest_config(seeded(30))]

        #[test]
        fn sums_links_and_ranks_match_the_matrix(
            small in SmallGraph::strategy(80),
            draws in prop::collection::vec(0..1000u32, 80),
            groups in 1..20u32,
        ) {
            let (adjacent, n) = (small.matrix(), small.nodes);
            let weight = |u: Node, v: Node| {
                adjacent[u as usize][v as usize].then_some(Weight::from((u + v) % 7) - 2)
            };
            let all = (0..n).flat_map(|u| (0..u).map(move |v| (u, v)));
            let edges: Vec<_> = all.filter_map(|(u, v)| Some((u, v, weight(u, v)?))).collect();
            let graph = Graph::from_weighted_edges(n, edges.iter().copied(), 1.0);
            let labels = partition::canonical((0..n).map(|u| draws[u as usize] % groups.min(n)).collect());
            let sizes = partition::sizes(&labels);
            let sum = |wanted: &dyn Fn(u32, u32) -> bool| {
                let ends = |edge: &(Node, Node, Weight)| [edge.0, edge.1].map(|end| labels[end as usize]);
                let chosen = edges.iter().filter(|edge| { let [a, b] = ends(edge); wanted(a, b) || wanted(b, a) });
                Edges { count: chosen.clone().count() as u64, weight: chosen.map(|edge| edge.2).sum() }
            };

            let found = run_stage(0, |context| largest(&graph, &labels, &sizes, context));
            prop_assert_eq!(found.len(), sizes.iter().filter(|&&size| size > 1).count());
            for (label, community) in (0..).zip(found) {
                let members = || (0..n).filter(|&u| labels[u as usize] == label);
                let mut ranked: Vec<_> = members().collect();
                ranked.sort_by_key(|&u| -members().filter_map(|v| weight(u, v)).sum::<Weight>());
                ranked.truncate(most_named(label as usize));
                let rows: Adjacency = ranked.iter().map(|&u| ranked.iter().map(|&v| weight(u, v)).collect()).collect();
                prop_assert_eq!(run_stage(0, |context| adjacency(&graph, &ranked, context)), rows);
                prop_assert_eq!(community, Community {
                    size: members().count() as u64,
                    inner: sum(&|a, b| a == label && b == label),
                    cut: sum(&|a, b| a == label && b != label),
                    members: ranked,
                    links: (0..label).map(|lower| sum(&|a, b| a == label && b == lower)).collect(),
                });
            }
        }
    }
}
