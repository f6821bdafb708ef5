//! What is known of a pair's weight before its inner edges are counted.

use super::{HEAVIEST, weight};
use crate::graph::Node;

/// A node that shares a neighbour with the centre.
#[derive(Clone, Copy)]
pub struct Partner {
    pub node: Node,
    pub common: u32,
    pub adjacent: bool,
}

impl Partner {
    /// Its weight if the common neighbours share no edge.
    #[inline]
    pub fn lightest(&self) -> u64 {
        weight(self.common, 0, self.adjacent)
    }

    /// Its weight if they share every edge.
    #[inline]
    pub fn heaviest(&self) -> u64 {
        let common = u64::from(self.common);
        weight(self.common, common * common.saturating_sub(1) / 2, self.adjacent).min(HEAVIEST)
    }
}
