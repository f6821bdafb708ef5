//! Where should one node go?

use std::hint::select_unpredictable;

use super::label_counts::LabelCounts;
use crate::refine::Label;
use crate::refine::communities::ALONE;
use crate::refine::objective::Objective;
use crate::refine::random::Draw;

/// A rank is a saving followed by this many random bits, which break ties. Then the highest label wins.
pub const TIE_BITS: u32 = 9;
/// Being alone wins its ties: a lone node is free to be picked, which anneals faster.
pub const RANK_OF_ALONE: i32 = (1 << TIE_BITS) - 1;
pub const TIE_MULTIPLIER: u32 = 0x9e37_79b1;

/// The best place for a node other than its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    pub target: Label,
    /// What moving saves against staying.
    pub gain: i64,
}

/// Finds a [`Choice`] in one pass over the neighbours, without a branch. A community's saving only
/// rises as its links are counted, so the running best ends as the best.
#[derive(Clone, Copy)]
pub struct Chooser {
    pub objective: Objective,
    pub source: Label,
    pub salt: u32,
    companions: u32,
    pub source_links: u64,
    pub target: Label,
    pub rank: i64,
}

impl Chooser {
    /// For a node in `source`, which has `size` members.
    #[inline(always)]
    pub fn new(objective: Objective, source: Label, size: u32, draw: Draw) -> Self {
        let rank = select_unpredictable(size == 1, i64::MIN, RANK_OF_ALONE.into());
        let (salt, companions) = (draw.0 as u32, size - 1);
        Self { objective, source, salt, companions, source_links: 0, target: ALONE, rank }
    }

    #[inline(always)]
    pub fn offer(&mut self, label: Label, links: u64, size: u32) {
        let own = label == self.source;
        self.source_links = select_unpredictable(own, links, self.source_links);
        let tie = (label ^ self.salt).wrapping_mul(TIE_MULTIPLIER) >> (32 - TIE_BITS);
        let rank = self.objective.joining(links, size) << TIE_BITS | i64::from(tie);
        self.consider(label, select_unpredictable(own, i64::MIN, rank));
    }

    #[inline(always)]
    pub fn consider(&mut self, label: Label, rank: i64) {
        let better = rank + i64::from(label > self.target) > self.rank;
        self.target = select_unpredictable(better, label, self.target);
        self.rank = self.rank.max(rank);
    }

    /// Offers a node's neighbours: the first `degree` of `labels`, and their communities' `sizes`.
    #[inline(always)]
    pub fn offer_all(
        &mut self,
        counts: &mut LabelCounts,
        labels: &[Label],
        sizes: &[u32],
        degree: usize,
    ) {
        let mut counter = counts.counter(degree);
        for (&label, &size) in labels[..degree].iter().zip(sizes) {
            self.offer(label, counter.add(label), size);
        }
    }

    #[inline(always)]
    pub fn finish(self) -> Choice {
        let staying = self.objective.joining(self.source_links, self.companions);
        Choice { target: self.target, gain: (self.rank >> TIE_BITS) - staying }
    }
}
