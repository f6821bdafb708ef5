//! A partition that is being changed, with each community's total size.

use super::Label;
use super::amounts::Amounts;
use super::level::{Level, Sizes};
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::{Node, NodeSet};
use crate::memory;

/// As a target, a new community. It is never a label.
pub const ALONE: Label = Label::MAX;

/// The total that stands for itself and all above.
const LARGE: u8 = u8::MAX;
/// In nodes.
const PREFETCH_AHEAD: usize = 24;

/// A label whose total is zero is free. Nodes of size zero may still have it, but they have no
/// weight either, so no gain depends on them.
pub struct Communities {
    pub labels: Vec<Label>,
    /// By label, if nodes have unit sizes. Every arc looks one up, and these stay in the cache.
    small_totals: Vec<u8>,
    /// By label: all totals, or else those that are [`LARGE`].
    totals: Amounts,
    /// Where the search for a free label goes on.
    cursor: Label,
}

impl Communities {
    pub fn new(level: &Level, labels: Vec<Label>) -> Self {
        let small = if matches!(level.sizes, Sizes::Unit) { labels.len() } else { 0 };
        let mut communities = Self {
            labels: Vec::new(),
            small_totals: memory::zeroed(small),
            totals: Amounts::zeroed(labels.len(), level.total_size),
            cursor: 0,
        };
        for (node, &label) in labels.iter().enumerate() {
            labels.get(node + PREFETCH_AHEAD).inspect(|&&later| communities.prefetch_total(later));
            communities.set_total(label, communities.total(label) + level.size(node as Node));
        }
        Self { labels, ..communities }
    }

    pub fn nodes(&self) -> u32 {
        self.labels.len() as u32
    }

    #[inline(always)]
    pub fn label(&self, node: Node) -> Label {
        self.labels[node as usize]
    }

    #[inline(always)]
    pub fn total(&self, label: Label) -> u64 {
        match self.small_totals.get(label as usize) {
            None | Some(&LARGE) => self.totals.get(label),
            Some(&small) => small.into(),
        }
    }

    #[inline(always)]
    pub fn prefetch_total(&self, label: Label) {
        if self.small_totals.is_empty() {
            self.totals.prefetch(label);
        } else {
            memory::prefetch(&self.small_totals, label as usize);
        }
    }

    #[inline(always)]
    pub fn prefetch_totals(&self, labels: &[Label]) {
        let labels = labels.iter().map(|&label| label as usize);
        match (&self.small_totals[..], &self.totals) {
            ([], Amounts::Narrow(all)) => labels.for_each(|at| memory::prefetch(all, at)),
            ([], Amounts::Wide(all)) => labels.for_each(|at| memory::prefetch(all, at)),
            (small, _) => labels.for_each(|at| memory::prefetch(small, at)),
        }
    }

    /// Fills `out` with the totals of `labels`, which is [`total`](Self::total) without its tests.
    #[inline(always)]
    pub fn look_up_totals(&self, labels: &[Label], out: &mut [f32]) {
        let pairs = out.iter_mut().zip(labels.iter().map(|&label| label as usize));
        match (&self.small_totals[..], &self.totals) {
            ([], Amounts::Narrow(all)) => pairs.for_each(|(out, at)| *out = all[at] as f32),
            ([], Amounts::Wide(all)) => pairs.for_each(|(out, at)| *out = all[at] as i64 as f32),
            (small, _) => pairs.for_each(|(out, at)| {
                *out = match small[at] {
                    LARGE => self.totals.get(at as Label) as f32,
                    small => small.into(),
                }
            }),
        }
    }

    #[inline(always)]
    fn set_total(&mut self, label: Label, total: u64) {
        if let Some(small) = self.small_totals.get_mut(label as usize) {
            *small = total.min(LARGE.into()) as u8;
            if *small < LARGE {
                return;
            }
        }
        self.totals.set(label, total);
    }

    /// Moves a node of this size to another community or to being [`ALONE`], and returns its label.
    #[inline(always)]
    pub fn relocate(&mut self, node: Node, size: u64, mut target: Label) -> Label {
        let source = self.label(node);
        self.set_total(source, self.total(source) - size);
        if target == ALONE {
            target = if self.total(node) == 0 { node } else { self.free_label() };
        }
        self.set_total(target, self.total(target) + size);
        self.labels[node as usize] = target;
        target
    }

    /// There is one while a node is in no community.
    fn free_label(&mut self) -> Label {
        while self.total(self.cursor) != 0 {
            self.cursor = if self.cursor + 1 < self.nodes() { self.cursor + 1 } else { 0 };
        }
        self.cursor
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put_array(&self.labels)?;
        writer.put(self.cursor)
    }

    pub fn read(level: &Level, reader: &mut Reader) -> Result<Self> {
        let (labels, cursor) = (reader.get_array()?, reader.get()?);
        Ok(Self { cursor, ..Self::new(level, labels) })
    }
}

pub fn singletons(nodes: u32) -> Vec<Label> {
    let mut labels = memory::zeroed(nodes as usize);
    labels.iter_mut().zip(0..).for_each(|(label, node)| *label = node);
    labels
}

pub fn copy_of(labels: &[Label]) -> Vec<Label> {
    let mut copy = memory::zeroed(labels.len());
    copy.copy_from_slice(labels);
    copy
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
