//! Choosing a set of lists that fit in memory together.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Node;
use super::index::Graph;
use super::node_set::SharedNodeSet;

/// A set's lists are found through 32-bit offsets, one a list.
pub(super) const SLOT_BYTES: usize = 4;
/// Enough nodes that their cache misses overlap.
const NODES_AT_ONCE: usize = 256;

/// Any number of threads may add to it at once.
pub struct Wanted<'a> {
    graph: &'a Graph,
    /// `None` when every list is resident.
    pub(super) nodes: Option<SharedNodeSet>,
    room: AtomicU64,
}

impl<'a> Wanted<'a> {
    pub(super) fn new(graph: &'a Graph, room: Option<u64>) -> Self {
        let nodes = room.map(|_| SharedNodeSet::empty(graph.nodes()));
        Self { graph, nodes, room: AtomicU64::new(room.unwrap_or(0)) }
    }

    pub fn contains(&self, node: Node) -> bool {
        self.nodes.as_ref().is_none_or(|nodes| nodes.contains(node))
    }

    /// Adds the node, or returns false if its list does not fit.
    #[inline]
    pub fn add(&self, node: Node) -> bool {
        self.contains(node) || self.add_all_or_none(&[node])
    }

    /// Adds nodes until one's list does not fit, and returns how many came before that one.
    pub fn add_leading(&self, nodes: &[Node]) -> usize {
        let (mut added, mut missing) = (0, [0; NODES_AT_ONCE]);
        for some in nodes.chunks(NODES_AT_ONCE) {
            let mut count = 0;
            for &node in some {
                missing[count] = node;
                count += usize::from(!self.contains(node));
            }
            missing[..count].iter().for_each(|&node| self.graph.prefetch(node));
            if !self.add_all_or_none(&missing[..count])
                && let Some(refused) = some.iter().position(|&node| !self.add(node))
            {
                return added + refused;
            }
            added += some.len();
        }
        added
    }

    #[inline]
    fn add_all_or_none(&self, nodes: &[Node]) -> bool {
        let Some(set) = &self.nodes else { return true };
        let bytes = |&node: &Node| (self.graph.span(node).len() + SLOT_BYTES) as u64;
        let needed = nodes.iter().map(bytes).sum();
        if self.room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(needed)).is_err() {
            return false;
        }
        let paid_twice: u64 = nodes.iter().filter(|&&node| !set.insert(node)).map(bytes).sum();
        if paid_twice > 0 {
            self.room.fetch_add(paid_twice, Relaxed);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::{SmallGraph, seeded};

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn adding_many_is_adding_one_by_one(
            small in SmallGraph::strategy(200), draws in prop::collection::vec(any::<u32>(), 0..700), room in 0..8_000u64,
        ) {
            let (graph, nodes) = (small.in_memory(), Vec::from_iter(draws.iter().map(|draw| draw % small.nodes)));
            let (mut held, mut used) = (BTreeSet::new(), 0);
            let fitting = nodes.iter().take_while(|&&node| {
                used += if held.insert(node) { graph.span(node).len() + SLOT_BYTES } else { 0 };
                used as u64 <= room
            }).count();
            let wanted = Wanted::new(&graph, Some(room));
            prop_assert_eq!(wanted.add_leading(&nodes), fitting);
            prop_assert!((0..small.nodes).all(|node| wanted.contains(node) == nodes[..fitting].contains(&node)));
        }
    }
}
