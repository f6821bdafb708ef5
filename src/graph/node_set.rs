//! A set of nodes, at one bit a node.

use super::Node;
use crate::memory;

#[derive(Clone)]
pub struct NodeSet {
    words: Vec<u32>,
}

impl NodeSet {
    pub fn empty(nodes: u32) -> Self {
        Self { words: memory::zeroed(nodes.div_ceil(32) as usize) }
    }

    pub fn bytes_for(nodes: u32) -> u64 {
        u64::from(nodes.div_ceil(32)) * 4
    }

    pub fn from_words(words: Vec<u32>) -> Self {
        Self { words }
    }

    pub fn words(&self) -> &[u32] {
        &self.words
    }

    #[inline(always)]
    pub fn contains(&self, node: Node) -> bool {
        self.words[node as usize / 32] >> (node % 32) & 1 != 0
    }

    #[inline(always)]
    pub fn insert(&mut self, node: Node) {
        self.words[node as usize / 32] |= 1 << (node % 32);
    }

    #[inline(always)]
    pub fn remove(&mut self, node: Node) {
        self.words[node as usize / 32] &= !(1 << (node % 32));
    }

    pub fn clear(&mut self) {
        self.words.fill(0);
    }

    /// The members in rising order.
    pub fn iter(&self) -> impl Iterator<Item = Node> + '_ {
        self.words
            .iter()
            .enumerate()
            .flat_map(|(at, &word)| set_bits(word).map(move |bit| at as u32 * 32 + bit))
    }
}

pub(super) fn set_bits(mut word: u32) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros());
        word &= word.wrapping_sub(1);
        bit
    })
}
