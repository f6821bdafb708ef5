//! Runs cycle after cycle, and crosses each one's candidate into the best partition.

use serde::{Deserialize, Serialize};

use super::allowance::Pace;
use super::cycle::Cycle;
use super::plan::{Kind, Plan};
use super::yields::Yields;
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::refine::Label;
use crate::refine::communities::label_by_first_member;
use crate::refine::crossover::Best;
use crate::refine::random::Draw;
use crate::refine::workspace::{Problem, Workspace};

/// In sweeps: what a crossover takes, and the least that is worth a cycle through the levels.
const CROSSOVER_WORK: f64 = 1.5;
const LEAST_FOR_LEVELS: f64 = 12.0;
/// Where levels are needed, regrouping gains most in the first few cycles.
const OPENING_CYCLES: u64 = 4;

enum Phase {
    Begin,
    Cycle(Box<Cycle>),
    /// A candidate that is labelled by first members, and whether a recombination should follow.
    Cross(Vec<Label>, bool),
    Done,
}

/// How a checkpoint names the phase.
#[derive(Serialize, Deserialize)]
enum SavedPhase {
    Begin,
    Cycle,
    Cross(bool),
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Position {
    draw: Draw,
    cycles: u64,
    /// In sweeps of the input.
    work: f64,
    yields: Yields,
    /// The kind of cycle whose yield is being measured, with its gain so far and the work before it.
    trial: Option<(Kind, f64, f64)>,
}

pub struct Chain {
    at: Position,
    pub best: Best,
    phase: Phase,
}

impl Chain {
    pub fn new(mut start: Vec<Label>, draw: Draw) -> Self {
        label_by_first_member(&mut start);
        Self {
            at: Position { draw, cycles: 0, work: 0.0, yields: Yields::default(), trial: None },
            best: Best::singletons(start.len() as u32),
            phase: Phase::Cross(start, false),
        }
    }

    pub fn is_done(&self) -> bool {
        matches!(self.phase, Phase::Done)
    }

    pub fn cycles(&self) -> u64 {
        self.at.cycles
    }

    pub fn work(&self) -> f64 {
        self.at.work
    }

    /// Goes on until the best partition may have changed, or it should pause.
    pub fn advance(&mut self, workspace: &mut Workspace, pace: &Pace) -> Result<()> {
        let problem = workspace.problem;
        if matches!(self.phase, Phase::Begin) {
            self.phase = match self.next_plan(problem, pace.left(self.at.work)) {
                Some(plan) => Phase::Cycle(Box::new(Cycle::new(problem, plan, &self.best.labels))),
                None => Phase::Done,
            };
        }
        if let Phase::Cycle(cycle) = &mut self.phase
            && cycle.advance(workspace, pace, &mut self.at.work)?
            && let Phase::Cycle(cycle) = std::mem::replace(&mut self.phase, Phase::Begin)
        {
            let (recombines, mut candidate) = (cycle.plan.recombines(), cycle.into_candidate());
            label_by_first_member(&mut candidate);
            self.phase = Phase::Cross(candidate, recombines);
        }
        if let Phase::Cross(candidate, _) = &self.phase {
            let before = self.best.saving;
            let differs = self.best.cross(&mut workspace.scan_input()?, candidate)?;
            self.at.work += if self.at.cycles > 0 { CROSSOVER_WORK } else { 0.0 };
            if let Some((_, gain, _)) = &mut self.at.trial {
                *gain += self.best.saving - before;
            }
            if let Phase::Cross(candidate, true) = std::mem::replace(&mut self.phase, Phase::Begin)
                && differs
                && pace.left(self.at.work) >= LEAST_FOR_LEVELS
            {
                self.at.cycles += 1;
                let draw = self.at.draw.at(self.at.cycles);
                let plan = Plan::random(problem, Kind::Recombine, draw, self.at.work);
                if let Some(cycle) = Cycle::recombining(problem, plan, &self.best.labels, candidate)
                {
                    self.phase = Phase::Cycle(Box::new(cycle));
                }
            }
        }
        Ok(())
    }

    /// Asking again after `None` gives `None` again, unless the allowance has grown.
    fn next_plan(&mut self, problem: &Problem, allowance: f64) -> Option<Plan> {
        let Position { draw, cycles, work, yields, trial } = &mut self.at;
        if let Some((kind, gain, before)) = trial.take() {
            yields.note(kind, gain, *work - before);
        }
        let (draw, is_fresh) = (draw.at(*cycles + 1), self.best.saving == 0.0);
        let favourite = if problem.needs_levels() { Kind::Regroup } else { Kind::Dissolve };
        let is_opening = favourite == Kind::Regroup && *cycles < OPENING_CYCLES;
        let plan = match cycles {
            0 => Plan::first(problem, draw, allowance, is_fresh),
            _ if is_opening => Plan::usual(problem, favourite, draw),
            _ => Plan::random(problem, yields.next_kind(favourite), draw, *work),
        };
        let least = match (plan.uses_levels(), *cycles) {
            // Polishing alone would take far longer to form large communities than a cycle does.
            (true, 0) if is_fresh => f64::MIN,
            (true, 1..) => LEAST_FOR_LEVELS,
            _ => 1.0,
        };
        if allowance < least || problem.is_flawless(self.best.saving) {
            return None;
        }
        *trial = (*cycles > 0 && !is_opening).then_some((plan.kind, 0.0, *work));
        *cycles += 1;
        Some(plan)
    }

    /// A chain that goes its own way from the same best partition.
    pub fn branch(&self, index: u64) -> Self {
        let at = Position { draw: self.at.draw.at(u64::MAX - index), trial: None, ..self.at };
        Self { at, best: self.best.clone(), phase: Phase::Begin }
    }

    /// The best partition comes first, for those who want no more. A chain that is done is saved as
    /// one that may begin again, since the limit may have been raised by then.
    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        self.best.write(writer)?;
        let phase = match self.phase {
            Phase::Begin | Phase::Done => SavedPhase::Begin,
            Phase::Cycle(_) => SavedPhase::Cycle,
            Phase::Cross(_, recombines) => SavedPhase::Cross(recombines),
        };
        writer.put_json(&(self.at, phase))?;
        match &self.phase {
            Phase::Begin | Phase::Done => Ok(()),
            Phase::Cycle(cycle) => cycle.write(writer),
            Phase::Cross(candidate, _) => writer.put_array(candidate),
        }
    }

    pub fn read(workspace: &mut Workspace, reader: &mut Reader) -> Result<Self> {
        let (best, (at, phase)) = (Best::read(reader)?, reader.get_json()?);
        let phase = match phase {
            SavedPhase::Begin => Phase::Begin,
            SavedPhase::Cycle => Phase::Cycle(Box::new(Cycle::read(workspace, reader)?)),
            SavedPhase::Cross(recombines) => Phase::Cross(reader.get_array()?, recombines),
        };
        Ok(Self { at, best, phase })
    }

    /// The best partition in a checkpoint. That is the start, until it has been crossed in.
    pub fn read_best(reader: &mut Reader) -> Result<Vec<Label>> {
        let best = Best::read(reader)?;
        match reader.get_json()? {
            (Position { cycles: 0, .. }, SavedPhase::Cross(_)) => reader.get_array(),
            _ => Ok(best.labels),
        }
    }
}
