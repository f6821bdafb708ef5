//! The triangles at each node, at 8 bytes a node and a bit a node for each thread.
//!
//! A triangle is found at its corner of highest degree, which marks its lower neighbours and scans
//! their lists, so a hub's list is read only for a larger hub. When the shards do not fit, one range
//! of lower corners is held at a time, and all higher corners stream past it.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::context::{Context, for_each_task, worker_count, workers};
use crate::error::Result;
use crate::graph::{
    Buffer, Graph, Lists, Node, NodeSet, SLACK, windows, with_bit_instructions, within,
};
use crate::memory;

const TASK_NODES: u32 = 128;
/// So many lists are prefetched together, and then looked up in one loop if they are short.
const BURST: usize = 32;
const SHORT: usize = 48;
/// Room for the entries of a burst, or for a piece of a long list.
const MOST_ENTRIES: usize = Lists::MOST_IN_PIECE;
/// Roughly the list entries that a thread scans in half a second.
const STEP_WORK: u64 = 1 << 30;

/// The lower corners `first..end` still have to meet the higher corners from `next` on.
type Pending = [Node; 3];

struct Worker {
    marks: NodeSet,
    lower: Vec<Node>,
    buffer: Buffer,
    entries: Vec<Node>,
    /// A bit for each entry: whether it is marked.
    marked: Vec<u16>,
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
    let worker_bytes = NodeSet::bytes_for(nodes) + 12 * u64::from(graph.max_degree());
    let mut workers = workers(worker_count(spare / 3, worker_bytes), || Worker {
        marks: NodeSet::empty(nodes),
        entries: vec![0; MOST_ENTRIES + SLACK],
        marked: vec![0; MOST_ENTRIES / 16 + 4],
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
                    with_bit_instructions(
                        #[inline(always)]
                        || counter.count_at(corner, worker),
                    )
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
    #[inline(always)]
    fn count_at(&self, corner: Node, worker: &mut Worker) {
        let Worker { marks, lower, buffer, entries, marked } = worker;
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
        let mut bursts = scanned.chunks(BURST).peekable();
        bursts.peek().inspect(|first| self.held.prefetch_all(first));
        // A few lower corners are searched in registers, which spares the cache misses.
        let needs_marks = !windows::are_fast() || lower.len() > windows::WINDOW;
        let marks_needed = if needs_marks { lower } else { &[] };
        marks_needed.iter().for_each(|&node| marks.insert(node));
        let test_all = |nodes: &[Node], marked: &mut [u16]| {
            if needs_marks {
                marks.test_all(nodes, marked)
            } else {
                windows::test_all(lower, nodes, marked)
            }
        };
        let mut met = 0;
        let mut credit = |node: Node, closed: u32| {
            if closed > 0 {
                self.doubled[node as usize].fetch_add(2 * u64::from(closed), Relaxed);
                met += u64::from(closed);
            }
        };
        while let Some(burst) = bursts.next() {
            bursts.peek().inspect(|next| self.held.prefetch_all(next));
            let (mut starts, mut len) = ([0; BURST + 1], 0);
            for (at, &node) in burst.iter().enumerate() {
                if graph.degree(node) as usize <= SHORT {
                    len += self.held.neighbours_into(node, buffer, &mut entries[len..]);
                } else {
                    let mut closed = 0;
                    self.held.visit_neighbours(
                        node,
                        buffer,
                        #[inline(always)]
                        |piece| {
                            test_all(piece, marked);
                            let marked = &marked[..piece.len().div_ceil(16)];
                            closed += marked.iter().map(|bits| bits.count_ones()).sum::<u32>();
                        },
                    );
                    credit(node, closed);
                }
                starts[at + 1] = len;
            }
            test_all(&entries[..len], marked);
            for (&node, ends) in burst.iter().zip(starts.windows(2)) {
                credit(node, count_bits(marked, ends[0]..ends[1]));
            }
        }
        if met > 0 {
            self.doubled[corner as usize].fetch_add(met, Relaxed);
        }
        marks_needed.iter().for_each(|&node| marks.remove(node));
    }
}

/// The set bits in a range of at most [`SHORT`], which four words always cover.
#[inline(always)]
fn count_bits(words: &[u16], range: Range<usize>) -> u32 {
    let window =
        words[range.start / 16..][..4].iter().rfold(0, |all, &word| all << 16 | u64::from(word));
    (window >> (range.start % 16) & ((1 << range.len()) - 1)).count_ones()
}
