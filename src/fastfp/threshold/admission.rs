//! The order in which nodes are first weighed: by the heaviest pair that each could have.
//!
//! No pair of u outweighs `2 deg(u) + triangles(u)`: a partner that gains 1 by being adjacent loses 2
//! by not being a common neighbour. So u can wait until the peel comes down to that weight, and by
//! then it has often been taken and is never weighed at all.

use rayon::prelude::*;

use super::pair::Pair;
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::{Graph, Node};

/// Stands for any bound that does not fit in 32 bits.
const UNBOUNDED: u32 = u32::MAX;

pub struct Admission {
    /// The next node is the last. Among equal bounds the larger goes first, so that it is the
    /// smaller that lists a pair, and nodes with the same neighbours do not all list the same few.
    waiting: Vec<Node>,
    /// Each distinct bound, rising, with the place in `waiting` where it starts.
    levels: Vec<[u32; 2]>,
}

impl Admission {
    pub fn by_bound(graph: &Graph, triangles: Vec<u64>, threshold: u64) -> Self {
        let mut keys = triangles;
        keys.par_iter_mut().enumerate().for_each(|(node, key)| {
            let degree = u64::from(graph.degree(node as Node));
            let bound = 2 * degree + *key;
            *key = if degree < 2 || bound < threshold {
                0
            } else {
                bound.min(UNBOUNDED.into()) << 32 | node as u64
            };
        });
        keys.retain(|&key| key != 0);
        keys.par_sort_unstable();
        let mut levels: Vec<[u32; 2]> = Vec::new();
        for (at, key) in (0..).zip(&keys) {
            let bound = (key >> 32) as u32;
            if levels.last().is_none_or(|level| level[0] != bound) {
                levels.push([bound, at]);
            }
        }
        Self { waiting: keys.iter().map(|&key| key as Node).collect(), levels }
    }

    /// Every node that can have a pair, with nothing known of the weights.
    pub fn unbounded(graph: &Graph) -> Self {
        Self {
            waiting: (0..graph.nodes()).filter(|&node| graph.degree(node) > 1).collect(),
            levels: vec![[UNBOUNDED, 0]],
        }
    }

    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    /// Gives the nodes that come before the last `left` the highest bound, so that they go by
    /// falling node. Nodes that are close in that order tend to read the same lists.
    pub fn begin_round(&mut self, left: usize) {
        if let Some(&[highest, _]) = self.levels.last().filter(|_| left < self.waiting.len()) {
            self.waiting[left..].par_sort_unstable();
            self.levels.retain(|level| (level[1] as usize) < left);
            self.levels.push([highest, left as u32]);
        }
    }

    /// The waiting nodes but for the last `left`, next first.
    pub fn upcoming(&self, left: usize) -> impl Iterator<Item = Node> + Clone + '_ {
        self.waiting[left..].iter().rev().copied()
    }

    /// Removes the next node if it passes the test.
    pub fn pop_if(&mut self, test: impl FnOnce(Node) -> bool) -> Option<Node> {
        let node = self.waiting.pop_if(|node| test(*node))?;
        self.levels.pop_if(|level| level[1] as usize == self.waiting.len());
        Some(node)
    }

    /// No waiting node has a pair before this.
    pub fn frontier(&self) -> Pair {
        match self.levels.last().filter(|_| !self.waiting.is_empty()) {
            None => Pair::LAST,
            Some([UNBOUNDED, _]) => Pair::FIRST,
            Some(&[bound, _]) => Pair::start_of_bucket(bound.into()),
        }
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put_array(&self.waiting)?;
        writer.put_array(&self.levels)
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        Ok(Self { waiting: reader.get_array()?, levels: reader.get_array()? })
    }
}
