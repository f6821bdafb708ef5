//! How many chains a run gets, and what each may hold.

use super::portfolio::ARC_TIME;
use crate::context::worker_count;
use crate::graph::Graph;
use crate::partition::{self, Model};
use crate::refine::level::{Batching, work_of};
use crate::refine::workspace::Worker;
use crate::refine::{Params, multilevel};

/// The chains on a small graph, when the thread count must not matter.
const REPRODUCIBLE_PORTFOLIO: usize = 2;
/// A time limit in which one thread could make so many sweeps is better spent on a chain a thread.
const SWEEPS_FOR_PORTFOLIO: f64 = 600.0;

/// The most that a chain or the polish holds at any time, lists aside.
pub fn chain_bytes(graph: &Graph, objective: partition::Objective) -> u64 {
    let nodes = u64::from(graph.nodes());
    // However little they shrink, the levels of a tiny graph take less than this.
    let spare = multilevel::SPARE_BYTES.min(1024 * nodes);
    multilevel::bytes_per_node(objective.model == Model::Modularity) * nodes + spare
}

/// How many chains search, and how many of them at once.
pub fn portfolio_size(
    graph: &Graph,
    params: &Params,
    batching: Batching,
    memory: u64,
) -> [usize; 2] {
    let each = chain_bytes(graph, params.objective) + Worker::bytes_for(batching);
    // Room for the input's lists and for quotient graphs.
    let fitting = worker_count(memory, each + 8 * graph.list_bytes());
    let sweep = ARC_TIME.mul_f64(work_of(graph) as f64);
    let size = match (batching.is_shared(graph), params.time_limit) {
        (false, None) => REPRODUCIBLE_PORTFOLIO,
        (false, Some(_)) => fitting.max(REPRODUCIBLE_PORTFOLIO),
        (true, Some(limit))
            if limit > sweep.mul_f64(SWEEPS_FOR_PORTFOLIO)
                && fitting == rayon::current_num_threads() =>
        {
            fitting
        }
        (true, _) => 1,
    };
    [size, fitting.min(size)]
}
