//! The node whose pairs are being weighed, and its neighbours.

use crate::graph::{Buffer, Lists, Node};

#[derive(Default)]
pub struct Centre {
    pub node: Node,
    /// The neighbours in rising order, without those that have no other.
    pub middles: Vec<Node>,
    /// The position among them of one with the longest list.
    pub longest: usize,
    /// The entries of their lists.
    pub wedges: u64,
}

impl Centre {
    pub fn move_to(&mut self, lists: &Lists, node: Node, buffer: &mut Buffer) {
        let graph = lists.graph();
        let middles = &mut self.middles;
        middles.clear();
        middles.reserve_exact(graph.degree(node) as usize);
        lists.visit_neighbours(node, buffer, |piece| middles.extend_from_slice(piece));
        let (mut kept, mut longest, mut wedges) = (0, 0, 0);
        for at in 0..middles.len() {
            let (middle, degree) = (middles[at], u64::from(graph.degree(middles[at])));
            middles[kept] = middle;
            longest = longest.max(degree << 32 | kept as u64);
            wedges += degree;
            kept += usize::from(degree > 1);
        }
        middles.truncate(kept);
        (self.node, self.longest, self.wedges) = (node, longest as u32 as usize, wedges);
    }
}
