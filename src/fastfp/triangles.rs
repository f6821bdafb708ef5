//! The triangles at each node, at 8 bytes a node and a bit a node for each thread.
//!
//! A triangle is found at its corner of highest degree, which marks its lower neighbours and scans
//! their lists, so a hub's list is read only for a larger hub. When the shards do not fit, one range
//! of lower corners is held at a time, and all higher corners stream past it.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::marks::Marks;
use crate::context::{Context, for_each_task, worker_count, workers};
use crate::error::Result;
use crate::graph::{Buffer, Graph, Lists, Node, within};
use crate::memory;

const TASK_NODES: u32 = 128;
const PREFETCH_AHEAD: usize = 6;
/// Roughly the list entries that a thread scans in half a second.
const STEP_WORK: u64 = 1 << 30;

/// The lower corners `first..end` still have to meet the higher corners from `next` on.
type Pending = [Node; 3];

struct Worker {
    marks: Marks,
    lower: Vec<Node>,
    buffer: Buffer,
}

pub fn count_triangles(graph: &Graph, context: &Context) -> Result<Vec<u64>> {
    let nodes = graph.nodes();
    let (mut pending, doubled): (Vec<Pending>, Vec<u64>) = match context.resume()? {
        Some(mut saved) => (saved.get_array()?, saved.get_array()?),
        None => {
            (Vec::from_iter((nodes > 0).then_some([0, nodes, 0])), memory::zeroed(nodes as usize))
        }
    };
    let doubled: Vec<AtomicU64> = doubled.into_iter().map(AtomicU64::new).collect();

    let spare = context.memory().saturating_sub(8 * u64::from(nodes));
    let worker_bytes = Marks::bytes_for(nodes) + 12 * u64::from(graph.max_degree());
    let mut workers = workers(worker_count(spare / 3, worker_bytes), || Worker {
        marks: Marks::new(nodes),
        lower: Vec::new(),
        buffer: Buffer::default(),
    });
    let list_bytes = spare.saturating_sub(workers.len() as u64 * worker_bytes);
    let stream_bytes = if graph.list_bytes() <= list_bytes { 0 } else { list_bytes / 5 };
    let mut held = graph.lists(context, list_bytes - stream_bytes)?;
    let mut stream =
        if held.is_resident() { None } else { Some(graph.lists(context, stream_bytes)?) };

    let done = |pending: &[Pending]| {
        let left = pending.iter().map(|&[first, end, next]| {
            u64::from(end - first) * u64::from(nodes - next) / u64::from(nodes)
        });
        u64::from(nodes) - left.sum::<u64>()
    };
    context.progress().begin("counting triangles", "nodes", done(&pending), Some(nodes.into()));
    let (mut held_range, mut streamed) = (0..0, 0..0);
    while let Some([first, end, next]) = pending.pop() {
        if !held_range.contains(&first) {
            held_range = held.load_from(first)?;
        }
        if held_range.end < end {
            pending.push([held_range.end, end, next]);
        }
        if !streamed.contains(&next) {
            streamed = stream.as_mut().map_or(Ok(next..nodes), |stream| stream.load_from(next))?;
        }
        let lower = first..end.min(held_range.end);
        let higher = next..step_end(graph, next..streamed.end, STEP_WORK * workers.len() as u64);
        let counter = Counter {
            held: &held,
            stream: stream.as_ref().unwrap_or(&held),
            lower: lower.clone(),
            doubled: &doubled,
        };
        for_each_task(
            &mut workers,
            (higher.end - next).div_ceil(TASK_NODES) as usize,
            |worker, task| {
                let start = next + task as u32 * TASK_NODES;
                (start..higher.end.min(start.saturating_add(TASK_NODES))).for_each(|corner| {
                    if let Some(coming) = corner
                        .checked_add(2)
                        .filter(|&coming| coming < nodes && graph.degree(coming) > 1)
                    {
                        counter
                            .stream
                            .peek(coming, &mut worker.buffer)
                            .iter()
                            .for_each(|&node| graph.prefetch(node));
                    }
                    counter.count_at(corner, worker)
                });
            },
        );
        if higher.end < nodes {
            pending.push([lower.start, lower.end, higher.end]);
        }
        context.progress().set(done(&pending));
        context.checkpoint(|writer| {
            writer.put_array(&pending)?;
            writer.put(doubled.len() as u64)?;
            doubled.iter().try_for_each(|count| writer.put(count.load(Relaxed)))
        })?;
    }
    let triangles: Vec<u64> = doubled.into_iter().map(|count| count.into_inner() / 2).collect();
    context.count("triangles", triangles.iter().sum::<u64>() / 3);
    Ok(triangles)
}

fn step_end(graph: &Graph, nodes: Range<Node>, mut work: u64) -> Node {
    let mut over_budget = |&node: &Node| {
        let degree = u64::from(graph.degree(node));
        work = work.saturating_sub(degree * (32 + degree.min(4096)));
        work == 0
    };
    nodes.clone().find(&mut over_budget).map_or(nodes.end, |last| last + 1)
}

struct Counter<'a> {
    held: &'a Lists<'a>,
    stream: &'a Lists<'a>,
    lower: Range<Node>,
    /// Twice each count, since the highest corner meets a triangle from both of the others.
    doubled: &'a [AtomicU64],
}

impl Counter<'_> {
    fn count_at(&self, corner: Node, worker: &mut Worker) {
        let Worker { marks, lower, buffer } = worker;
        let graph = self.held.graph();

        if graph.degree(corner) < 2 {
            return;
        }
        let (ranks, neighbours) =
            (2 << 32..graph.rank(corner), self.stream.neighbours(corner, buffer));
        lower.resize(neighbours.len(), 0);
        let mut kept = 0;
        for &node in neighbours {
            lower[kept] = node;
            let rank = graph.rank(node);
            kept += usize::from((rank >= ranks.start) & (rank < ranks.end));
        }
        let lower = &lower[..kept];
        let scanned = within(lower, self.lower.clone());
        if lower.len() < 2 || scanned.is_empty() {
            return;
        }
        scanned.iter().take(PREFETCH_AHEAD).for_each(|&node| self.held.prefetch(node));
        marks.set(lower);
        let mut met = 0;
        for (at, &node) in scanned.iter().enumerate() {
            if let Some(&ahead) = scanned.get(at + PREFETCH_AHEAD) {
                self.held.prefetch(ahead);
            }
            let closed = u64::from(marks.count_among(self.held.neighbours(node, buffer)));
            if closed > 0 {
                self.doubled[node as usize].fetch_add(2 * closed, Relaxed);
                met += closed;
            }
        }
        if met > 0 {
            self.doubled[corner as usize].fetch_add(met, Relaxed);
        }
        marks.clear(lower);
    }
}
