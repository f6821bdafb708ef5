//! Refinement: improves a partition under the constant Potts model, of which fp is one case.
//!
//! The best partition so far never gets worse, and no result depends on threads, budget or stops.
//! It holds at most 21 bytes a node.
//!
//! | step | file |
//! |---|---|
//! | the gain of a move or merge | `objective` |
//! | moves of single nodes | `moves/` |
//! | cycles of perturbing and annealing | `anneal/` |
//! | keeping the better of two partitions in each region | `crossover` |
//! | the exact finish | `polish/` |
//! | the paper's fpGreed | `fpgreed` |

mod anneal;
mod communities;
mod crossover;
mod fpgreed;
mod moves;
mod objective;
#[cfg(test)]
mod plain;
mod polish;
mod random;
#[cfg(test)]
mod tests;
mod union_find;

use std::time::Duration;

use crate::context::{Context, worker_count};
use crate::disk::{Reader, Writer};
use crate::error::{ErrorKind, Result};
use crate::graph::Graph;
use crate::memory::MIB;
use crate::partition;
use anneal::allowance::Allowance;
use anneal::portfolio::Portfolio;
use communities::{label_by_first_member, singletons};
use crossover::Best;
pub use fpgreed::fpgreed;
use moves::workspace::{Batching, Workspace};
use objective::Objective;
use polish::Polish;

/// A community's number, below the number of nodes.
type Label = u32;

/// Rises whenever the search would give another result or save another state.
pub const REVISION: u32 = 1;

/// The most that a search or the polish holds at any time.
const BYTES_PER_NODE: u64 = 21;
/// The searches on a small graph, when the thread count must not matter.
const REPRODUCIBLE_PORTFOLIO: usize = 2;

#[derive(Clone, Copy, Debug)]
pub struct Params {
    /// Scales the work. Ignored under a time limit.
    pub effort: f64,
    pub time_limit: Option<Duration>,
    pub seed: u64,
    pub objective: partition::Objective,
}

/// Improves on `start`. The result is no worse than it or than singletons, its communities are
/// connected, and no move of one node and no merge of two communities gains.
pub fn refine(
    graph: &Graph,
    start: Vec<Label>,
    params: &Params,
    context: &Context,
) -> Result<Vec<Label>> {
    refine_with(graph, start, params, context, Batching::of(graph))
}

/// The best partition in a checkpoint that this `revision` of [`refine`] saved.
pub fn saved_best(reader: &mut Reader, _revision: u32) -> Result<Vec<Label>> {
    Ok(match State::read(reader, 1)? {
        State::Searching(portfolio) => portfolio.best().labels,
        State::Polishing(polish) => polish.into_labels(),
    })
}

/// The better of two partitions in each region where they differ.
pub fn crossover(
    graph: &Graph,
    mut best: Vec<Label>,
    mut other: Vec<Label>,
    objective: partition::Objective,
    context: &Context,
) -> Result<Vec<Label>> {
    label_by_first_member(&mut best);
    label_by_first_member(&mut other);
    let objective = Objective::at_resolution(objective.resolution);
    let memory = context.memory().saturating_sub(BYTES_PER_NODE * u64::from(graph.nodes()));
    let mut workspace = Workspace::new(graph, context, objective, Batching::of(graph), memory)?;
    let mut best = Best { labels: best, saving: 0 };
    best.cross(&mut workspace, &other)?;
    Ok(best.labels)
}

fn refine_with(
    graph: &Graph,
    start: Vec<Label>,
    params: &Params,
    context: &Context,
    batching: Batching,
) -> Result<Vec<Label>> {
    if graph.edges() == 0 {
        context.report_edits(0);
        return Ok(singletons(graph.nodes()));
    }
    let search_bytes = BYTES_PER_NODE * u64::from(graph.nodes());
    let fitting = worker_count(context.memory(), search_bytes + graph.list_bytes() + 2 * MIB);
    let portfolio_size = match (batching.batched, params.time_limit) {
        (true, _) => 1,
        (false, None) => REPRODUCIBLE_PORTFOLIO,
        (false, Some(_)) => fitting.max(REPRODUCIBLE_PORTFOLIO),
    };
    let mut state = match context.resume()? {
        None => State::Searching(Portfolio::new(start, portfolio_size, params.seed)),
        Some(mut saved) => {
            drop(start);
            State::read(&mut saved, portfolio_size)?
        }
    };
    let objective = Objective::at_resolution(params.objective.resolution);
    let count = fitting.min(portfolio_size);
    let memory =
        context.memory().saturating_sub(portfolio_size as u64 * search_bytes) / count as u64;
    let mut workspaces = (0..count)
        .map(|_| Workspace::new(graph, context, objective, batching, memory))
        .collect::<Result<Vec<_>>>()?;
    let budget = Allowance::new(graph, params);
    state.begin_progress(budget, context);
    loop {
        let stepped = match state {
            State::Searching(portfolio) if portfolio.is_done() => {
                state = State::Polishing(Polish::new(portfolio.into_best(context)));
                state.begin_progress(budget, context);
                continue;
            }
            State::Polishing(polish) if polish.is_done() => {
                context.report_edits(polish.edits(&workspaces[0]));
                return Ok(polish.into_labels());
            }
            State::Searching(ref mut portfolio) => portfolio.step(&mut workspaces, budget, context),
            State::Polishing(ref mut polish) => {
                context.progress().advance(1);
                polish.step(&mut workspaces[0])
            }
        };
        // A step that gives up for a stop leaves a state to save, and saving passes the stop on.
        match stepped {
            Err(error) if error.kind() != ErrorKind::Stopped => return Err(error),
            _ => context.checkpoint(|writer| state.write(writer))?,
        }
    }
}

enum State {
    Searching(Portfolio),
    Polishing(Polish),
}

impl State {
    fn begin_progress(&self, budget: Allowance, context: &Context) {
        match self {
            Self::Searching(portfolio) => budget.begin_progress(context, portfolio.sweeps()),
            Self::Polishing(_) => context.progress().begin("polishing", "steps", 0, None),
        }
    }

    fn write(&self, writer: &mut Writer) -> Result<()> {
        // Labels hardly shrink, and a stop should be quick.
        writer.set_compression(false);
        writer.put_json(&matches!(self, Self::Searching(_)))?;
        match self {
            Self::Searching(portfolio) => portfolio.write(writer),
            Self::Polishing(polish) => polish.write(writer),
        }
    }

    fn read(reader: &mut Reader, portfolio_size: usize) -> Result<Self> {
        Ok(if reader.get_json()? {
            Self::Searching(Portfolio::read(reader, portfolio_size)?)
        } else {
            Self::Polishing(Polish::read(reader)?)
        })
    }
}
