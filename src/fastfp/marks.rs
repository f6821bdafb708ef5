//! A few marked nodes at a time, in a graph of any size.
//!
//! On a large graph every lookup in a bit a node misses the cache. So a small filter answers for
//! nearly all unmarked nodes.

use std::hint::select_unpredictable;

use crate::graph::{Node, NodeSet};

/// The filter has a bit for each remainder by this.
const FILTER_BITS: u32 = 1 << 18;
/// Up to here the filter costs more than the misses that it saves.
const MOST_WITHOUT_FILTER: u32 = 1 << 23;

pub struct Marks {
    nodes: NodeSet,
    filter: Option<NodeSet>,
}

impl Marks {
    pub fn new(nodes: u32) -> Self {
        let filter = (nodes > MOST_WITHOUT_FILTER).then(|| NodeSet::empty(FILTER_BITS));
        Self { nodes: NodeSet::empty(nodes), filter }
    }

    pub fn bytes_for(nodes: u32) -> u64 {
        NodeSet::bytes_for(nodes)
            + NodeSet::bytes_for(if nodes > MOST_WITHOUT_FILTER { FILTER_BITS } else { 0 })
    }

    #[inline]
    pub fn set(&mut self, nodes: &[Node]) {
        nodes.iter().for_each(|&node| self.nodes.insert(node));
        if let Some(filter) = &mut self.filter {
            nodes.iter().for_each(|&node| filter.insert(node % FILTER_BITS));
        }
    }

    /// `nodes` are all that were set.
    #[inline]
    pub fn clear(&mut self, nodes: &[Node]) {
        nodes.iter().for_each(|&node| self.nodes.remove(node));
        if let Some(filter) = &mut self.filter {
            nodes.iter().for_each(|&node| filter.remove(node % FILTER_BITS));
        }
    }

    /// How many of `nodes` are marked.
    #[inline]
    pub fn count_among(&self, nodes: &[Node]) -> u32 {
        let Some(filter) = &self.filter else {
            return nodes.iter().map(|&node| u32::from(self.nodes.contains(node))).sum();
        };
        let is_marked = |node: Node| {
            let maybe = filter.contains(node % FILTER_BITS);
            maybe & self.nodes.contains(select_unpredictable(maybe, node, 0))
        };
        nodes.iter().map(|&node| u32::from(is_marked(node))).sum()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    /// Many share a bit of the filter.
    fn nodes() -> impl Strategy<Value = Vec<Node>> {
        prop::collection::vec(
            (0..4u32, 0..8u32).prop_map(|(lap, at)| lap * FILTER_BITS + at),
            0..20,
        )
    }

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn counts_match_a_search_with_and_without_the_filter(uses in prop::collection::vec((nodes(), nodes()), 1..5)) {
            let mut both = [Marks::new(4 * FILTER_BITS), Marks::new(64 * FILTER_BITS)];
            prop_assert!(both[0].filter.is_none() && both[1].filter.is_some());
            for (marked, asked) in &uses {
                let expected = asked.iter().filter(|node| marked.contains(node)).count();
                for marks in &mut both {
                    marks.set(marked);
                    prop_assert_eq!(marks.count_among(asked) as usize, expected);
                    marks.clear(marked);
                }
            }
        }
    }
}
