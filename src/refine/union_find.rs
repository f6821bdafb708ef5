//! Disjoint sets of nodes, each known by its first member.

use super::communities::singletons;
use crate::graph::Node;

/// No parent is greater than its child.
pub struct UnionFind {
    parents: Vec<Node>,
}

impl UnionFind {
    pub fn new(nodes: u32) -> Self {
        Self { parents: singletons(nodes) }
    }

    pub fn join(&mut self, one: Node, other: Node) {
        let (one, other) = (self.root(one), self.root(other));
        self.parents[one.max(other) as usize] = one.min(other);
    }

    fn root(&mut self, mut node: Node) -> Node {
        while self.parents[node as usize] != node {
            let grandparent = self.parents[self.parents[node as usize] as usize];
            self.parents[node as usize] = grandparent;
            node = grandparent;
        }
        node
    }

    /// For each node, the first member of its set.
    pub fn into_roots(mut self) -> Vec<Node> {
        for node in 0..self.parents.len() {
            self.parents[node] = self.parents[self.parents[node] as usize];
        }
        self.parents
    }
}
