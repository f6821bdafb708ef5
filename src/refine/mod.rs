//! How do we get the fewest edits for the time? fpGreed, and annealing with group moves.

mod best;
mod budget;
mod choice;
mod communities;
mod cycle;
mod forest;
mod fpgreed;
mod merges;
mod objective;
mod polish;
mod random;
mod scanner;
mod search;
mod sweep;
mod tally;
mod team;

use std::time::Duration;

use crate::context::{Context, worker_count};
use crate::error::Result;
use crate::graph::Graph;
use crate::memory::MIB;
use budget::Budget;
use communities::singletons;
pub use fpgreed::fpgreed;
use objective::Objective;
use polish::Polish;
use scanner::{Layout, Scanner};
use team::Team;

/// A community's number, below the number of nodes.
type Label = u32;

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
    /// Of the constant Potts model, taken to six decimal places; 0.5 is fp.
    pub resolution: f64,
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

fn refine_with(
    graph: &Graph,
    start: Vec<Label>,
    params: &Params,
    context: &Context,
    layout: Layout,
) -> Result<Vec<Label>> {
    if graph.edges() == 0 {
        return Ok(singletons(graph.nodes()));
    }
    let search_bytes = BYTES_PER_NODE * u64::from(graph.nodes());
    let fitting = worker_count(context.memory(), search_bytes + graph.list_bytes() + 2 * MIB);
    let team_size = match (layout.batched, params.time_limit) {
        (true, _) => 1,
        (false, None) => REPRODUCIBLE_TEAM,
        (false, Some(_)) => fitting.max(REPRODUCIBLE_TEAM),
    };
    let (team, polish) = match context.resume()? {
        None => (Some(Team::new(start, team_size, params.seed)), None),
        Some(mut saved) => {
            drop(start);
            match saved.get_json()? {
                false => (Some(Team::read(&mut saved)?), None),
                true => (None, Some(Polish::read(&mut saved)?)),
            }
        }
    };
    let objective = Objective::at_resolution(params.resolution);
    let count = fitting.min(team_size);
    let memory = context.memory().saturating_sub(team_size as u64 * search_bytes) / count as u64;
    let mut scanners = (0..count)
        .map(|_| Scanner::new(graph, context, objective, layout, memory))
        .collect::<Result<Vec<_>>>()?;
    let mut polish = match team {
        Some(mut team) => {
            let budget = Budget::new(graph, params, team_size);
            budget.begin_progress(context, team.leader().sweeps());
            while !team.is_done() {
                let step = team.step(&mut scanners, budget, context);
                if let Ok(Some(edits)) = step {
                    context.report_edits(edits);
                }
                context.progress().set(budget.used(context, team.leader().sweeps()));
                if step
                    .as_ref()
                    .map_or_else(|e| e.kind() == crate::error::ErrorKind::Stopped, |_| true)
                {
                    context.checkpoint(|writer| {
                        writer.put_json(&false)?;
                        team.write(writer)
                    })?;
                }
                step?;
            }
            Polish::new(team.into_best(context))
        }
        None => polish.expect("one of the two"),
    };
    while !polish.is_done() {
        polish.step(&mut scanners[0])?;
        context.checkpoint(|writer| {
            writer.put_json(&true)?;
            polish.write(writer)
        })?;
    }
    context.report_edits(polish.edits(&scanners[0]));
    Ok(polish.into_labels())
}
