//! How do we get the fewest edits for the time? fpGreed, and annealing with group moves.
//!
//! A `team` of one or more `search`es runs `cycle`s. Each cycle shakes the `best` partition, anneals
//! it by `sweep`s, and keeps the regions that are no worse. Then `polish` gives the guarantees.

mod best;
mod budget;
mod choice;
#[cfg(target_arch = "x86_64")]
mod choice_avx2;
mod communities;
mod cycle;
mod forest;
mod fpgreed;
mod merges;
mod objective;
#[cfg(test)]
mod plain;
mod polish;
mod proposals;
mod random;
mod rule;
mod scanner;
mod search;
mod sweep;
mod tally;
mod team;
#[cfg(test)]
mod tests;

use std::time::Duration;

use crate::context::{Context, worker_count};
use crate::disk::{Reader, Writer};
use crate::error::{ErrorKind, Result};
use crate::graph::Graph;
use crate::memory::MIB;
use crate::partition;
use best::Best;
use budget::Budget;
use communities::{label_by_first_member, singletons};
pub use fpgreed::fpgreed;
use objective::Objective;
use polish::Polish;
use scanner::{Layout, Scanner};
use team::Team;

/// A community's number, below the number of nodes.
type Label = u32;

/// Rises whenever the search would give another result or save another state.
pub const REVISION: u32 = 1;

/// The most that a search or the polish holds at any time.
const BYTES_PER_NODE: u64 = 21;
/// The searches on a small graph, when the thread count must not matter.
const REPRODUCIBLE_TEAM: usize = 2;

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
    refine_with(graph, start, params, context, Layout::of(graph))
}

/// The best partition in a checkpoint that this `revision` of [`refine`] saved.
pub fn saved_best(reader: &mut Reader, _revision: u32) -> Result<Vec<Label>> {
    Ok(match State::read(reader, 1)? {
        State::Searching(team) => team.best().labels,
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
    let mut scanner = Scanner::new(graph, context, objective, Layout::of(graph), memory)?;
    let mut best = Best { labels: best, saving: 0 };
    best.combine(&mut scanner, &other)?;
    Ok(best.labels)
}

fn refine_with(
    graph: &Graph,
    start: Vec<Label>,
    params: &Params,
    context: &Context,
    layout: Layout,
) -> Result<Vec<Label>> {
    if graph.edges() == 0 {
        context.report_edits(0);
        return Ok(singletons(graph.nodes()));
    }
    let search_bytes = BYTES_PER_NODE * u64::from(graph.nodes());
    let fitting = worker_count(context.memory(), search_bytes + graph.list_bytes() + 2 * MIB);
    let team_size = match (layout.batched, params.time_limit) {
        (true, _) => 1,
        (false, None) => REPRODUCIBLE_TEAM,
        (false, Some(_)) => fitting.max(REPRODUCIBLE_TEAM),
    };
    let mut state = match context.resume()? {
        None => State::Searching(Team::new(start, team_size, params.seed)),
        Some(mut saved) => {
            drop(start);
            State::read(&mut saved, team_size)?
        }
    };
    let objective = Objective::at_resolution(params.objective.resolution);
    let count = fitting.min(team_size);
    let memory = context.memory().saturating_sub(team_size as u64 * search_bytes) / count as u64;
    let mut scanners = (0..count)
        .map(|_| Scanner::new(graph, context, objective, layout, memory))
        .collect::<Result<Vec<_>>>()?;
    let budget = Budget::new(graph, params);
    state.begin_progress(budget, context);
    loop {
        let stepped = match state {
            State::Searching(team) if team.is_done() => {
                state = State::Polishing(Polish::new(team.into_best(context)));
                state.begin_progress(budget, context);
                continue;
            }
            State::Polishing(polish) if polish.is_done() => {
                context.report_edits(polish.edits(&scanners[0]));
                return Ok(polish.into_labels());
            }
            State::Searching(ref mut team) => team.step(&mut scanners, budget, context),
            State::Polishing(ref mut polish) => {
                context.progress().advance(1);
                polish.step(&mut scanners[0])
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
    Searching(Team),
    Polishing(Polish),
}

impl State {
    fn begin_progress(&self, budget: Budget, context: &Context) {
        match self {
            Self::Searching(team) => budget.begin_progress(context, team.sweeps()),
            Self::Polishing(_) => context.progress().begin("polishing", "steps", 0, None),
        }
    }

    fn write(&self, writer: &mut Writer) -> Result<()> {
        // Labels hardly shrink, and a stop should be quick.
        writer.set_compression(false);
        writer.put_json(&matches!(self, Self::Searching(_)))?;
        match self {
            Self::Searching(team) => team.write(writer),
            Self::Polishing(polish) => polish.write(writer),
        }
    }

    fn read(reader: &mut Reader, team_size: usize) -> Result<Self> {
        Ok(if reader.get_json()? {
            Self::Searching(Team::read(reader, team_size)?)
        } else {
            Self::Polishing(Polish::read(reader)?)
        })
    }
}
