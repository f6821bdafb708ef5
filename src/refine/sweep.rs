//! Offers each node its best move, with the same outcome on any number of threads.
//!
//! A window is swept in batches of every sixteenth node, which are seldom neighbours. Threads
//! propose moves against the unchanged partition, and one thread applies them in node order. A move's
//! gain depends on its two communities alone, so it is exact unless an earlier move of the batch
//! touched one of them.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::Label;
use super::choice::{Chooser, Move, best_move};
use super::communities::{ALONE, Communities};
use super::objective::Objective;
use super::random::Draw;
use super::scanner::{Scanner, Worker, part_of};
use crate::context::for_each_task;
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::{Graph, Lists, Node, NodeSet};
use crate::memory;

const STRIDE: u32 = 16;
/// Neighbours that are looked up together, so that their cache misses overlap.
const GATHERED_ARCS: usize = 1024;
const PREFETCH_AHEAD: usize = 8;

/// For each node, the sweeps that it sits out.
#[derive(Default)]
pub struct Rests(Vec<AtomicU8>);

impl Rests {
    pub fn none(nodes: u32) -> Self {
        Self((0..nodes).map(|_| AtomicU8::new(0)).collect())
    }

    #[inline(always)]
    fn get(&self, node: Node) -> u8 {
        self.0[node as usize].load(Relaxed)
    }

    #[inline(always)]
    pub fn set(&self, node: Node, sweeps: u8) {
        self.0[node as usize].store(sweeps, Relaxed);
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put_array(&self.0.iter().map(|rest| rest.load(Relaxed)).collect::<Vec<_>>())
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        Ok(Self(reader.get_array()?.into_iter().map(AtomicU8::new).collect()))
    }
}

/// Which nodes a sweep visits, and which moves it makes.
#[derive(Clone, Copy)]
pub enum Rule {
    /// Makes a move that loses `d` edits with odds `exp(-d / temperature)`, and every other move.
    /// A node that is far from moving rests for some sweeps.
    Anneal { temperature: f32, longest_rest: u8 },
    /// Makes only moves that gain. A visited node rests until it is woken.
    Descend,
}

pub struct Sweep<'a> {
    pub rule: Rule,
    pub draw: Draw,
    pub rests: &'a Rests,
}

impl Sweep<'_> {
    /// Sweeps the window from `first` on and returns its end. `changed` hears of each community
    /// that a node leaves or joins.
    pub fn window(
        &self,
        scanner: &mut Scanner,
        communities: &mut Communities,
        first: Node,
        mut changed: impl FnMut(Label),
    ) -> Result<Node> {
        let window = scanner.load_window(first)?;
        if scanner.layout.batched {
            self.in_batches(scanner, communities, window.clone(), changed);
        } else {
            for node in window.clone() {
                if self.is_due(scanner.graph, scanner.objective, communities, node)
                    && let Some(chosen) = self.visit(scanner, communities, node)
                {
                    apply(communities, chosen).into_iter().for_each(&mut changed);
                }
            }
        }
        Ok(window.end)
    }

    fn in_batches(
        &self,
        scanner: &mut Scanner,
        communities: &mut Communities,
        window: Range<Node>,
        mut changed: impl FnMut(Label),
    ) {
        let tasks = 8 * scanner.workers.len();
        let mut proposals: Vec<Mutex<Vec<Move>>> = (0..tasks).map(|_| Mutex::default()).collect();
        let mut touched = std::mem::replace(&mut scanner.touched, NodeSet::empty(0));
        let mut marks = Vec::new();
        for first in window.clone().take(STRIDE as usize) {
            let batch = 0..(window.end - first).div_ceil(STRIDE);
            let Scanner { graph, objective, layout, ref lists, ref mut workers, .. } = *scanner;
            for_each_task(workers, tasks, |worker, task| {
                let mut slot = proposals[task].lock().expect("each task has its own");
                let mut moves = std::mem::take(&mut *slot);
                worker.nodes.clear();
                worker.nodes.resize(batch.len().div_ceil(tasks), 0);
                let mut due = 0;
                for node in part_of(&batch, task, tasks).map(|at| first + at * STRIDE) {
                    worker.nodes[due] = node;
                    due += usize::from(self.is_due(graph, objective, communities, node));
                }
                worker.nodes.truncate(due);
                self.propose(worker, lists, objective, layout.most_arcs, communities, &mut moves);
                *slot = moves;
            });
            for moves in &mut proposals {
                let moves = moves.get_mut().expect("the tasks have ended");
                for (at, &proposed) in moves.iter().enumerate() {
                    if let Some(later) = moves.get(at + PREFETCH_AHEAD) {
                        memory::prefetch(&communities.labels, later.node as usize);
                        memory::prefetch(&communities.sizes, later.source as usize);
                        memory::prefetch(&communities.sizes, later.target as usize);
                    }
                    let Move { node, source, target, gain } = proposed;
                    let stale = source == target
                        || touched.contains(source)
                        || target != ALONE && touched.contains(target);
                    let chosen = match stale {
                        false => Some(proposed),
                        true if gain > 0 => self.visit(scanner, communities, node),
                        true => None,
                    };
                    if let Some(chosen) = chosen {
                        for label in apply(communities, chosen) {
                            touched.insert(label);
                            marks.push(label);
                        }
                    }
                }
                moves.clear();
            }
            for label in marks.drain(..) {
                touched.remove(label);
                changed(label);
            }
        }
        scanner.touched = touched;
    }

    /// Adds the moves of the worker's nodes. A hub gets one to its own community, which counts as
    /// stale and so leaves it to the thread that has room for it.
    fn propose(
        &self,
        worker: &mut Worker,
        lists: &Lists,
        objective: Objective,
        most_arcs: usize,
        communities: &Communities,
        moves: &mut Vec<Move>,
    ) {
        let Worker { decoder, tally, nodes, labels, sizes } = worker;
        let graph = lists.graph();
        let mut next = 0;
        while next < nodes.len() {
            let first = next;
            labels.clear();
            while next < nodes.len() && labels.len() < GATHERED_ARCS {
                if let Some(&later) = nodes.get(next + PREFETCH_AHEAD) {
                    lists.prefetch(later);
                }
                let node = nodes[next];
                memory::prefetch(&communities.sizes, communities.label(node) as usize);
                if graph.degree(node) as usize <= most_arcs {
                    decoder.for_each_piece(lists, node, |piece| labels.extend_from_slice(piece));
                }
                next += 1;
            }
            labels.iter_mut().for_each(|neighbour| *neighbour = communities.label(*neighbour));
            sizes.clear();
            sizes.extend(labels.iter().map(|&label| communities.size(label)));
            let mut start = 0;
            for &node in &nodes[first..next] {
                let degree = graph.degree(node) as usize;
                if degree > most_arcs {
                    let source = communities.label(node);
                    moves.push(Move { node, source, target: source, gain: i64::MAX });
                    continue;
                }
                let draw = self.draw.at(node);
                let mut chooser = Chooser::new(objective, communities, node, draw);
                let mut counter = tally.counter(degree);
                for (&label, &size) in labels[start..][..degree].iter().zip(&sizes[start..]) {
                    chooser.offer(label, counter.add(label), size);
                }
                start += degree;
                let best = chooser.finish();
                let accepted = self.judge(graph, objective, best, draw);
                moves.push(best);
                moves.truncate(moves.len() - usize::from(!accepted));
            }
        }
    }

    #[inline(always)]
    fn visit(&self, scanner: &mut Scanner, communities: &Communities, node: Node) -> Option<Move> {
        let Scanner { graph, objective, ref lists, ref mut workers, .. } = *scanner;
        let draw = self.draw.at(node);
        let best = best_move(&mut workers[0], lists, objective, communities, node, draw);
        self.judge(graph, objective, best, draw).then_some(best)
    }

    /// Whether to visit the node. It counts down the node's rest.
    #[inline(always)]
    fn is_due(
        &self,
        graph: &Graph,
        objective: Objective,
        communities: &Communities,
        node: Node,
    ) -> bool {
        let rest = self.rests.get(node);
        if matches!(self.rule, Rule::Descend) {
            return rest == 0;
        }
        self.rests.set(node, rest.saturating_sub(1));
        // A lone leaf can only gain by pairing up, which its neighbour sees as well.
        let passive = (graph.degree(node) <= 1)
            & (communities.size(communities.label(node)) == 1)
            & objective.demands_half_density();
        (rest == 0) & !passive
    }

    /// Whether to make the move. It sets the node's rest.
    #[inline(always)]
    fn judge(&self, graph: &Graph, objective: Objective, best: Move, draw: Draw) -> bool {
        let Rule::Anneal { temperature, longest_rest } = self.rule else {
            self.rests.set(best.node, 1);
            return best.gain > 0;
        };
        let loss = -best.gain as f32 * (2.0 / objective.edge as f32);
        let accepted = loss <= temperature * draw.exponential();
        let margin = if accepted { 0.0 } else { (loss - 1.0) * 1.0 };
        let rest = margin.max(0.0);
        self.rests.set(best.node, (rest as u8).min(longest_rest));
        accepted
    }
}

/// Returns the two communities that changed.
#[inline(always)]
fn apply(communities: &mut Communities, chosen: Move) -> [Label; 2] {
    communities.gained = communities.gained.wrapping_add(chosen.gain);
    [chosen.source, communities.relocate(chosen.node, chosen.target)]
}
