//! Weighs the moves of many nodes against an unchanging partition.
//!
//! The time goes to cache misses and mispredicted branches. So nodes are taken in groups of like
//! degree, and their neighbours' labels and sizes are looked up in a long loop of their own.

use super::acceptance::Acceptance;
use super::choice::{Choice, Chooser};
#[cfg(target_arch = "x86_64")]
use super::choice_avx2;
use super::label_counts::LabelCounts;
use crate::graph::{Lists, Node, Spare};
use crate::memory;
use crate::refine::Label;
use crate::refine::communities::{ALONE, Communities};

const GATHERED_ARCS: usize = 1024;
/// Entries after the last list that belong to no community, for the vector code.
const PADDING: usize = 64;
const DEGREE_CLASSES: usize = 16;
/// In nodes.
pub const PREFETCH_AHEAD: usize = 8;

#[derive(Clone, Copy)]
pub struct Move {
    pub node: Node,
    pub source: Label,
    pub choice: Choice,
}

/// What some nodes propose.
#[derive(Default)]
pub struct Proposals {
    pub moves: Vec<Move>,
    /// Nodes whose lists are too long to weigh this way.
    pub hubs: Vec<Node>,
}

/// A thread's room for making proposals.
pub struct Proposer {
    most_arcs: usize,
    due: Vec<Node>,
    by_class: [Vec<(Node, u32)>; DEGREE_CLASSES],
    /// Each with its degree.
    nodes: Vec<(Node, u32)>,
    /// For each node in hand, its own entry and then its neighbours'.
    labels: Vec<Label>,
    sizes: Vec<u32>,
    spare: Spare,
}

impl Proposer {
    pub fn new(most_arcs: usize) -> Self {
        let labels = vec![0; GATHERED_ARCS + most_arcs + PADDING];
        let (due, by_class, nodes, spare) = Default::default();
        Self { most_arcs, due, by_class, nodes, sizes: labels.clone(), labels, spare }
    }

    /// Replaces `out` with the moves that the acceptance accepts.
    pub fn propose(
        &mut self,
        nodes: impl ExactSizeIterator<Item = Node>,
        lists: &Lists,
        communities: &Communities,
        acceptance: &Acceptance,
        counts: &mut LabelCounts,
        out: &mut Proposals,
    ) {
        out.moves.clear();
        out.hubs.clear();
        self.select(nodes, lists, acceptance, &mut out.hubs);
        let mut next = 0;
        while next < self.nodes.len() {
            let nodes = next..self.gather(next, lists, communities);
            next = nodes.end;
            let gathered =
                Gathered { nodes: &self.nodes[nodes], labels: &self.labels, sizes: &self.sizes };
            gathered.weigh(acceptance, counts, &mut out.moves);
        }
    }

    fn select(
        &mut self,
        nodes: impl ExactSizeIterator<Item = Node>,
        lists: &Lists,
        acceptance: &Acceptance,
        hubs: &mut Vec<Node>,
    ) {
        let (graph, mut count) = (lists.graph(), 0);
        self.due.resize(nodes.len(), 0);
        for node in nodes {
            self.due[count] = node;
            count += usize::from(acceptance.is_due(node));
        }
        let due = &self.due[..count];
        due.iter().for_each(|&node| graph.prefetch(node));
        for &node in due {
            let degree = graph.degree(node);
            if degree as usize > self.most_arcs {
                hubs.push(node);
            } else {
                self.by_class[class_of(degree)].push((node, degree));
            }
        }
        self.nodes.clear();
        self.by_class.iter_mut().for_each(|class| self.nodes.append(class));
        self.nodes.iter().take(2 * PREFETCH_AHEAD).for_each(|&(node, _)| lists.prefetch(node));
    }

    /// Fills `labels` and `sizes` for some nodes from `next` on, and returns where they end.
    fn gather(&mut self, mut next: usize, lists: &Lists, communities: &Communities) -> usize {
        let mut filled = 0;
        while let Some(&(node, degree)) = self.nodes.get(next).filter(|_| filled < GATHERED_ARCS) {
            if let Some(&(later, _)) = self.nodes.get(next + 2 * PREFETCH_AHEAD) {
                lists.prefetch(later);
            }
            self.labels[filled] = node;
            lists.list(node, &mut self.spare).decode_into(&mut self.labels[filled + 1..]);
            filled += 1 + degree as usize;
            next += 1;
        }
        look_up(communities, &mut self.labels[..filled], &mut self.sizes[..filled]);
        self.labels[filled..][..PADDING].fill(ALONE);
        next
    }
}

/// Degrees of one class take the same branches, or nearly.
fn class_of(degree: u32) -> usize {
    (degree.min(degree.div_ceil(4) + 6) as usize).min(DEGREE_CLASSES - 1)
}

/// Replaces each node by its label, and notes that community's size.
fn look_up(communities: &Communities, items: &mut [u32], sizes: &mut [u32]) {
    const AHEAD: usize = 48;
    let (labels, len) = (&communities.labels[..], items.len());
    items.iter().take(AHEAD).for_each(|&node| memory::prefetch(labels, node as usize));
    for at in 0..len + AHEAD {
        if let Some(&later) = items.get(at + AHEAD) {
            memory::prefetch(labels, later as usize);
        }
        if let Some(item) = items.get_mut(at) {
            *item = labels[*item as usize];
            communities.prefetch_size(*item);
        }
        if let Some(earlier) = at.checked_sub(AHEAD) {
            sizes[earlier] = communities.size(items[earlier]);
        }
    }
}

#[derive(Clone, Copy)]
struct Gathered<'a> {
    nodes: &'a [(Node, u32)],
    labels: &'a [Label],
    sizes: &'a [u32],
}

impl Gathered<'_> {
    fn weigh(self, acceptance: &Acceptance, counts: &mut LabelCounts, moves: &mut Vec<Move>) {
        #[cfg(target_arch = "x86_64")]
        if choice_avx2::applies(acceptance.objective) {
            // SAFETY: the processor has AVX2.
            return unsafe { self.weigh_avx2(acceptance, counts, moves) };
        }
        self.weigh_by(acceptance, moves, |chooser, labels, sizes, degree| {
            chooser.offer_all(counts, labels, sizes, degree)
        });
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn weigh_avx2(self, acceptance: &Acceptance, counts: &mut LabelCounts, moves: &mut Vec<Move>) {
        self.weigh_by(acceptance, moves, |chooser, labels, sizes, degree| {
            if degree <= choice_avx2::MOST_NEIGHBOURS {
                choice_avx2::offer_all(chooser, labels, sizes, degree);
            } else {
                chooser.offer_all(counts, labels, sizes, degree);
            }
        });
    }

    #[inline(always)]
    fn weigh_by(
        self,
        acceptance: &Acceptance,
        moves: &mut Vec<Move>,
        mut offer_all: impl FnMut(&mut Chooser, &[Label], &[u32], usize),
    ) {
        let mut at = 0;
        for &(node, degree) in self.nodes {
            let (source, size, draw) = (self.labels[at], self.sizes[at], acceptance.draw.at(node));
            let mut chooser = Chooser::new(acceptance.objective, source, size, draw);
            offer_all(&mut chooser, &self.labels[at + 1..], &self.sizes[at + 1..], degree as usize);
            at += 1 + degree as usize;
            let choice = chooser.finish();
            let kept = moves.len()
                + usize::from(acceptance.accepts(node, degree, size, choice.gain, draw));
            moves.push(Move { node, source, choice });
            moves.truncate(kept);
        }
    }
}
