//! Keeping the nodes of an array that are in a large set, or that may be among a few others.

use std::ops::Range;

use super::Node;
use super::bits::bit;

pub struct Sieve<'a> {
    /// The large set's bits. It is empty if there is none.
    pub(super) words: &'a [u32],
    /// A bit for each remainder by 1,024, which is what two vector registers hold.
    pub(super) remainders: [u32; 32],
    pub(super) range: Range<Node>,
}

impl<'a> Sieve<'a> {
    /// It passes nothing outside `range`.
    #[inline]
    pub fn new(words: &'a [u32], range: Range<Node>) -> Self {
        Self { words, remainders: [0; 32], range }
    }

    /// Lets these nodes pass, and some others.
    #[inline]
    pub fn admit(&mut self, nodes: &[Node]) {
        nodes.iter().for_each(|node| self.remainders[*node as usize / 32 % 32] |= 1 << (node % 32));
    }

    /// Moves the nodes that pass to the front, each with its tag, and returns their number.
    #[inline]
    pub fn retain(&self, nodes: &mut [Node], tags: &mut [u32]) -> usize {
        #[cfg(target_arch = "x86_64")]
        if super::avx512::available() {
            // SAFETY: the processor has the features that the function enables.
            return unsafe { super::avx512_lookup::retain(self, nodes, tags) };
        }
        self.retain_portable(nodes, tags)
    }

    pub(super) fn retain_portable(&self, nodes: &mut [Node], tags: &mut [u32]) -> usize {
        let (mut kept, tags) = (0, &mut tags[..nodes.len()]);
        for at in 0..nodes.len() {
            let node = nodes[at];
            let in_set = if self.words.is_empty() { 0 } else { bit(self.words, node) };
            (nodes[kept], tags[kept]) = (node, tags[at]);
            kept += usize::from(
                (in_set | bit(&self.remainders, node % 1024) != 0) & self.range.contains(&node),
            );
        }
        kept
    }
}
