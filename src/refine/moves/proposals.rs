//! Weighs the moves of many nodes against an unchanging partition.
//!
//! The time goes to cache misses and mispredicted branches. So nodes are taken in classes of like
//! degree, and go down a pipeline: while some are weighed, the totals of later ones are on their way
//! from memory, and the labels and lists of ones later still.

use std::hint::select_unpredictable;

use super::acceptance::{Acceptance, Offer};
use super::batches::Batch;
use super::choice::{Candidate, Vectors, select_float};
use super::query::{LANES, Query};
use crate::graph::{Buffer, Lists, Node, Spare};
use crate::memory;
use crate::refine::Label;
use crate::refine::communities::{ALONE, Communities};
use crate::refine::level::Level;
use crate::refine::link_sums::LinkSums;

/// The lanes that each stage of the pipeline takes in a turn.
const TURN: usize = 32;
/// The lanes that are filled before the pipeline drains, and the room that this takes.
const GATHERED: usize = 4096;
const ROOM: usize = GATHERED + 2 * LANES + TURN;
/// The last is for lists that take more than [`LANES`] with their node.
const DEGREE_CLASSES: usize = 16;
/// In nodes.
const LISTS_AHEAD: usize = 16;

#[derive(Clone, Copy, Default)]
pub struct Move {
    pub node: Node,
    pub source: Label,
    pub target: Label,
    /// See [`Acceptance::slack`].
    pub slack: f32,
    /// The totals that the gain was weighed against.
    pub source_total: f32,
    pub target_total: f32,
}

/// All that a proposal depends on.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub level: &'a Level<'a>,
    pub lists: &'a Lists<'a>,
    pub communities: &'a Communities,
    pub acceptance: &'a Acceptance<'a>,
    pub vectors: Vectors,
}

/// A node that is due.
#[derive(Clone, Copy, Default)]
struct Due {
    node: Node,
    degree: u32,
    /// Among those that are due.
    place: u32,
    /// The first label that it may take, and how many.
    allowed: (Label, u32),
    size: u64,
}

impl Due {
    #[inline(always)]
    fn new(view: View, node: Node, place: u32) -> Self {
        let enclosure = view.acceptance.enclosure;
        let allowed = enclosure.map_or((0, u32::MAX), |within| within.allowed(node));
        Self {
            node,
            degree: view.level.graph.degree(node),
            place,
            allowed,
            size: view.level.size(node),
        }
    }
}

/// For each node in hand, a lane of its own and then one for each neighbour.
struct Lanes {
    nodes: [Node; ROOM],
    labels: [Label; ROOM],
    totals: [f32; ROOM],
    /// A node's own lane has the mean absolute weight of its arcs.
    weights: [f32; ROOM],
    /// For the node that is being weighed.
    links: [f32; LANES],
}

/// A thread's room for making proposals.
pub struct Proposer {
    due: Vec<Node>,
    classes: Vec<u8>,
    ordered: Vec<Due>,
    lanes: Box<Lanes>,
    /// Whether any of the lanes' weights may differ from 1.
    has_weights: bool,
    spare: Spare,
    buffer: Buffer,
}

impl Default for Proposer {
    fn default() -> Self {
        let (due, classes, ordered, spare, buffer) = Default::default();
        let (nodes, ones) = ([0; ROOM], [1.0; ROOM]);
        let lanes = Box::new(Lanes {
            nodes,
            labels: nodes,
            totals: ones,
            weights: ones,
            links: [0.0; LANES],
        });
        Self { due, classes, ordered, lanes, has_weights: false, spare, buffer }
    }
}

impl Proposer {
    /// Replaces `moves` with those of the `nodes` that are due and accepted, in the same order.
    #[inline(always)]
    pub fn propose_all(
        &mut self,
        view: View,
        nodes: Batch,
        sums: &mut LinkSums,
        moves: &mut Vec<Move>,
    ) {
        let short = self.select(view, nodes);
        let ordered = std::mem::take(&mut self.ordered);
        moves.resize(ordered.len(), Move::default());
        let mut next = 0;
        while next < short {
            next += self.weigh_short(view, &ordered[next..short], moves);
        }
        for (due, at) in ordered[short..].iter().zip(short..) {
            ordered.get(at + 1).inspect(|later| view.lists.prefetch(later.node));
            moves[due.place as usize] = self.weigh_long(view, due, sums);
        }
        self.ordered = ordered;
        let mut kept = 0;
        for at in 0..moves.len() {
            let chosen = moves[at];
            moves[kept] = chosen;
            kept += usize::from(chosen.slack >= 0.0);
        }
        moves.truncate(kept);
    }

    /// Weighs as many of the `nodes` as the lanes hold, and returns their number.
    #[inline(always)]
    fn weigh_short(&mut self, view: View, nodes: &[Due], moves: &mut [Move]) -> usize {
        let (all, communities) = (&view.communities.labels[..], view.communities);
        for due in &nodes[..LISTS_AHEAD.min(nodes.len())] {
            view.lists.prefetch(due.node);
        }
        // In nodes, and in the lanes that they fill.
        let (mut gathered, mut filled, mut weighed, mut emptied) = (0, 0, 0, 0);
        for turn in 1.. {
            while gathered < nodes.len() && filled < (turn * TURN).min(GATHERED) {
                if let Some(later) = nodes.get(gathered + LISTS_AHEAD) {
                    view.lists.prefetch(later.node);
                }
                self.gather(view, nodes[gathered].node, filled);
                filled += 1 + nodes[gathered].degree as usize;
                gathered += 1;
            }
            let end_of = |lag: usize| (turn.saturating_sub(lag) * TURN).min(filled);
            let stage = |lag| end_of(lag + 1)..end_of(lag);
            let Lanes { nodes: neighbours, labels, totals, .. } = &mut *self.lanes;
            for &neighbour in &neighbours[stage(0)] {
                memory::prefetch(all, neighbour as usize);
            }
            for (label, &neighbour) in labels[stage(2)].iter_mut().zip(&neighbours[stage(2)]) {
                *label = all[neighbour as usize];
            }
            communities.prefetch_totals(&labels[stage(2)]);
            communities.look_up_totals(&labels[stage(4)], &mut totals[stage(4)]);
            // A turn later, since a vector is slow to read what was just written piece by piece.
            while weighed < gathered && emptied + (nodes[weighed].degree as usize) < end_of(5) {
                let due = &nodes[weighed];
                moves[due.place as usize] = self.lanes.weigh(view, emptied, due);
                (weighed, emptied) = (weighed + 1, emptied + 1 + due.degree as usize);
            }
            if weighed == gathered {
                break;
            }
        }
        weighed
    }

    /// The node's best move, which is accepted unless its slack is negative.
    #[inline(always)]
    pub fn propose(&mut self, view: View, node: Node, sums: &mut LinkSums) -> Move {
        let due @ Due { degree, .. } = Due::new(view, node, 0);
        if degree as usize >= LANES {
            return self.weigh_long(view, &due, sums);
        }
        self.gather(view, node, 0);
        let Lanes { nodes, labels, totals, .. } = &mut *self.lanes;
        let labels = &mut labels[..=degree as usize];
        labels
            .iter_mut()
            .zip(nodes)
            .for_each(|(label, node)| *label = view.communities.label(*node));
        view.communities.look_up_totals(labels, totals);
        self.lanes.weigh(view, 0, &due)
    }

    /// Prepares for the level's weights, or for its having none.
    pub fn begin(&mut self, level: &Level) {
        if std::mem::replace(&mut self.has_weights, level.graph.weights().is_some()) {
            self.lanes.weights.fill(1.0);
        }
    }

    /// Orders the nodes that are due by class, and returns how many have short lists.
    #[inline(always)]
    fn select(&mut self, view: View, nodes: Batch) -> usize {
        let mut count = 0;
        self.due.resize(nodes.places.len(), 0);
        for node in nodes.nodes() {
            let is_due = view.acceptance.is_due(node);
            // A node that is not due fetches what is in the cache already.
            view.level.graph.prefetch(select_unpredictable(is_due, node, nodes.first));
            self.due[count] = node;
            count += usize::from(is_due);
        }
        // A loop without branches lets the cache misses overlap.
        let (due, graph) = (&self.due[..count], &*view.level.graph);
        self.classes.clear();
        self.classes
            .extend(due.iter().map(|&node| CLASSES[LANES.min(graph.degree(node) as usize)]));
        let (mut next, mut before) = ([0; DEGREE_CLASSES], 0);
        self.classes.iter().for_each(|&class| next[usize::from(class) % DEGREE_CLASSES] += 1);
        for start in &mut next {
            before += std::mem::replace(start, before);
        }
        let short = next[DEGREE_CLASSES - 1];
        self.ordered.resize(count, Due::default());
        for ((&node, &class), place) in due.iter().zip(&self.classes).zip(0..) {
            let at = &mut next[usize::from(class) % DEGREE_CLASSES];
            self.ordered[*at] = Due::new(view, node, place);
            *at += 1;
        }
        short
    }

    /// Puts the node and its short list in the lanes from `first` on.
    #[inline(always)]
    fn gather(&mut self, view: View, node: Node, first: usize) {
        let Lanes { nodes, weights, .. } = &mut *self.lanes;
        nodes[first] = node;
        if !self.has_weights {
            return view.lists.list(node, &mut self.spare).decode_into(&mut nodes[first + 1..]);
        }
        let (list, stored) = view.lists.weighted_list(node, &mut self.spare);
        list.decode_into(&mut nodes[first + 1..]);
        let (mut lane, mut magnitude) = (first, 0);
        stored.for_each(list.len(), |weight| {
            lane += 1;
            weights[lane] = weight as f32;
            magnitude += weight.abs();
        });
        weights[first] = magnitude as f32 / list.len().max(1) as f32;
    }

    #[inline(always)]
    fn weigh_long(&mut self, view: View, due: &Due, sums: &mut LinkSums) -> Move {
        let View { lists, communities, acceptance, vectors, .. } = view;
        let (Due { node, degree, .. }, source) = (*due, communities.label(due.node));
        let (mut query, mut own_links, mut magnitude) =
            (query_of(view, due, source), 0, degree.into());
        let mut best = Candidate { label: ALONE, total: 0.0, saving: f32::NEG_INFINITY };
        let (mut ties, run) = (0, &mut *self.lanes);
        sums.sum(
            lists,
            &communities.labels,
            std::iter::once(node),
            degree.into(),
            #[inline(always)]
            |labels, links| {
                communities.prefetch_totals(labels);
                for (labels, links) in labels.chunks(LANES).zip(links.chunks(LANES)) {
                    for (lane, (&label, &links)) in labels.iter().zip(links).enumerate() {
                        (run.labels[lane], run.links[lane]) = (label, links as f32);
                        own_links = if label == source { links } else { own_links };
                    }
                    communities.look_up_totals(labels, &mut run.totals);
                    let (lanes, totals) = (run_at(&run.labels, 0), run_at(&run.totals, 0));
                    let found = vectors.best_lane(&query, lanes, &run.links, totals, labels.len());
                    // Each of the runs that tie is as likely to win.
                    query.salt = query.salt.wrapping_mul(0x9e37_79b1).rotate_left(13) ^ 1;
                    ties = if found.saving > best.saving {
                        1
                    } else {
                        ties + u32::from(found.saving == best.saving)
                    };
                    if found.saving >= best.saving && query.salt % ties.max(1) == 0 {
                        best = found;
                    }
                }
            },
        );
        if self.has_weights {
            magnitude = 0;
            let (_, stored) = lists.weighted_list(node, &mut self.spare);
            stored.for_each(degree as usize, |weight| magnitude += weight.abs());
        }
        let mean_weight = magnitude as f32 / degree as f32;
        let chosen = decide(view, due, &query, own_links as f32, best, mean_weight);
        if acceptance.wakes() && chosen.slack >= 0.0 {
            lists.visit_neighbours(node, &mut self.buffer, |piece| {
                let left = piece.iter().filter(|&&other| communities.label(other) != chosen.target);
                left.for_each(|&other| acceptance.rests.wake(other));
            });
        }
        chosen
    }
}

/// By degree. Degrees of one class take the same branches, or nearly.
const CLASSES: [u8; LANES + 1] = {
    let (mut classes, mut degree) = ([DEGREE_CLASSES as u8 - 1; LANES + 1], 0);
    while degree < LANES as u8 {
        classes[degree as usize] = match degree {
            0..8 => degree,
            8..24 => 6 + degree / 4,
            _ => 11 + degree / 16,
        };
        degree += 1;
    }
    classes
};

impl Lanes {
    #[inline(always)]
    fn weigh(&mut self, view: View, first: usize, due: &Due) -> Move {
        let count = 1 + due.degree as usize;
        let (labels, weights) = (run_at(&self.labels, first), run_at(&self.weights, first));
        let (query, totals) = (query_of(view, due, labels[0]), run_at(&self.totals, first));
        let (lanes, links) =
            ((labels, view.level.graph.weights().map(|_| weights), totals), &mut self.links);
        // So few lanes are quicker one by one, once the loops are unrolled.
        let best = match count {
            2 => choose(Vectors::PORTABLE, &query, lanes, links, 2),
            3 => choose(Vectors::PORTABLE, &query, lanes, links, 3),
            _ => choose(view.vectors, &query, lanes, links, count),
        };
        let chosen = decide(view, due, &query, self.links[0], best, weights[0]);
        if view.acceptance.wakes() && chosen.slack >= 0.0 {
            for lane in first + 1..first + count {
                if self.labels[lane] != chosen.target {
                    view.acceptance.rests.wake(self.nodes[lane]);
                }
            }
        }
        chosen
    }
}

/// Sums the `links` of so many lanes, and finds the best.
#[inline(always)]
fn choose(
    vectors: Vectors,
    query: &Query,
    (labels, weights, totals): (&[Label; LANES], Option<&[f32; LANES]>, &[f32; LANES]),
    links: &mut [f32; LANES],
    count: usize,
) -> Candidate {
    vectors.sum_links(labels, weights, count, links);
    vectors.best_lane(query, labels, links, totals, count)
}

#[inline(always)]
fn run_at<T>(lanes: &[T; ROOM], first: usize) -> &[T; LANES] {
    lanes[first..].first_chunk().expect("there is room past the last list")
}

#[inline(always)]
fn query_of(view: View, due: &Due, source: Label) -> Query {
    let (Acceptance { resolution, draw, .. }, (first_allowed, allowed)) =
        (view.acceptance, due.allowed);
    let cost = resolution * due.size as i64 as f32;
    Query { source, cost, first_allowed, allowed, salt: draw.at(due.node).0 as u32 }
}

/// Chooses between the `best` other community and being alone, and asks the acceptance.
#[inline(always)]
fn decide(
    view: View,
    &Due { node, degree, size, .. }: &Due,
    &Query { source, cost, .. }: &Query,
    own_links: f32,
    best: Candidate,
    mean_weight: f32,
) -> Move {
    let total = view.communities.total(source) as i64;
    let companions = total - size as i64;
    let (is_alone, cost_of_staying) = (companions == 0, cost * companions as f32);
    // Being alone wins its ties: a lone node is free to be picked, which anneals faster.
    let leaves = !is_alone & (best.saving <= 0.0) & view.acceptance.enclosure.is_none();
    let gain = select_float(leaves, 0.0, best.saving) - (own_links - cost_of_staying);
    let offer = Offer { node, degree, is_alone, gain, mean_weight, cost, cost_of_staying };
    Move {
        node,
        source,
        target: select_unpredictable(leaves, ALONE, best.label),
        slack: view.acceptance.slack(offer, view.acceptance.draw.at(node)),
        source_total: total as f32,
        target_total: best.total,
    }
}
