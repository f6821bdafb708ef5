//! Where should one node go?

use std::hint::select_unpredictable;

use super::Label;
use super::communities::{ALONE, Communities};
use super::objective::Objective;
use super::random::Draw;
use super::scanner::Worker;
use crate::graph::{Lists, Node};

/// The random bits below a saving that break ties.
const TIE_BITS: u32 = 9;

/// The best place for a node other than its own.
#[derive(Clone, Copy)]
pub struct Move {
    pub node: Node,
    pub source: Label,
    pub target: Label,
    /// What moving saves against staying.
    pub gain: i64,
}

/// Finds a [`Move`] in one pass over the neighbours, without a branch. A community's saving only
/// rises as its links are counted, so the running best ends as the best.
pub struct Chooser {
    objective: Objective,
    node: Node,
    source: Label,
    companions: u32,
    source_links: u64,
    target: Label,
    rank: i64,
    salt: u32,
}

impl Chooser {
    #[inline(always)]
    pub fn new(objective: Objective, communities: &Communities, node: Node, draw: Draw) -> Self {
        let source = communities.label(node);
        let companions = communities.size(source) - 1;
        let rank = if companions == 0 { i64::MIN } else { 0 };
        let salt = draw.0 as u32 | 1;
        Self { objective, node, source, companions, source_links: 0, target: ALONE, rank, salt }
    }

    #[inline(always)]
    pub fn offer(&mut self, label: Label, links: u64, size: u32) {
        let own = label == self.source;
        self.source_links = select_unpredictable(own, links, self.source_links);
        let tie = (label ^ self.salt).wrapping_mul(0x9e37_79b1) >> (32 - TIE_BITS);
        let rank = self.objective.joining(links, size) << TIE_BITS | i64::from(tie);
        let rank = select_unpredictable(own, i64::MIN, rank);
        self.target = select_unpredictable(rank > self.rank, label, self.target);
        self.rank = self.rank.max(rank);
    }

    #[inline(always)]
    pub fn finish(self) -> Move {
        let staying = self.objective.joining(self.source_links, self.companions);
        let gain = (self.rank >> TIE_BITS) - staying;
        Move { node: self.node, source: self.source, target: self.target, gain }
    }
}

#[inline(always)]
pub fn best_move(
    worker: &mut Worker,
    lists: &Lists,
    objective: Objective,
    communities: &Communities,
    node: Node,
    draw: Draw,
) -> Move {
    let mut chooser = Chooser::new(objective, communities, node, draw);
    let arcs = lists.graph().degree(node).into();
    worker.count_labels(lists, &communities.labels, std::iter::once(node), arcs, |label, links| {
        chooser.offer(label, links, communities.size(label));
    });
    chooser.finish()
}
