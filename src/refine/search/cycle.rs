//! One attempt at a better partition.
//!
//! On the way up, nodes form small groups, and each group becomes a node of the next level, until
//! few want to join. While the groups must stay within the best communities, the top level holds
//! those communities, or their parts if they are better apart. On the way down, each level is
//! annealed from the partition of the one above. A cycle without levels only anneals the input.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

use super::allowance::Pace;
use super::perturb::{Perturbation, dissolve};
use super::plan::{Kind, Plan};
use super::sweeps::Sweeps;
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::Node;
use crate::partition::overlay;
use crate::refine::Label;
use crate::refine::communities::{ALONE, Communities, copy_of, singletons};
use crate::refine::moves::Enclosure;
use crate::refine::multilevel::{Hierarchy, lift};
use crate::refine::numbering::Numbering;
use crate::refine::workspace::{Problem, Scan, Workspace};

/// What making a level takes, in sweeps of the one below.
const CONTRACTION_WORK: f64 = 2.0;
/// A level is worth making if it has at most this share of the nodes of the one below, or a larger
/// share if that one has only [`CHEAP_LEVEL`] of the input's work.
const MOST_LEFT: f32 = 0.85;
const MOST_LEFT_IF_CHEAP: f32 = 0.95;
const CHEAP_LEVEL: f32 = 0.05;
/// Groups at a raised resolution that hold less of their arcs are mostly chance. A level of them would
/// be large, and would keep their faults.
const LEAST_INNER_SHARE: f64 = 0.4;
/// That share is judged by one node in so many.
const SAMPLED_STEP: u32 = 17;

enum Phase {
    Perturb {
        sweeps: Sweeps,
        next: Node,
    },
    Group(Sweeps),
    /// The top level is still to make. Its nodes are enclosed in these communities, if any.
    Rise(Vec<Label>),
    Anneal(Sweeps),
}

/// How a checkpoint names the phase.
#[derive(Serialize, Deserialize)]
enum SavedPhase {
    Perturb { next: Node },
    Group,
    Rise,
    Anneal,
}

pub struct Cycle {
    pub plan: Plan,
    hierarchy: Hierarchy,
    phase: Phase,
}

impl Cycle {
    /// `best` is labelled by first members.
    pub fn new(problem: &Problem, plan: Plan, best: &[Label]) -> Self {
        let mut cycle =
            Self { plan, hierarchy: Hierarchy::default(), phase: Phase::Rise(Vec::new()) };
        cycle.phase = match plan.kind {
            Kind::Restart => cycle.group(problem, Vec::new()),
            Kind::Regroup | Kind::Split | Kind::Recombine => cycle.group(problem, copy_of(best)),
            Kind::Found | Kind::Annex => {
                Phase::Perturb { sweeps: cycle.annealing(problem, copy_of(best)), next: 0 }
            }
            Kind::Reheat | Kind::Melt | Kind::Dissolve => {
                let mut labels = copy_of(best);
                if plan.kind == Kind::Dissolve {
                    dissolve(&mut labels, plan.share, plan.perturbing());
                }
                Phase::Anneal(cycle.annealing(problem, labels))
            }
        };
        cycle
    }

    /// A cycle whose first groups are the nodes that both partitions keep together, if those fit.
    pub fn recombining(
        problem: &Problem,
        plan: Plan,
        best: &[Label],
        other: Vec<Label>,
    ) -> Option<Self> {
        let mut cycle =
            Self { plan, hierarchy: Hierarchy::default(), phase: Phase::Rise(Vec::new()) };
        let cells = overlay(best, other);
        let (numbering, mut enclosing) = (Numbering::of(best, |_| false), copy_of(best));
        enclosing.iter_mut().for_each(|label| *label = numbering.get(*label));
        let groups = Numbering::of(&cells, |node| enclosing[node as usize] != ALONE);
        let is_possible = groups.count() > 0 && cycle.hierarchy.has_room(problem, &cells, &groups);
        is_possible.then(|| {
            cycle.phase = cycle.rise(cells, &groups, &enclosing);
            cycle
        })
    }

    /// Goes on until it should pause, or returns true once the candidate is made.
    pub fn advance(
        &mut self,
        workspace: &mut Workspace,
        pace: &Pace,
        work: &mut f64,
    ) -> Result<bool> {
        let problem = workspace.problem;
        loop {
            let Self { plan, hierarchy, phase } = self;
            let is_over = match phase {
                Phase::Perturb { sweeps, next } => {
                    let how = if plan.kind == Kind::Found {
                        Perturbation::Found
                    } else {
                        Perturbation::Annex
                    };
                    let (mut scan, draw) = (workspace.scan_input()?, plan.perturbing());
                    loop {
                        *next =
                            how.apply(&mut scan, &mut sweeps.communities, *next, plan.share, draw)?;
                        if *next == problem.input.nodes() || (pace.should_pause)(*work) {
                            break *next == problem.input.nodes();
                        }
                    }
                }
                Phase::Group(sweeps) | Phase::Anneal(sweeps) => {
                    sweeps.advance(&mut hierarchy.scan_top(workspace)?, pace, work)?
                }
                Phase::Rise(_) => {
                    hierarchy.make_levels(workspace)?;
                    *work += CONTRACTION_WORK * hierarchy.work_below_top(problem) as f64
                        / problem.input.work() as f64;
                    true
                }
            };
            if !is_over || matches!(phase, Phase::Anneal(_)) && hierarchy.depth() == 0 {
                return Ok(is_over);
            }
            let are_loose = match phase {
                Phase::Group(sweeps) if plan.may_be_too_strict(problem) => {
                    inner_share(&mut workspace.scan_input()?, &sweeps.communities)?
                        < LEAST_INNER_SHARE
                }
                _ => false,
            };
            self.phase = match std::mem::replace(phase, Phase::Rise(Vec::new())) {
                Phase::Perturb { sweeps, .. } => Phase::Anneal(sweeps),
                Phase::Group(sweeps) => self.after_grouping(problem, sweeps, are_loose),
                Phase::Rise(enclosing) => self.group(problem, enclosing),
                Phase::Anneal(sweeps) => {
                    let labels = self.hierarchy.pop(&sweeps.into_labels());
                    Phase::Anneal(self.annealing(problem, labels))
                }
            };
        }
    }

    pub fn into_candidate(self) -> Vec<Label> {
        match self.phase {
            Phase::Anneal(sweeps) => sweeps.into_labels(),
            _ => unreachable!("a cycle ends in annealing"),
        }
    }

    /// Begins to group the top's nodes, within the `enclosing` communities unless there are none.
    fn group(&mut self, problem: &Problem, enclosing: Vec<Label>) -> Phase {
        let level = self.hierarchy.top(problem);
        let schedule = self.plan.grouping(problem, self.hierarchy.depth(), !enclosing.is_empty());
        let (enclosure, labels) = if enclosing.is_empty() {
            (None, singletons(level.nodes()))
        } else {
            let (enclosure, labels) = Enclosure::new(enclosing);
            (Some(enclosure), labels)
        };
        Phase::Group(Sweeps::new(Communities::new(level, labels), enclosure, schedule))
    }

    fn annealing(&self, problem: &Problem, labels: Vec<Label>) -> Sweeps {
        let (level, depth) = (self.hierarchy.top(problem), self.hierarchy.depth());
        Sweeps::new(
            Communities::new(level, labels),
            None,
            self.plan.annealing(problem, level, depth),
        )
    }

    /// Rises if that is worth it. Otherwise it goes on at a lower resolution, or without the
    /// enclosure, or else turns back.
    fn after_grouping(&mut self, problem: &Problem, mut sweeps: Sweeps, are_loose: bool) -> Phase {
        let (level, depth) = (self.hierarchy.top(problem), self.hierarchy.depth());
        let enclosure = sweeps.enclosure.take();
        let labels = sweeps.into_labels();
        let enclosing = enclosure.as_ref().map_or(&[][..], Enclosure::communities);
        // A node of the input that would join no group would join no union of them (Lemma 1).
        let is_kept = |node: Node| {
            let is_enclosed = enclosing.get(node as usize).is_some_and(|&within| within != ALONE);
            level.graph.degree(node) > 0 && (depth > 0 || is_enclosed || self.plan.was_raised)
        };
        let groups = Numbering::of(&labels, is_kept);
        let grouped = labels.iter().filter(|&&label| groups.get(label) != ALONE).count() as f32;
        let is_cheap = (level.work() as f32) < CHEAP_LEVEL * problem.input.work() as f32;
        let most = if is_cheap { MOST_LEFT_IF_CHEAP } else { MOST_LEFT } * grouped;
        if !are_loose
            && (groups.count() as f32) < most
            && self.hierarchy.has_room(problem, &labels, &groups)
        {
            return self.rise(labels, &groups, enclosing);
        }
        if enclosure.is_none() && !self.plan.was_raised {
            return Phase::Anneal(self.annealing(problem, labels));
        }
        let enclosure = enclosure.filter(|_| self.plan.was_raised);
        let schedule = self.plan.grouping(problem, depth, enclosure.is_some());
        Phase::Group(Sweeps::new(Communities::new(level, labels), enclosure, schedule))
    }

    fn rise(&mut self, labels: Vec<Label>, groups: &Numbering, enclosing: &[Label]) -> Phase {
        let map = self.hierarchy.push(labels, groups);
        Phase::Rise(if enclosing.is_empty() {
            Vec::new()
        } else {
            lift(map, enclosing, groups.count())
        })
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        let phase = match self.phase {
            Phase::Perturb { next, .. } => SavedPhase::Perturb { next },
            Phase::Group(_) => SavedPhase::Group,
            Phase::Rise(_) => SavedPhase::Rise,
            Phase::Anneal(_) => SavedPhase::Anneal,
        };
        writer.put_json(&(self.plan, phase))?;
        self.hierarchy.write(writer)?;
        match &self.phase {
            Phase::Perturb { sweeps, .. } | Phase::Group(sweeps) | Phase::Anneal(sweeps) => {
                sweeps.write(writer)
            }
            Phase::Rise(enclosing) => writer.put_array(enclosing),
        }
    }

    /// It makes the levels again before it reads what is held on the top one, to stay in the budget.
    pub fn read(workspace: &mut Workspace, reader: &mut Reader) -> Result<Self> {
        let ((plan, phase), mut hierarchy) = (reader.get_json()?, Hierarchy::read(reader)?);
        let mut sweeps = |reader| {
            hierarchy.make_levels(workspace)?;
            Sweeps::read(hierarchy.top(workspace.problem), reader)
        };
        let phase = match phase {
            SavedPhase::Perturb { next } => Phase::Perturb { sweeps: sweeps(reader)?, next },
            SavedPhase::Group => Phase::Group(sweeps(reader)?),
            SavedPhase::Rise => Phase::Rise(reader.get_array()?),
            SavedPhase::Anneal => Phase::Anneal(sweeps(reader)?),
        };
        Ok(Self { plan, hierarchy, phase })
    }
}

/// Of the arcs of some nodes, those that stay inside a community.
fn inner_share(scan: &mut Scan, communities: &Communities) -> Result<f64> {
    let [inner, all] = [0, 1].map(AtomicU64::new);
    scan.for_each_node(
        |node| node % SAMPLED_STEP == 0,
        |node, lists, buffer| {
            lists.visit_neighbours(node, buffer, |piece| {
                let is_inner =
                    |&&other: &&Node| communities.label(other) == communities.label(node);
                inner.fetch_add(piece.iter().filter(is_inner).count() as u64, Relaxed);
                all.fetch_add(piece.len() as u64, Relaxed);
            });
        },
    )?;
    Ok(inner.into_inner() as f64 / all.into_inner() as f64)
}
