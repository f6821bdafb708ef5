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
        bit(&self.words, node) != 0
    }

    #[inline(always)]
    pub fn insert(&mut self, node: Node) {
        self.words[node as usize / 32] |= 1 << (node % 32);
    }

    #[inline(always)]
    pub fn remove(&mut self, node: Node) {
        self.words[node as usize / 32] &= !(1 << (node % 32));
    }

    /// Appends those of `nodes` that are members.
    #[inline]
    pub fn select(&self, nodes: &[Node], out: &mut Vec<Node>) {
        #[cfg(target_arch = "x86_64")]
        if super::avx2::available() {
            // SAFETY: the processor has the features that the function enables.
            return unsafe { super::avx2::select(&self.words, nodes, out) };
        }
        select_portable(&self.words, nodes, out);
    }

    /// How many of `nodes` are members.
    #[inline]
    pub fn count_among(&self, nodes: &[Node]) -> u32 {
        #[cfg(target_arch = "x86_64")]
        if super::avx2::available() {
            // SAFETY: the processor has the features that the function enables.
            return unsafe { super::avx2::count(&self.words, nodes) };
        }
        count_portable(&self.words, nodes)
    }

    pub fn insert_all(&mut self, others: &Self) {
        self.words.iter_mut().zip(&others.words).for_each(|(word, other)| *word |= other);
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

#[inline(always)]
fn bit(words: &[u32], node: Node) -> u32 {
    words[node as usize / 32] >> (node % 32) & 1
}

#[inline(always)]
pub(super) fn select_portable(words: &[u32], nodes: &[Node], out: &mut Vec<Node>) {
    for &node in nodes {
        // Pushing and taking back avoids a branch that cannot be predicted.
        let len = out.len() + bit(words, node) as usize;
        out.push(node);
        out.truncate(len);
    }
}

#[inline(always)]
pub(super) fn count_portable(words: &[u32], nodes: &[Node]) -> u32 {
    nodes.iter().map(|&node| bit(words, node)).sum()
}
