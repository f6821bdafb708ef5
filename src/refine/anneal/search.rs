//! Runs cycle after cycle, in steps short enough to checkpoint between.

use serde::{Deserialize, Serialize};

use super::cycle::Cycle;
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::Node;
use crate::refine::Label;
use crate::refine::communities::{Communities, inner_pairs, label_by_first_member};
use crate::refine::crossover::Best;
use crate::refine::moves::acceptance::Rests;
use crate::refine::moves::pass::move_window;
use crate::refine::moves::workspace::Workspace;
use crate::refine::random::Draw;

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Phase {
    Begin,
    Shake {
        cycle: Cycle,
        next: Node,
    },
    /// `done` is the share of the cooling that lies behind, and `left` includes this sweep.
    Anneal {
        cycle: Cycle,
        done: f32,
        left: u32,
        next: Node,
    },
    /// `communities.labels` are by first member, and the rest of it is gone.
    Combine,
    Done,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Position {
    phase: Phase,
    draw: Draw,
    cycles: u64,
    sweeps: u64,
}

pub struct Search {
    at: Position,
    pub best: Best,
    communities: Communities,
    rests: Rests,
}

impl Search {
    pub fn new(start: Vec<Label>, draw: Draw) -> Self {
        let mut search = Self {
            at: Position { phase: Phase::Combine, draw, cycles: 0, sweeps: 0 },
            best: Best::singletons(start.len() as u32),
            communities: Communities::default(),
            rests: Rests::default(),
        };
        search.set_candidate(start);
        search
    }

    pub fn is_done(&self) -> bool {
        matches!(self.at.phase, Phase::Done)
    }

    pub fn cycles(&self) -> u64 {
        self.at.cycles
    }

    pub fn sweeps(&self) -> u64 {
        self.at.sweeps
    }

    /// The edits of the best partition so far, at the moments when that may have changed.
    pub fn edits(&self, workspace: &Workspace) -> Option<u64> {
        let Communities { labels, gained, .. } = &self.communities;
        match self.at.phase {
            Phase::Anneal { next: 0, .. } if self.at.cycles == 1 && *gained > self.best.saving => {
                Some(
                    workspace
                        .objective
                        .edits(workspace.graph.edges(), *gained, || inner_pairs(labels)),
                )
            }
            Phase::Begin | Phase::Done => Some(self.best.edits(workspace)),
            _ => None,
        }
    }

    /// `allowance` is the number of whole sweeps that can still be afforded.
    pub fn step(&mut self, workspace: &mut Workspace, allowance: f64) -> Result<()> {
        let nodes = workspace.graph.nodes();
        let anneal = |cycle: Cycle| Phase::Anneal { cycle, done: 0.0, left: cycle.sweeps, next: 0 };
        self.at.phase = match self.at.phase {
            Phase::Begin if allowance < 1.0 || self.best.is_flawless(workspace) => Phase::Done,
            Phase::Begin => {
                let draw = self.at.draw.at(self.at.cycles);
                let first = self.at.cycles == 0;
                let cycle = if first { Cycle::first(draw, allowance) } else { Cycle::random(draw) };
                self.at.cycles += 1;
                self.communities = cycle.start_from(&self.best.labels);
                self.communities.gained = self.best.saving;
                self.rests = Rests::none(nodes);
                if cycle.perturbs_by_node() {
                    Phase::Shake { cycle, next: 0 }
                } else {
                    anneal(cycle)
                }
            }
            Phase::Shake { cycle, next } => {
                let next = cycle.perturb_window(workspace, &mut self.communities, next)?;
                if next < nodes { Phase::Shake { cycle, next } } else { anneal(cycle) }
            }
            Phase::Anneal { left, .. } if left == 0 || allowance < 1.0 => self.end_cycle(),
            Phase::Anneal { cycle, done, left, next } => {
                let left = left.min(allowance as u32);
                let acceptance = cycle.acceptance(workspace, &self.rests, done, left);
                let next = move_window(workspace, &mut self.communities, &acceptance, next, drop)?;
                if next < nodes {
                    Phase::Anneal { cycle, done, left, next }
                } else {
                    self.at.sweeps += 1;
                    let done = done + (1.0 - done) / left as f32;
                    Phase::Anneal { cycle, done, left: left - 1, next: 0 }
                }
            }
            Phase::Combine => {
                self.best.cross(workspace, &self.communities.labels)?;
                self.communities = Communities::default();
                Phase::Begin
            }
            Phase::Done => Phase::Done,
        };
        Ok(())
    }

    fn end_cycle(&mut self) -> Phase {
        let Communities { labels, gained, .. } = std::mem::take(&mut self.communities);
        self.rests = Rests::default();
        self.set_candidate(labels);
        // The first cycle is not shaken, so its saving is known. A start that is far behind has
        // little to add.
        if self.at.cycles == 1 && gained - self.best.saving > self.best.saving / 4 {
            let labels = std::mem::take(&mut self.communities.labels);
            self.best = Best { labels, saving: gained };
            return Phase::Begin;
        }
        Phase::Combine
    }

    fn set_candidate(&mut self, mut labels: Vec<Label>) {
        label_by_first_member(&mut labels);
        self.communities.labels = labels;
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put_json(&self.at)?;
        self.best.write(writer)?;
        self.communities.write(writer)?;
        self.rests.write(writer)
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        Ok(Self {
            at: reader.get_json()?,
            best: Best::read(reader)?,
            communities: Communities::read(reader)?,
            rests: Rests::read(reader)?,
        })
    }
}
