//! A partition that is being changed.

use std::hint::select_unpredictable;

use super::Label;
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::{Node, NodeSet};
use crate::{memory, partition};

/// As a target, a new community. It is never a label.
pub const ALONE: Label = Label::MAX;

/// The size that stands for itself and all above.
const LARGE: u8 = u8::MAX;

#[derive(Default)]
pub struct Communities {
    pub labels: Vec<Label>,
    /// By label. Every arc looks one up, so they are kept small enough to stay in the cache.
    sizes: Vec<u8>,
    /// By label: the size if it is [`LARGE`]. Unused labels form a stack, each holding the next here.
    details: Vec<u32>,
    first_unused: Label,
    /// A starting figure, plus the gains of all moves and merges that were weighed.
    pub gained: i64,
}

impl Communities {
    pub fn new(labels: Vec<Label>) -> Self {
        let (mut sizes, mut details) = (memory::zeroed(labels.len()), partition::sizes(&labels));
        details.reserve_exact(labels.len() - details.len());
        details.resize(labels.len(), 0);
        let mut first_unused = ALONE;
        for (label, (size, detail)) in sizes.iter_mut().zip(&mut details).enumerate().rev() {
            *size = (*detail).min(LARGE.into()) as u8;
            *detail = select_unpredictable(*size == 0, first_unused, *detail);
            first_unused = select_unpredictable(*size == 0, label as Label, first_unused);
        }
        Self { labels, sizes, details, first_unused, gained: 0 }
    }

    pub fn nodes(&self) -> u32 {
        self.labels.len() as u32
    }

    #[inline(always)]
    pub fn label(&self, node: Node) -> Label {
        self.labels[node as usize]
    }

    #[inline(always)]
    pub fn size(&self, label: Label) -> u32 {
        match self.sizes[label as usize] {
            LARGE => self.details[label as usize],
            size => size.into(),
        }
    }

    #[inline(always)]
    pub fn prefetch_size(&self, label: Label) {
        memory::prefetch(&self.sizes, label as usize);
    }

    #[inline(always)]
    fn set_size(&mut self, label: Label, size: u32) {
        self.sizes[label as usize] = size.min(LARGE.into()) as u8;
        if size >= LARGE.into() {
            self.details[label as usize] = size;
        }
    }

    /// Moves the node to another community in use or to being [`ALONE`], and returns its label.
    #[inline(always)]
    pub fn relocate(&mut self, node: Node, mut target: Label) -> Label {
        let source = self.label(node);
        let left = self.size(source) - 1;
        self.set_size(source, left);
        if left == 0 {
            self.details[source as usize] = std::mem::replace(&mut self.first_unused, source);
        }
        if target == ALONE {
            target = self.first_unused;
            self.first_unused = self.details[target as usize];
        }
        self.set_size(target, self.size(target) + 1);
        self.labels[node as usize] = target;
        target
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put_array(&self.labels)?;
        writer.put_array(&self.sizes)?;
        writer.put_array(&self.details)?;
        writer.put(self.first_unused)?;
        writer.put(self.gained)
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        Ok(Self {
            labels: reader.get_array()?,
            sizes: reader.get_array()?,
            details: reader.get_array()?,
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

pub fn inner_pairs(labels: &[Label]) -> u64 {
    partition::sizes(labels).into_iter().map(|size| partition::pairs(size.into())).sum()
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
