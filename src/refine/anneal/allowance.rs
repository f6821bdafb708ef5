//! How much searching is left, by effort or by the clock.

use std::time::Duration;

use crate::context::Context;
use crate::graph::Graph;
use crate::refine::Params;
use crate::refine::moves::workspace::weight;

/// At effort 1, a small graph gets some tenths of a second, unless it is tiny.
const LEAST_WEIGHT: f64 = 8e7;
const MOST_SWEEPS: f64 = 10_000.0;
/// What combining and polishing take, in sweeps.
const FINISHING_SWEEPS: f64 = 8.0;

#[derive(Clone, Copy)]
pub enum Allowance {
    /// For each search.
    Sweeps(u64),
    Time(Duration),
}

impl Allowance {
    pub fn new(graph: &Graph, params: &Params) -> Self {
        if let Some(limit) = params.time_limit {
            return Self::Time(limit);
        }
        // Denser graphs take more sweeps to settle.
        let fewest = (16.0 + graph.edges() as f64 / f64::from(graph.nodes())).min(30.0);
        let sweeps = (LEAST_WEIGHT / weight(graph) as f64).clamp(fewest, MOST_SWEEPS);
        Self::Sweeps((params.effort * sweeps).ceil() as u64)
    }

    /// The sweeps that a search can still afford after it has made `done`.
    pub fn allowance(self, context: &Context, done: u64) -> f64 {
        match self {
            Self::Sweeps(all) => (all - done) as f64,
            Self::Time(limit) => {
                let spent = context.elapsed();
                let affordable =
                    limit.saturating_sub(spent).div_duration_f64(spent) * (done + 1) as f64;
                // A limit that is too short for both is shared between searching and finishing.
                (affordable - FINISHING_SWEEPS).max(affordable / 2.0)
            }
        }
    }

    pub fn begin_progress(self, context: &Context, sweeps: u64) {
        let (unit, total) = match self {
            Self::Sweeps(all) => ("sweeps", all),
            Self::Time(limit) => ("seconds", limit.as_secs()),
        };
        context.progress().begin("searching", unit, self.used(context, sweeps), Some(total));
    }

    /// In the unit of the progress.
    pub fn used(self, context: &Context, sweeps: u64) -> u64 {
        match self {
            Self::Sweeps(_) => sweeps,
            Self::Time(limit) => context.elapsed().min(limit).as_secs(),
        }
    }
}
