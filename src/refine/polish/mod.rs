//! The exact finish: afterwards every community is connected, and no move or merge gains.
//!
//! Threads screen in floats, and each move or merge that may gain is weighed again in integers.
//! After one full pass of each kind, only what lies at a changed community is looked at again, and of
//! that only the nodes that the totals have drifted far enough to tempt.

pub mod merges;
mod pieces;

use serde::{Deserialize, Serialize};

use super::Label;
use super::communities::{ALONE, Communities, full_set};
use super::crossover::Best;
use super::level::Level;
use super::moves::{Acceptance, Rests, Rule, drift_code, move_window};
use super::objective::Objective;
use super::random::Draw;
use super::workspace::{Scan, Worker};
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::{Lists, Node, NodeSet};
use crate::memory;
use merges::{MergePass, screen};
use pieces::pieces;

/// If more than one node in so many is in a changed community, finding their neighbours is no saving.
const MOST_WOKEN: usize = 8;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Phase {
    Move { next: Node },
    Wake,
    Split,
    Screen,
    Merge { next: Label },
    Done,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Position {
    phase: Phase,
    saving: f64,
    /// Twice the size of all the nodes that have moved, which bounds the change of any two totals.
    drift: u64,
    /// What it was when this pass of moves began.
    drift_before: u64,
}

impl Position {
    fn note_move(&mut self, moved: &mut NodeSet, level: &Level, node: Node) {
        moved.insert(node);
        self.drift = self.drift.saturating_add(2 * level.size(node));
    }
}

pub struct Polish {
    at: Position,
    communities: Communities,
    rests: Rests,
    /// See [`Rule::Descend`].
    safe_until: Rests,
    /// Communities that changed since their members and neighbours were last woken.
    changed: NodeSet,
    /// Nodes that changed their community since then.
    moved: NodeSet,
    /// Communities that may be in pieces or gain by a merge.
    unchecked: NodeSet,
    /// Those that do gain, and the pass over them.
    merging: NodeSet,
    merges: Option<MergePass>,
}

impl Polish {
    pub fn new(level: &Level, Best { labels, saving }: Best) -> Self {
        let nodes = level.nodes();
        Self {
            at: Position { phase: Phase::Move { next: 0 }, saving, drift: 0, drift_before: 0 },
            communities: Communities::new(level, labels),
            rests: Rests::none(nodes),
            safe_until: Rests::none(nodes),
            changed: NodeSet::empty(nodes),
            moved: NodeSet::empty(nodes),
            unchecked: full_set(nodes),
            merging: NodeSet::empty(nodes),
            merges: None,
        }
    }

    pub fn is_done(&self) -> bool {
        self.at.phase == Phase::Done
    }

    pub fn saving(&self) -> f64 {
        self.at.saving
    }

    pub fn into_labels(self, level: &Level) -> Vec<Label> {
        let mut labels = self.communities.labels;
        // A node of size zero has no weight on any edge, and no say in where it is.
        let is_idle = |node: Node| level.size(node) == 0;
        if (0..level.nodes()).any(is_idle) {
            let mut first = memory::filled(labels.len(), ALONE);
            for (label, node) in labels.iter_mut().zip(0..) {
                let first = &mut first[*label as usize];
                *first = if is_idle(node) { *first } else { node.min(*first) };
                *label = if is_idle(node) { node } else { *first };
            }
        }
        labels
    }

    pub fn step(&mut self, scan: &mut Scan) -> Result<()> {
        let nodes = self.communities.nodes();
        let is_quiet = |polish: &Self| polish.changed.iter().next().is_none();
        self.at.phase = match self.at.phase {
            Phase::Move { next } if next < nodes => {
                Phase::Move { next: self.move_nodes(scan, next)? }
            }
            Phase::Move { .. } if is_quiet(self) => Phase::Split,
            Phase::Move { .. } => Phase::Wake,
            Phase::Wake => {
                self.wake(scan)?;
                Phase::Move { next: 0 }
            }
            Phase::Split => {
                // Otherwise a node of the smallest piece would have gained by leaving.
                if !scan.problem.is_unweighted_potts() || scan.problem.objective.resolution < 0.5 {
                    self.split(scan)?;
                }
                Phase::Screen
            }
            Phase::Screen => {
                self.unchecked.insert_all(&self.changed);
                (self.unchecked, self.merging) = screen(scan, &self.communities, &self.unchecked)?;
                Phase::Merge { next: self.merging.iter().next().unwrap_or(nodes) }
            }
            Phase::Merge { next } if next < nodes => Phase::Merge { next: self.merge(scan, next)? },
            Phase::Merge { .. } => {
                self.merges = None;
                if is_quiet(self) { Phase::Done } else { Phase::Wake }
            }
            Phase::Done => Phase::Done,
        };
        Ok(())
    }

    fn merge(&mut self, scan: &mut Scan, first: Label) -> Result<Label> {
        let Self { at, communities, changed, moved, merging, merges, .. } = self;
        let (level, objective) = (scan.level, scan.problem.objective);
        let chosen = |label| merging.contains(label);
        let pass = merges.get_or_insert_with(|| MergePass::new(communities, chosen));
        pass.step(scan, communities, first, chosen, |label, gain, newcomers| {
            changed.insert(label);
            at.saving += objective.saving(gain);
            newcomers.for_each(|node| at.note_move(moved, level, node));
        })
    }

    fn move_nodes(&mut self, scan: &mut Scan, first: Node) -> Result<Node> {
        let Self { at, communities, rests, safe_until, changed, moved, .. } = self;
        let (level, objective) = (scan.level, scan.problem.objective);
        let (least_gain, drift) = (objective.least_gain() as f32, at.drift_before as f32);
        let acceptance = Acceptance {
            resolution: objective.resolution as f32,
            rule: Rule::Descend { least_gain, drift, safe_until },
            draw: Draw::default(),
            rests,
            enclosure: None,
        };
        move_window(scan, communities, &acceptance, first, &mut |worker, lists, all, moves| {
            for node in moves.iter().map(|proposed| proposed.node) {
                if let Some((target, gain)) = best_move(worker, lists, level, objective, all, node)
                {
                    changed.insert(all.label(node));
                    changed.insert(all.relocate(node, level.size(node), target));
                    at.saving += objective.saving(gain);
                    at.note_move(moved, level, node);
                }
            }
        })
    }

    fn wake(&mut self, scan: &mut Scan) -> Result<()> {
        let Self { at, communities, rests, safe_until, changed, moved, unchecked, .. } = self;
        scan.for_each_node(
            |node| moved.contains(node),
            |node, lists, buffer| {
                safe_until.set(node, 0);
                lists.visit_neighbours(node, buffer, |piece| {
                    piece.iter().for_each(|&other| safe_until.set(other, 0))
                });
            },
        )?;
        let (nodes, drift) = (communities.nodes(), drift_code(at.drift as f32));
        let wake = |node| {
            if safe_until.get(node) <= drift {
                rests.set(node, 0);
            }
        };
        let has_changed = |node| changed.contains(communities.label(node));
        if (0..nodes).filter(|&node| has_changed(node)).count() > nodes as usize / MOST_WOKEN {
            (0..nodes).for_each(wake);
        } else {
            scan.for_each_node(has_changed, |node, lists, buffer| {
                wake(node);
                lists.visit_neighbours(node, buffer, |piece| piece.iter().copied().for_each(wake));
            })?;
        }
        unchecked.insert_all(changed);
        moved.clear();
        changed.clear();
        at.drift_before = at.drift;
        Ok(())
    }

    /// Cuts each community into the pieces that its positive edges connect. Between two of them lies
    /// a negative edge or none, so that never loses.
    fn split(&mut self, scan: &mut Scan) -> Result<()> {
        let Self { at, communities, changed, moved, unchecked, .. } = self;
        let (level, objective) = (scan.level, scan.problem.objective);
        let is_chosen = |node| unchecked.contains(communities.label(node)) && level.size(node) > 0;
        let mut chosen = NodeSet::empty(level.nodes());
        (0..level.nodes()).filter(|&node| is_chosen(node)).for_each(|node| chosen.insert(node));
        let roots = pieces(scan, communities, &chosen)?;
        // The piece with a community's first member keeps its label.
        let mut kept = NodeSet::empty(level.nodes());
        for node in chosen.iter() {
            let (source, root, size) =
                (communities.label(node), roots[node as usize], level.size(node));
            let target =
                if root == node && kept.contains(source) { ALONE } else { communities.label(root) };
            kept.insert(source);
            if target == source {
                continue;
            }
            let (mut links, joined) =
                (0, if target == ALONE { 0 } else { communities.total(target) });
            scan.lists.visit_arcs(node, &mut scan.workers[0].buffer, |neighbours, weights| {
                for (&other, &weight) in neighbours.iter().zip(weights) {
                    let label = communities.label(other);
                    links += weight * (i64::from(label == target) - i64::from(label == source));
                }
            });
            let gain = objective.joining(links, size, joined)
                - objective.joining(0, size, communities.total(source) - size);
            at.saving += objective.saving(gain);
            changed.insert(source);
            changed.insert(communities.relocate(node, size, target));
            at.note_move(moved, level, node);
        }
        Ok(())
    }

    /// The labels come first, for those who want no more.
    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        self.communities.write(writer)?;
        writer.put_json(&self.at)?;
        self.rests.write(writer)?;
        self.safe_until.write(writer)?;
        let sets = [&self.changed, &self.moved, &self.unchecked, &self.merging];
        sets.into_iter().try_for_each(|set| writer.put_array(set.words()))
    }

    pub fn read(level: &Level, reader: &mut Reader) -> Result<Self> {
        Ok(Self {
            communities: Communities::read(level, reader)?,
            at: reader.get_json()?,
            rests: Rests::read(reader)?,
            safe_until: Rests::read(reader)?,
            changed: NodeSet::from_words(reader.get_array()?),
            moved: NodeSet::from_words(reader.get_array()?),
            unchecked: NodeSet::from_words(reader.get_array()?),
            merging: NodeSet::from_words(reader.get_array()?),
            merges: None,
        })
    }
}

/// Where the node gains most, with that gain, if it gains anywhere.
fn best_move(
    worker: &mut Worker,
    lists: &Lists,
    level: &Level,
    objective: Objective,
    communities: &Communities,
    node: Node,
) -> Option<(Label, i128)> {
    let (source, size) = (communities.label(node), level.size(node));
    let (mut own_links, mut target, mut most) = (0, ALONE, 0);
    let (only, arcs) = (std::iter::once(node), level.graph.degree(node).into());
    worker.sums.sum(lists, &communities.labels, only, arcs, |labels, links| {
        for (&label, &links) in labels.iter().zip(&*links) {
            let saving = objective.joining(links, size, communities.total(label));
            if label == source {
                own_links = links;
            } else if saving > most {
                (target, most) = (label, saving);
            }
        }
    });
    let gain = most - objective.joining(own_links, size, communities.total(source) - size);
    (gain > 0).then_some((target, gain))
}
