//! Weighing and peeling in turns, so that most of the threshold graph is never listed.
//!
//! The invariant: every pair of two free nodes is in the queue, or comes after a marked pair of one
//! of them that is, or has an end that still waits for admission. So the queue's first pair can be
//! peeled whenever it comes before the admission's frontier.

use std::time::Instant;

use super::admission::Admission;
use super::hubs::Hubs;
use super::lookahead::Lookahead;
use super::pair::Pair;
use super::partners::Scanner;
use super::plan::Plan;
use super::queue::PairQueue;
use super::run::Place;
use super::state::State;
use super::weigh::{Task, Weighing};
use super::window::Window;
use super::{CommonNeighbours, Params, Spill};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, Lists, Node, NodeSet, SharedNodeSet};

/// List entries that a thread gets through in a few tenths of a second.
const STEP_WORK: u64 = 1 << 27;
const SMALLEST_WINDOW: usize = 256;

/// Labels the nodes by the order in which their communities are peeled; those left free follow alone.
pub fn peel(
    graph: &Graph,
    triangles: Vec<u64>,
    params: &Params,
    context: &Context,
) -> Result<Vec<u32>> {
    let mut peeler = Peeler::start(graph, params, context, || {
        Admission::by_bound(graph, triangles, params.threshold)
    })?;
    if params.spill == Spill::Full {
        peeler.weigh_all()?;
    }
    peeler.begin_progress("peeling");
    while peeler.step()? {
        peeler.checkpoint()?;
    }
    Ok(peeler.state.communities.into_labels())
}

/// Calls `visit` with the ends and weight of each pair of the threshold graph, in the peel's order.
/// The context's folder is a fresh one, or the one that a full spill at this threshold left.
pub fn for_each_pair(
    graph: &Graph,
    threshold: u64,
    context: &Context,
    mut visit: impl FnMut(Node, Node, u64) -> Result<()>,
) -> Result<()> {
    let params =
        Params { threshold, common_neighbours: CommonNeighbours::default(), spill: Spill::Full };
    let mut peeler = Peeler::start(graph, &params, context, || Admission::unbounded(graph))?;
    let (whole, memory) = (peeler.weigh_all()?, peeler.plan.queue_bytes);
    drop(peeler);
    let mut queue = PairQueue::open(context.scratch(), memory, &whole)?;
    queue.keep(&whole);
    loop {
        let pairs = queue.pop_before(Pair::LAST, 4096, |_| true)?;
        if pairs.is_empty() {
            return Ok(());
        }
        pairs.iter().try_for_each(|pair| visit(pair.ends()[0], pair.ends()[1], pair.weight()))?;
    }
}

struct Peeler<'a> {
    params: &'a Params,
    context: &'a Context,
    plan: Plan,
    state: State,
    queue: PairQueue<'a>,
    lists: Lists<'a>,
    lookahead: Lookahead,
    hubs: Hubs,
    scanners: Vec<Scanner>,
    /// The nodes of the stretch: the part of a round that one load and its shortlists serve.
    newcomers: NodeSet,
    claims: SharedNodeSet,
    /// Admissions go on without a peel while more than this many nodes wait.
    round_end: usize,
    stretch_end: usize,
    batch_nodes: usize,
    window_pairs: usize,
    last_communities: usize,
}

impl<'a> Peeler<'a> {
    fn start(
        graph: &'a Graph,
        params: &'a Params,
        context: &'a Context,
        admission: impl FnOnce() -> Admission,
    ) -> Result<Self> {
        let (state, places) = match context.resume()? {
            Some(mut saved) => {
                drop(admission);
                State::read(&mut saved)?
            }
            None => (State::new(graph, admission()), Vec::new()),
        };
        ["nodes_weighed", "pairs", "weight_sum", "weights_micros"]
            .iter()
            .for_each(|name| context.count(name, 0));
        let plan = Plan::new(graph, context.memory());
        let mut queue = PairQueue::open(context.scratch(), plan.queue_bytes, &places)?;
        queue.keep(state.whole.as_deref().unwrap_or_default());
        let mut lists = graph.lists(context, plan.list_bytes)?;
        Ok(Self {
            params,
            context,
            queue,
            hubs: Hubs::find(&mut lists, plan.hub_bytes)?,
            lists,
            lookahead: Lookahead::new(plan.lookahead_pairs),
            scanners: (0..plan.workers).map(|_| Scanner::new(plan.most_paths)).collect(),
            newcomers: NodeSet::empty(graph.nodes()),
            claims: SharedNodeSet::empty(graph.nodes()),
            round_end: usize::MAX,
            stretch_end: usize::MAX,
            batch_nodes: 2 * plan.workers,
            window_pairs: SMALLEST_WINDOW,
            last_communities: 0,
            plan,
            state,
        })
    }

    /// Hubs come first and take far longer than the rest, so nodes count by their degrees.
    fn begin_progress(&self, task: &'static str) {
        let graph = self.lists.graph();
        let waiting: u64 =
            self.state.admission.upcoming(0).map(|node| u64::from(graph.degree(node))).sum();
        let all = 2 * graph.edges();
        self.context.progress().begin(task, "edge ends", all - waiting, Some(all));
    }

    /// Removes the next waiting node if it passes the test.
    fn pop_waiting_if(&mut self, test: impl FnOnce(&NodeSet, Node) -> bool) -> Option<Node> {
        let State { communities, admission, .. } = &mut self.state;
        let node = admission.pop_if(|node| test(&communities.free, node))?;
        self.context.progress().advance(self.lists.graph().degree(node).into());
        Some(node)
    }

    fn checkpoint(&mut self) -> Result<()> {
        if self.context.checkpoint_due() { self.save() } else { Ok(()) }
    }

    fn save(&mut self) -> Result<()> {
        let free = &self.state.communities.free;
        let places = self.queue.spill(|pair| pair.matters(|node| free.contains(node)))?;
        self.context.save(|writer| self.state.write(&places, writer))
    }

    /// Spills the whole threshold graph, and returns its runs.
    fn weigh_all(&mut self) -> Result<Vec<Place>> {
        if let Some(whole) = &self.state.whole {
            return Ok(whole.clone());
        }
        self.begin_progress("weighing");
        self.begin_round(0);
        while self.state.admission.len() > 0 {
            self.admit()?;
            self.checkpoint()?;
        }
        let whole = self.queue.spill(|_| true)?;
        self.queue.keep(&whole);
        self.state.whole = Some(whole.clone());
        self.save()?;
        Ok(whole)
    }

    /// Returns false when the peel is over.
    fn step(&mut self) -> Result<bool> {
        while self.pop_waiting_if(|free, node| !free.contains(node)).is_some() {}
        let waiting = self.state.admission.len();
        let admitted = self.state.to_admit as usize - waiting;
        if waiting <= self.round_end {
            if self.peel_window()? {
                return Ok(true);
            }
            // Short rounds weigh fewer nodes in vain; long ones need fewer passes over the shards.
            let round = if self.lists.is_resident() { admitted / 8 } else { admitted / 2 };
            self.begin_round(waiting.saturating_sub(round.max(2 * self.plan.workers)));
        }
        if waiting > 0 {
            self.admit()?;
        }
        Ok(waiting > 0)
    }

    fn begin_round(&mut self, round_end: usize) {
        self.round_end = round_end;
        self.state.admission.begin_round(round_end);
    }

    fn begin_stretch(&mut self) -> Result<()> {
        let State { communities, admission, .. } = &self.state;
        let free = &communities.free;
        self.stretch_end =
            self.lookahead.load_admissions(&mut self.lists, admission, free, self.round_end)?;
        let nodes = admission.upcoming(self.stretch_end).filter(|&node| free.contains(node));
        let (mut first, mut end) = (0, 0);
        self.newcomers.clear();
        for node in nodes.clone() {
            self.newcomers.insert(node);
            (first, end) = (node, end.max(node + 1));
        }
        let stretch = Some((&self.newcomers, first..end));
        self.hubs.shortlist(&self.lists, &communities.weighed, stretch, nodes);
        Ok(())
    }

    /// Weighs the next batch of waiting nodes.
    fn admit(&mut self) -> Result<()> {
        if self.state.admission.len() <= self.stretch_end {
            self.begin_stretch()?;
        }
        let mut tasks = Vec::new();
        while tasks.len() < self.batch_nodes
            && self.state.admission.len() > self.stretch_end
            && let Some(node) = self.pop_waiting_if(|_, _| true)
        {
            if self.state.communities.free.contains(node) {
                self.state.communities.weighed.insert(node);
                tasks.push(Task { node, rounds: 0, after: Pair::FIRST });
            }
        }
        if self.state.admission.len() <= self.round_end {
            self.round_end = usize::MAX;
        }
        tasks.reverse();
        let first = tasks.first().map_or(Node::MAX, |task| task.node);
        let work = self.weigh(&tasks, first)?;
        let affordable =
            (tasks.len() as u64 + 1) * STEP_WORK * self.plan.workers as u64 / work.max(1);
        self.batch_nodes = (affordable as usize)
            .min(2 * self.batch_nodes)
            .min(self.plan.most_in_step)
            .max(self.plan.workers);
        Ok(())
    }

    /// Returns the work that it took.
    fn weigh(&mut self, tasks: &[Task], first_newcomer: Node) -> Result<u64> {
        let (started, communities) = (Instant::now(), &self.state.communities);
        let weighing = Weighing {
            lists: &self.lists,
            hubs: &self.hubs,
            threshold: self.params.threshold,
            among: &communities.weighed,
            newcomers: &self.newcomers,
            first_newcomer,
            first_quota: (self.params.spill == Spill::Pruned).then_some(self.plan.first_quota),
        };
        let totals = weighing.run(tasks, &mut self.scanners, &mut self.queue, |pair| {
            pair.matters(|node| communities.free.contains(node))
        })?;
        self.context.count("nodes_weighed", tasks.len() as u64);
        self.context.count("pairs", totals.pairs);
        self.context.count("weight_sum", totals.weight_sum);
        self.context.count("weights_micros", started.elapsed().as_micros() as u64);
        Ok(totals.work)
    }

    /// Returns false if no pair comes before the frontier.
    fn peel_window(&mut self) -> Result<bool> {
        let (frontier, most) =
            (self.state.admission.frontier(), self.window_pairs.min(self.plan.most_in_step));
        let free = &self.state.communities.free;
        let mut pairs =
            self.lookahead.next_window(&mut self.lists, &mut self.queue, free, frontier, most)?;
        if pairs.is_empty() {
            return Ok(false);
        }
        if self.params.common_neighbours == CommonNeighbours::Threshold {
            // Expect about as many pairs to be peeled as last time, each scanning one end's paths.
            let ends = pairs.iter().take(self.last_communities).map(|pair| pair.ends()[0]);
            self.hubs.shortlist(&self.lists, &self.state.communities.free, None, ends);
        }
        let communities_before = self.state.communities.count;
        let window = Window {
            lists: &self.lists,
            hubs: &self.hubs,
            params: self.params,
            pairs: &pairs,
            most_held: self.plan.most_commons,
            most_work: STEP_WORK,
        };
        let outcome =
            window.peel(&mut self.state.communities, &mut self.claims, &mut self.scanners);

        self.last_communities = (self.state.communities.count - communities_before) as usize;
        self.window_pairs = (2 * outcome.peeled).max(SMALLEST_WINDOW).max(self.window_pairs / 2);
        pairs.drain(..outcome.peeled);
        if outcome.blocked {
            // The window's other unfinished nodes are likely to block next, so they go along.
            let mut tasks = Vec::new();
            for pair in &mut pairs {
                if let Some(unfinished) = pair
                    .unfinished()
                    .filter(|unfinished| self.state.communities.free.contains(unfinished.node))
                {
                    *pair = pair.unmarked();
                    tasks.push(Task {
                        node: unfinished.node,
                        rounds: unfinished.rounds,
                        after: *pair,
                    });
                }
            }
            pairs.sort_unstable();
            let centres = tasks.iter().map(|task| task.node);
            self.hubs.shortlist(&self.lists, &self.state.communities.weighed, None, centres);
            self.weigh(&tasks, Node::MAX)?;
        }
        pairs.shrink_to_fit();
        self.queue.put_back(pairs)?;
        Ok(true)
    }
}
