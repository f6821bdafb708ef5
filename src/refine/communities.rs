//! A partition that is being changed.

use super::Label;
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::{Node, NodeSet};
use crate::memory;

/// As a target, a new community. It is never a label.
pub const ALONE: Label = Label::MAX;

#[derive(Default)]
pub struct Communities {
    pub labels: Vec<Label>,
    /// By label. Unused labels form a stack, each holding the next in place of a size.
    pub sizes: Vec<u32>,
    first_unused: Label,
    /// The sum of the gains of all moves and merges so far.
    pub gained: i64,
}

impl Communities {
    pub fn new(labels: Vec<Label>) -> Self {
        let mut sizes = sizes_of(&labels);
        let mut first_unused = ALONE;
        for (label, size) in sizes.iter_mut().enumerate().rev() {
            let unused = *size == 0;
            *size = if unused { first_unused } else { *size };
            first_unused = if unused { label as Label } else { first_unused };
        }
        Self { labels, sizes, first_unused, gained: 0 }
    }

    pub fn nodes(&self) -> u32 {
        self.labels.len() as u32
    }

    #[inline(always)]
    pub fn label(&self, node: Node) -> Label {
        self.labels[node as usize]
    }

    /// The label must be in use.
    #[inline(always)]
    pub fn size(&self, label: Label) -> u32 {
        self.sizes[label as usize]
    }

    /// Moves the node to another community in use or to being [`ALONE`], and returns its label.
    #[inline(always)]
    pub fn relocate(&mut self, node: Node, mut target: Label) -> Label {
        let source = self.label(node);
        self.sizes[source as usize] -= 1;
        if self.size(source) == 0 {
            self.sizes[source as usize] = std::mem::replace(&mut self.first_unused, source);
        }
        if target == ALONE {
            target = self.first_unused;
            self.first_unused = std::mem::take(&mut self.sizes[target as usize]);
        }
        self.sizes[target as usize] += 1;
        self.labels[node as usize] = target;
        target
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put_array(&self.labels)?;
        writer.put_array(&self.sizes)?;
        writer.put(self.first_unused)?;
        writer.put(self.gained)
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        Ok(Self {
            labels: reader.get_array()?,
            sizes: reader.get_array()?,
            first_unused: reader.get()?,
            gained: reader.get()?,
        })
    }
}

pub fn singletons(nodes: u32) -> Vec<Label> {
    let mut labels = memory::zeroed(nodes as usize);
    labels.iter_mut().zip(0..).for_each(|(label, node)| *label = node);
    labels
}

fn sizes_of(labels: &[Label]) -> Vec<u32> {
    let mut sizes = memory::zeroed(labels.len());
    labels.iter().for_each(|&label| sizes[label as usize] += 1);
    sizes
}

pub fn inner_pairs(labels: &[Label]) -> u64 {
    sizes_of(labels).into_iter().map(|size| pairs_among(size.into())).sum()
}

pub fn pairs_among(nodes: u64) -> u64 {
    nodes * nodes.saturating_sub(1) / 2
}

/// Labels each community by its first member.
pub fn label_by_first_member(labels: &mut [Label]) {
    let mut first = memory::filled(labels.len(), ALONE);
    for (label, node) in labels.iter_mut().zip(0..) {
        let first = &mut first[*label as usize];
        *first = node.min(*first);
        *label = *first;
    }
}

pub fn full_set(nodes: u32) -> NodeSet {
    NodeSet::from_words(vec![u32::MAX; nodes.div_ceil(32) as usize])
}
