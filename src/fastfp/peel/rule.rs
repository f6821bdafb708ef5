//! The peel's rule, and the communities that it has made so far.

use crate::fastfp::threshold::pair::Pair;
use crate::graph::{Node, NodeSet};

/// The label of a node that no community has taken.
pub const FREE: u32 = u32::MAX;

pub struct Communities {
    pub labels: Vec<u32>,
    pub count: u32,
    /// The nodes not yet taken, but for those with fewer than two neighbours, which never are.
    pub free: NodeSet,
    /// The free nodes that have been weighed.
    pub weighed: NodeSet,
}

impl Communities {
    /// The rule, for the next pair by falling weight: if both its ends are free, they and their free
    /// common neighbours become the next community. Returns whether they did.
    pub fn peel(
        &mut self,
        pair: Pair,
        common_neighbours: impl FnOnce(&NodeSet) -> Vec<Node>,
    ) -> bool {
        if !pair.ends().iter().all(|&end| self.free.contains(end)) {
            return false;
        }
        for node in pair.ends().into_iter().chain(common_neighbours(&self.free)) {
            if self.free.contains(node) {
                self.labels[node as usize] = self.count;
                self.free.remove(node);
                self.weighed.remove(node);
            }
        }
        self.count += 1;
        true
    }

    /// The nodes left free follow alone, in node order.
    pub fn into_labels(mut self) -> Vec<u32> {
        let left_free = self.labels.iter_mut().filter(|label| **label == FREE);
        left_free.zip(self.count..).for_each(|(label, alone)| *label = alone);
        self.labels
    }
}
