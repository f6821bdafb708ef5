//! Access to the lists within the budget, with each thread's scratch space.

use std::ops::Range;

use super::label_counts::LabelCounts;
use super::proposals::Proposer;
use crate::context::{Context, for_each_task, worker_count};
use crate::error::Result;
use crate::graph::{Buffer, Graph, Lists, Node, NodeSet};
use crate::memory::{self, KIB};
use crate::refine::Label;
use crate::refine::objective::Objective;

/// A node takes about as long to visit as this many arcs.
const NODE_WEIGHT: u64 = 8;

/// What a pass over the graph costs, in arcs.
pub fn weight(graph: &Graph) -> u64 {
    2 * graph.edges() + NODE_WEIGHT * u64::from(graph.nodes())
}

/// The sizes that shape the work. They depend on the graph alone, since they affect the result.
#[derive(Clone, Copy, Debug)]
pub struct Batching {
    /// Whether threads share a sweep. A small graph is swept by one, and searched many times at once.
    pub batched: bool,
    /// The weight of a window: the nodes whose lists are loaded together, between two checkpoints.
    pub window_weight: u64,
    /// Nodes and communities with more arcs than this are left to one thread.
    pub most_arcs: usize,
}

impl Batching {
    pub fn of(graph: &Graph) -> Self {
        Self {
            batched: weight(graph) > 1 << 20,
            window_weight: (1 << 21) + u64::from(graph.nodes()) / 4,
            most_arcs: 1 << 15,
        }
    }

    fn windows(self, graph: &Graph) -> Vec<Node> {
        let share = weight(graph).div_ceil(weight(graph).div_ceil(self.window_weight).max(1));
        let (mut ends, mut filled) = (Vec::new(), 0);
        for node in 0..graph.nodes() {
            filled += u64::from(graph.degree(node)) + NODE_WEIGHT;
            if filled >= share || node + 1 == graph.nodes() {
                ends.push(node + 1);
                filled = 0;
            }
        }
        ends
    }
}

/// One thread's scratch space, on cache lines of its own.
#[repr(align(128))]
pub struct Worker {
    pub buffer: Buffer,
    pub counts: LabelCounts,
    pub proposer: Proposer,
}

impl Worker {
    fn new(most_arcs: usize, tally_capacity: usize) -> Self {
        let (counts, proposer) = (LabelCounts::new(tally_capacity), Proposer::new(most_arcs));
        Self { buffer: Buffer::default(), counts, proposer }
    }

    fn bytes_for(capacity: usize) -> u64 {
        LabelCounts::bytes_for(capacity) + 16 * capacity as u64 + 128 * KIB
    }

    /// Calls `each` with the labels of the neighbours of `nodes`, which have `arcs` in all, and
    /// their counts. A label may come several times, with rising counts; the last is its total.
    #[inline(always)]
    pub fn count_labels(
        &mut self,
        lists: &Lists,
        labels: &[Label],
        nodes: impl Iterator<Item = Node> + Clone,
        arcs: u64,
        mut each: impl FnMut(Label, u64),
    ) {
        let Self { buffer, counts, .. } = self;
        if counts.holds(arcs) {
            let mut counter = counts.counter(arcs as usize);
            for node in nodes {
                lists.visit_neighbours(node, buffer, |piece| {
                    piece
                        .iter()
                        .take(64)
                        .for_each(|&neighbour| memory::prefetch(labels, neighbour as usize));
                    for &neighbour in piece {
                        let label = labels[neighbour as usize];
                        each(label, counter.add(label));
                    }
                });
            }
        } else {
            let feed = |add: &mut dyn FnMut(Label)| {
                for node in nodes.clone() {
                    lists.visit_neighbours(node, buffer, |piece| {
                        piece.iter().for_each(|&neighbour| add(labels[neighbour as usize]));
                    });
                }
            };
            counts.count_by_range(labels.len() as u32, feed, each);
        }
    }
}

pub struct Workspace<'a> {
    pub graph: &'a Graph,
    pub objective: Objective,
    pub batching: Batching,
    pub lists: Lists<'a>,
    /// The first has room for hubs, and does the work that is not shared.
    pub workers: Vec<Worker>,
    /// The communities that the batch in hand has changed. Empty between batches.
    pub touched: NodeSet,
    context: &'a Context,
    window_ends: Vec<Node>,
    loaded: Range<Node>,
    /// A stop that was asked for before any work began waits for one step, so that each attempt
    /// gets somewhere.
    interruptible: bool,
}

impl<'a> Workspace<'a> {
    /// It holds at most `memory` bytes, given 2 MiB and a byte a node.
    pub fn new(
        graph: &'a Graph,
        context: &'a Context,
        objective: Objective,
        batching: Batching,
        memory: u64,
    ) -> Result<Self> {
        let capacity = batching.most_arcs.min(2 * graph.edges() as usize);
        let hub_capacity = capacity.max(graph.nodes() as usize / 32);
        let each = Worker::bytes_for(capacity);
        let count = if batching.batched { worker_count(memory / 4, each) } else { 1 };
        let workers = (0..count)
            .map(|at| Worker::new(capacity, if at == 0 { hub_capacity } else { capacity }));
        let scratch = count as u64 * each + LabelCounts::bytes_for(hub_capacity);
        Ok(Self {
            graph,
            objective,
            batching,
            lists: graph.lists(context, memory.saturating_sub(scratch))?,
            workers: workers.collect(),
            touched: NodeSet::empty(graph.nodes()),
            context,
            window_ends: batching.windows(graph),
            loaded: 0..0,
            interruptible: batching.batched && !context.stop_requested(),
        })
    }

    /// For passes that change nothing until they end, and so can be given up.
    pub fn check_stop(&self) -> Result<()> {
        if self.interruptible { self.context.check_stop() } else { Ok(()) }
    }

    /// Loads the window that starts at `first`, and returns its nodes.
    pub fn load_window(&mut self, first: Node) -> Result<Range<Node>> {
        let end = self.window_ends[self.window_ends.partition_point(|&end| end <= first)];
        if first < self.loaded.start || end > self.loaded.end {
            self.loaded = self.lists.load_from(first)?;
        }
        Ok(first..end)
    }

    /// Loads the lists of as many groups from `first` on as fit, and returns their numbers.
    pub fn load_groups<Group: Iterator<Item = Node>>(
        &mut self,
        first: u32,
        group: impl Fn(u32) -> Group,
    ) -> Result<Range<u32>> {
        let all = first..self.graph.nodes();
        if self.lists.is_resident() {
            return Ok(all);
        }
        let wanted = self.lists.wanted();
        let end = all.clone().find(|&at| !group(at).all(|node| wanted.add(node)));
        self.loaded = 0..0;
        self.lists.load(&wanted)?;
        Ok(first..end.unwrap_or(all.end).max(first + 1))
    }

    /// Shares `items` among the threads. Their lists should be loaded.
    pub fn share(&mut self, items: Range<u32>, work: impl Fn(&mut Worker, &Lists, u32) + Sync) {
        let tasks = 16 * self.workers.len();
        for_each_task(&mut self.workers, tasks, |worker, task| {
            part_of(&items, task, tasks).for_each(|item| work(worker, &self.lists, item));
        });
    }

    /// Calls `visit` on all threads with the neighbours of each `chosen` node, in one or more pieces.
    pub fn for_each_list(
        &mut self,
        chosen: impl Fn(Node) -> bool + Sync,
        visit: impl Fn(Node, &[Node]) + Sync,
    ) -> Result<()> {
        let mut next = 0;
        while let Some(first) = (next..self.graph.nodes()).find(|&node| chosen(node)) {
            self.check_stop()?;
            let window = self.load_window(first)?;
            next = window.end;
            self.share(window, |worker, lists, node| {
                if chosen(node) {
                    lists.visit_neighbours(node, &mut worker.buffer, |piece| visit(node, piece));
                }
            });
        }
        Ok(())
    }
}

/// One of `parts` nearly equal pieces of a range.
pub fn part_of(range: &Range<u32>, part: usize, parts: usize) -> Range<u32> {
    let bound = |part: usize| range.start + (range.len() * part / parts) as u32;
    bound(part)..bound(part + 1)
}
