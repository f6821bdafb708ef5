//! The nodes of each community, at 4 bytes a node and 4 a community.

use crate::graph::Node;
use crate::memory;

pub struct Members {
    nodes: Vec<Node>,
    starts: Vec<u32>,
}

impl Members {
    pub fn of(labels: &[u32]) -> Self {
        let count = labels.iter().max().map_or(0, |&last| last as usize + 1);
        let (mut nodes, mut starts) =
            (memory::zeroed(labels.len()), memory::zeroed::<u32>(count + 1));
        labels.iter().for_each(|&label| starts[label as usize] += 1);
        (1..=count).for_each(|label| starts[label] += starts[label - 1]);
        for (node, &label) in labels.iter().enumerate().rev() {
            starts[label as usize] -= 1;
            nodes[starts[label as usize] as usize] = node as Node;
        }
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
