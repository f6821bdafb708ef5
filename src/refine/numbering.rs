//! Numbers some communities from 0 in the order of their labels, at a quarter of a byte a node.

use super::Label;
use super::communities::ALONE;
use crate::graph::{Node, NodeSet};

pub struct Numbering {
    /// For each 32 labels, those that have a number, and the first of these numbers.
    words: Vec<(u32, u32)>,
    count: u32,
}

impl Numbering {
    /// Of the communities that have several members, or one that is `kept`.
    pub fn of(labels: &[Label], kept: impl Fn(Node) -> bool) -> Self {
        // For each 32 labels, those that were met and those that count.
        let mut words = vec![(0u32, 0u32); NodeSet::bytes_for(labels.len() as u32) as usize / 4];
        for (&label, node) in labels.iter().zip(0..) {
            if let Some((met, counted)) = words.get_mut(label as usize / 32) {
                let bit = 1 << (label % 32);
                *counted |= if kept(node) { bit } else { *met & bit };
                *met |= bit;
            }
        }
        let mut count = 0;
        for word in &mut words {
            *word = (word.1, count);
            count += word.0.count_ones();
        }
        Self { words, count }
    }

    pub fn count(&self) -> u32 {
        self.count
    }

    /// The community's number, or [`ALONE`] if it has none.
    #[inline(always)]
    pub fn get(&self, label: Label) -> u32 {
        let (counted, first) = self.words.get(label as usize / 32).copied().unwrap_or_default();
        let bit = 1 << (label % 32);
        if counted & bit == 0 { ALONE } else { first + (counted & (bit - 1)).count_ones() }
    }
}
