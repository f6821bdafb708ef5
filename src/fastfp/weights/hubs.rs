//! What is worth working out once about the few nodes that most wedges run through:
//! which of them are adjacent, and their shortlists.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::shortlists::{Shortlist, Shortlists, Stretch};
use crate::error::Result;
use crate::graph::{Buffer, Graph, Lists, Node, NodeSet};

/// Lists are prefetched so many at a time, which lets the misses on the way to them overlap.
pub const BURST: usize = 32;
/// Shorter lists are read about as fast as they are looked up here.
const LEAST_DEGREE: u32 = 256;
/// Their adjacency matrix takes 2 MiB.
const MOST_IN_MATRIX: usize = 4096;
/// With its rank and the bounds of its shortlist.
const BYTES_EACH: u64 = 32 + Shortlists::BYTES_EACH;

pub struct Hubs {
    /// By falling degree. A hub's place here is its rank.
    nodes: Vec<Node>,
    ranks: FxHashMap<Node, u32>,
    in_matrix: usize,
    matrix: Vec<u64>,
    shortlists: Shortlists,
}

impl Hubs {
    /// Takes as many of the largest hubs as `memory` holds.
    pub fn find(lists: &mut Lists, memory: u64) -> Result<Self> {
        let graph = lists.graph();
        let matrix_bytes = (memory / 4).min((MOST_IN_MATRIX * MOST_IN_MATRIX / 8) as u64);
        let most_listed = ((memory - matrix_bytes) * 3 / 4 / 4).min(u32::MAX.into());
        let nodes =
            largest(graph, ((memory - matrix_bytes) / 4 / BYTES_EACH) as usize, most_listed);
        let ranks: FxHashMap<Node, u32> = nodes.iter().copied().zip(0..).collect();

        let wanted = lists.wanted();
        let most_in_matrix = (8 * matrix_bytes).isqrt() as usize;
        let in_matrix =
            nodes.iter().take(most_in_matrix).take_while(|&&hub| wanted.add(hub)).count();
        lists.load(&wanted)?;
        let mut members = NodeSet::empty(graph.nodes());
        nodes[..in_matrix].iter().for_each(|&hub| members.insert(hub));
        let row_words = in_matrix.div_ceil(64);
        let mut matrix = vec![0; in_matrix * row_words];
        matrix.par_chunks_mut(row_words.max(1)).zip(&nodes).for_each_init(
            <(Buffer, Vec<Node>)>::default,
            |(buffer, found), (row, &hub)| {
                lists.visit_neighbours(hub, buffer, |piece| members.select(piece, found));
                found
                    .drain(..)
                    .map(|other| ranks[&other] as usize)
                    .for_each(|rank| row[rank / 64] |= 1 << (rank % 64));
            },
        );

        let arcs: u64 = nodes.iter().map(|&hub| u64::from(graph.degree(hub))).sum();
        let shortlists = Shortlists::new(most_listed.min(arcs) as u32);
        Ok(Self { nodes, ranks, in_matrix, matrix, shortlists })
    }

    /// Whether two nodes are adjacent, if that is known.
    #[inline]
    pub fn adjacent(&self, u: Node, v: Node) -> Option<bool> {
        let rank = |node| {
            self.ranks.get(&node).map(|&rank| rank as usize).filter(|&rank| rank < self.in_matrix)
        };
        let (row, column) = (rank(u)?, rank(v)?);
        Some(self.matrix[row * self.in_matrix.div_ceil(64) + column / 64] >> (column % 64) & 1 != 0)
    }

    /// Appends the position in the sorted `nodes` of each neighbour of `node`.
    pub fn find_among(
        &self,
        lists: &Lists,
        node: Node,
        nodes: &[Node],
        buffer: &mut Buffer,
        out: &mut Vec<u32>,
    ) {
        match *nodes {
            [other] if let Some(edge) = self.adjacent(node, other) => out.extend(edge.then_some(0)),
            _ => lists.find(node, nodes, buffer, out),
        }
    }

    /// Makes the shortlists that scans from `centres` will use often.
    pub fn shortlist(
        &mut self,
        lists: &Lists,
        among: &NodeSet,
        stretch: Option<Stretch>,
        centres: impl Iterator<Item = Node>,
    ) {
        let arcs = centres.map(|centre| u64::from(lists.graph().degree(centre))).sum();
        self.shortlists.fill(lists, &self.nodes, among, stretch, arcs);
    }

    /// The part of the node's shortlist that counts for `centre` and lies in `range`, if it has one.
    #[inline]
    pub fn shortlist_of(
        &self,
        node: Node,
        degree: u32,
        centre: Node,
        range: Range<Node>,
    ) -> Option<Shortlist<'_>> {
        if degree < self.shortlists.least_degree {
            return None;
        }
        self.shortlists.get(*self.ranks.get(&node)?, centre, range)
    }

    /// Starts loading the lists of `nodes` into the processor's cache, or their shortlists if they have
    /// any. It reads their places, so prefetch those some steps before.
    #[inline]
    pub fn prefetch(&self, lists: &Lists, nodes: &[Node]) {
        lists.prefetch_slots(nodes);
        for &node in nodes {
            let is_hub = lists.graph().degree(node) >= self.shortlists.least_degree;
            if !(is_hub
                && self.ranks.get(&node).is_some_and(|&rank| self.shortlists.prefetch(rank)))
            {
                lists.prefetch(node);
            }
        }
    }
}

/// The `most` largest hubs that have no more than `most_degree` neighbours, by falling degree.
fn largest(graph: &Graph, most: usize, most_degree: u64) -> Vec<Node> {
    let degrees = u64::from(LEAST_DEGREE)..=most_degree;
    let mut nodes: Vec<Node> =
        (0..graph.nodes()).filter(|&node| degrees.contains(&graph.degree(node).into())).collect();
    nodes.par_sort_unstable_by_key(|&node| (std::cmp::Reverse(graph.degree(node)), node));
    nodes.truncate(most);
    nodes.shrink_to_fit();
    nodes
}
