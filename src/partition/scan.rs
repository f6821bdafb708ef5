//! One pass over all the lists in node order, on every thread.

use std::ops::Range;

use crate::context::{Context, Workers, for_each_task, workers};
use crate::error::Result;
use crate::graph::{Graph, Lists, Node};
use crate::memory::MIB;

/// A pass in node order gains nothing from holding more of the lists than this. It grows with the
/// nodes, as the reader's own tables do.
pub fn window_bytes(graph: &Graph) -> u64 {
    4 * MIB + u64::from(graph.nodes())
}

/// Calls `visit` with ranges that cover the nodes, and returns each thread's sums. It leaves
/// 16 bytes a node of the allowance to the caller.
pub fn scan<Sums: Default + Send>(
    graph: &Graph,
    context: &Context,
    visit: impl Fn(&mut Sums, &Lists, Range<Node>) + Sync,
) -> Result<Workers<Sums>> {
    const TASK_NODES: u32 = 1024;
    let spare = context.memory().saturating_sub(16 * u64::from(graph.nodes()));
    let mut lists = graph.lists(context, spare.min(window_bytes(graph)))?;
    let mut sums = workers(rayon::current_num_threads(), Sums::default);
    let mut first = 0;
    while first < graph.nodes() {
        let loaded = lists.load_from(first)?;
        for_each_task(&mut sums, loaded.len().div_ceil(TASK_NODES as usize), |sums, task| {
            let start = loaded.start + task as u32 * TASK_NODES;
            visit(sums, &lists, start..loaded.end.min(start.saturating_add(TASK_NODES)));
        });
        first = loaded.end;
    }
    Ok(sums)
}
