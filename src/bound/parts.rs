//! Cuts a packing that does not fit in memory into parts that need not know of each other.
//!
//! A part is a run of nodes by rising degree. It owns the pairs among its nodes and their edges to
//! later nodes, and takes leaves only from its own nodes. So stars of two parts never share a pair.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::context::{Context, for_each_item, worker_count, workers};
use crate::error::Result;
use crate::graph::{Buffer, Graph, Node};
use crate::memory::{self, MIB};

/// Two arcs, each a neighbour and a role.
const EDGE_BYTES: u64 = 12;
/// Where a node's arcs start, its work, its newest entry in a batch's log, and two bits.
const NODE_BYTES: u64 = 13;
/// Arcs are numbered in 32 bits.
const MOST_EDGES: u64 = (u32::MAX / 2) as u64;

#[derive(Clone, Serialize, Deserialize)]
pub struct Part {
    pub ranks: Range<u64>,
    pub edges: u64,
}

/// The memory that is left once every node is paid for.
pub struct Allowance(u64);

impl Allowance {
    pub fn new(graph: &Graph, memory: u64) -> Self {
        Self(memory.saturating_sub(NODE_BYTES * u64::from(graph.nodes())))
    }

    /// An eighth is kept for scratch space.
    fn most_edges(&self) -> u64 {
        (self.0 / 8 * 7 / EDGE_BYTES).clamp(1, MOST_EDGES)
    }

    /// A single node cannot be cut further, and its later neighbours are few.
    pub fn holds(&self, part: &Part) -> bool {
        part.edges <= self.most_edges() || part.ranks.end - part.ranks.start == 1
    }

    /// The room beside the part: for the lists while it loads, then for the search.
    pub fn scratch_bytes(&self, part: &Part) -> u64 {
        self.0.saturating_sub(EDGE_BYTES * part.edges)
    }
}

/// Parts for the nodes from `first_rank` on, the first part last. Each has an edge.
pub fn plan(
    graph: &Graph,
    first_rank: u64,
    allowance: &Allowance,
    context: &Context,
) -> Result<Vec<Part>> {
    if first_rank == 0 && (1..=allowance.most_edges()).contains(&graph.edges()) {
        return Ok(vec![Part { ranks: 0..u64::MAX, edges: graph.edges() }]);
    }
    // Each node's degree, itself, and the number of its later neighbours.
    let mut nodes: Vec<[u32; 3]> = memory::zeroed(graph.nodes() as usize);
    let start_of = |node| node as usize;
    scan(graph, allowance.0, context, &mut nodes, start_of, |node, neighbours, out| {
        let own = graph.rank(node);
        let later = neighbours.iter().filter(|&&other| graph.rank(other) > own).count();
        out[0] = [graph.degree(node), node, later as u32];
    })?;
    nodes.par_sort_unstable();

    let mut parts: Vec<Part> = Vec::new();
    for [_, node, later] in nodes {
        let (rank, edges) = (graph.rank(node), u64::from(later));
        match parts.last_mut() {
            _ if rank < first_rank => {}
            Some(part) if part.edges + edges <= allowance.most_edges() => {
                (part.ranks.end, part.edges) = (rank + 1, part.edges + edges);
            }
            _ if edges > 0 => parts.push(Part { ranks: rank..rank + 1, edges }),
            _ => {}
        }
    }
    parts.reverse();
    Ok(parts)
}

/// Reads every list once, in order, and has `fill` write each node's stretch of `out`. The stretch
/// runs from `start_of(node)` to `start_of(node + 1)`.
pub fn scan<T: Send>(
    graph: &Graph,
    memory: u64,
    context: &Context,
    mut out: &mut [T],
    start_of: impl Fn(Node) -> usize + Sync,
    fill: impl Fn(Node, &[Node], &mut [T]) + Sync,
) -> Result<()> {
    const TASK_NODES: u32 = 256;
    const STEP_NODES: u32 = 1 << 18;
    /// Reads of this size are as fast as longer ones.
    const ENOUGH_FOR_LISTS: u64 = 32 * MIB;
    let buffer_bytes = 8 * u64::from(graph.max_degree());
    let mut buffers = workers(worker_count(memory / 2, buffer_bytes), Buffer::default);
    let left = memory.saturating_sub(buffers.len() as u64 * buffer_bytes);
    let mut lists = graph.lists(context, left.min(ENOUGH_FOR_LISTS))?;
    context.progress().begin("reading edges", "nodes", 0, Some(graph.nodes().into()));

    let (mut first, mut loaded_end) = (0, 0);
    while first < graph.nodes() {
        if first == loaded_end {
            loaded_end = lists.load_from(first)?.end;
        }
        let end = loaded_end.min(first.saturating_add(STEP_NODES));
        let tasks = (first..end).step_by(TASK_NODES as usize).map(|from| {
            let to = end.min(from.saturating_add(TASK_NODES));
            let stretch = out.split_off_mut(..start_of(to) - start_of(from));
            (from..to, stretch.expect("`out` covers every node"))
        });
        for_each_item(&mut buffers, tasks, |buffer, (nodes, stretch)| {
            let base = start_of(nodes.start);
            for node in nodes {
                let own = &mut stretch[start_of(node) - base..start_of(node + 1) - base];
                if !own.is_empty() {
                    fill(node, lists.neighbours(node, buffer), own);
                }
            }
        });
        first = end;
        context.progress().set(first.into());
        // A short pass is worth finishing: the checkpoint after it follows at once.
        if graph.edges() > u64::from(STEP_NODES) {
            context.check_stop()?;
        }
    }
    Ok(())
}
