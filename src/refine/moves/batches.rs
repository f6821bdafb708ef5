//! Cuts a window into batches of about a ninth of its nodes, which are seldom neighbours.
//!
//! Where neighbours have close numbers, a batch takes single nodes at equal steps. Elsewhere it takes
//! runs of them, which share their cache lines. Each node is in just one batch.

use std::ops::Range;

use crate::graph::{Buffer, Lists, Node};
use crate::refine::random::Draw;

/// Drawn anew for each window, with the step from batch to batch. No step shares a factor with a
/// stride, so every batch is visited.
const STRIDES: [u32; 4] = [7, 8, 9, 11];
const STEPS: [u32; 4] = [1, 5, 13, 17];
const RUN: u32 = 64;
/// Runs are taken unless more than so many of the sampled nodes have a neighbour within a run.
const SAMPLED: u32 = 64;
const MOST_CLOSE: usize = 4;

/// Some of every `stride`th run of nodes from `first` on.
pub struct Batch {
    pub first: Node,
    pub stride: u32,
    /// A power of two.
    pub run: u32,
    pub places: Range<u32>,
}

impl Batch {
    /// In the order in which they are swept.
    pub fn all_of(
        window: Range<Node>,
        lists: &Lists,
        buffer: &mut Buffer,
        draw: Draw,
    ) -> Vec<Self> {
        let is_close = |at: &u32| {
            let node = window.start + draw.at(3 + at).below(window.end - window.start);
            let (near, mut found) = (node.saturating_sub(RUN)..node.saturating_add(RUN), false);
            lists.visit_neighbours(node, buffer, |piece| {
                found |= piece.iter().any(|to| near.contains(to))
            });
            found
        };
        let has_runs = window.len() as u32 >= SAMPLED * RUN
            && (0..SAMPLED).filter(is_close).nth(MOST_CLOSE).is_none();
        Self::with_runs_of(if has_runs { RUN } else { 1 }, window, draw)
    }

    fn with_runs_of(run: u32, window: Range<Node>, draw: Draw) -> Vec<Self> {
        let stride = STRIDES[draw.at(0u32).below(STRIDES.len() as u32) as usize];
        let (offset, step) = (draw.at(1u32).below(stride), STEPS[draw.at(2u32).below(4) as usize]);
        let batch = |at: u32| {
            let first = window.start.saturating_add((offset + at * step) % stride * run);
            let (span, period) = (window.end.saturating_sub(first), stride * run);
            Self { first, stride, run, places: 0..span / period * run + (span % period).min(run) }
        };
        (0..stride).map(batch).filter(|batch| !batch.places.is_empty()).collect()
    }

    #[inline(always)]
    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        let (first, stride, within) = (self.first, self.stride, self.run - 1);
        self.places.clone().map(move |place| first + (place & !within) * stride + (place & within))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn each_node_is_in_one_batch(
            start in prop_oneof![0..99u32, Just(Node::MAX - 3000)], nodes in 1..=3000u32,
            run in prop::sample::select(vec![1, RUN]), draw: u64,
        ) {
            let batches = Batch::with_runs_of(run, start..start + nodes, Draw(draw));
            let mut found = Vec::from_iter(batches.iter().flat_map(Batch::nodes));
            found.sort_unstable();
            prop_assert_eq!(found, Vec::from_iter(start..start + nodes));
        }
    }
}
