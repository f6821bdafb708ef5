//! The nodes of each community, at 4 bytes a node and 4 a community.

use super::labels::sizes_of_first;
use crate::graph::Node;
use crate::memory;

pub struct Members {
    /// By community, and then by node.
    pub nodes: Vec<Node>,
    /// Where each community starts among them, and where the last ends.
    pub starts: Vec<u32>,
}

impl Members {
    pub fn of(labels: &[u32]) -> Self {
        Self::of_first(labels, u32::MAX)
    }

    /// Leaves out the communities from `count` on.
    pub fn of_first(labels: &[u32], count: u32) -> Self {
        let mut starts = sizes_of_first(labels, count);
        let mut end = 0;
        for size in &mut starts {
            end += *size;
            *size = end;
        }
        let mut nodes = memory::zeroed(end as usize);
        for (node, &label) in labels.iter().enumerate().rev() {
            if let Some(start) = starts.get_mut(label as usize) {
                *start -= 1;
                nodes[*start as usize] = node as Node;
            }
        }
        starts.reserve_exact(1);
        starts.push(end);
        Self { nodes, starts }
    }

    pub fn communities(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    pub fn get(&self, community: u32) -> &[Node] {
        &self.nodes
            [self.starts[community as usize] as usize..self.starts[community as usize + 1] as usize]
    }

    pub fn prefetch(&self, community: u32) {
        memory::prefetch(&self.starts, community as usize);
    }

    pub fn size(&self, community: u32) -> u64 {
        u64::from(self.starts[community as usize + 1] - self.starts[community as usize])
    }
}
