//! Weighing and peeling in turns.
//!
//! The queue's first pair can be peeled whenever it comes before the admission's frontier. When none
//! does, a round of waiting nodes is admitted, which moves the frontier on.

use super::lookahead::Lookahead;
use super::plan::Plan;
use super::speculation::Window;
use super::state::State;
use crate::context::{Context, Workers, workers};
use crate::error::Result;
use crate::fastfp::threshold::admission::Admission;
use crate::fastfp::threshold::listing::{Task, Weighing};
use crate::fastfp::threshold::pair::Pair;
use crate::fastfp::threshold::queue::PairQueue;
use crate::fastfp::threshold::run::SpilledRun;
use crate::fastfp::weights::hubs::Hubs;
use crate::fastfp::weights::weigher::Weigher;
use crate::fastfp::{CommonNeighbours, Params, Spill};
use crate::graph::{Graph, Lists, Node, NodeSet, SharedNodeSet};

/// List entries that a thread gets through in a few tenths of a second.
const STEP_WORK: u64 = 1 << 27;
/// The part of the stage that the summary shows apart from the peel.
const WEIGHTS: &str = "weights";
const SMALLEST_WINDOW: usize = 256;

pub struct Peeler<'a> {
    params: &'a Params,
    context: &'a Context,
    pub plan: Plan,
    pub state: State,
    queue: PairQueue<'a>,
    lists: Lists<'a>,
    lookahead: Lookahead,
    hubs: Hubs,
    weighers: Workers<Weigher>,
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
    pub fn start(
        graph: &'a Graph,
        params: &'a Params,
        context: &'a Context,
        admission: impl FnOnce() -> Admission,
    ) -> Result<Self> {
        let (state, spilled) = match context.resume()? {
            Some(mut saved) => {
                drop(admission);
                State::read(&mut saved)?
            }
            None => (State::new(graph, admission()), Vec::new()),
        };
        ["nodes_weighed", "pairs", "weight_sum"].iter().for_each(|name| context.count(name, 0));
        let plan = Plan::new(graph, context.memory());
        let whole = state.whole.as_deref().unwrap_or_default();
        let queue = PairQueue::open(context.scratch(), plan.queue_bytes, &spilled, whole)?;
        let mut lists = graph.lists(context, plan.list_bytes)?;
        Ok(Self {
            params,
            context,
            queue,
            hubs: Hubs::find(&mut lists, plan.hub_bytes)?,
            lists,
            lookahead: Lookahead::new(plan.lookahead_pairs, plan.loader_bytes),
            weighers: workers(plan.workers, || Weigher::new(plan.most_wedges)),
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
    pub fn begin_progress(&self, task: &'static str) {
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

    pub fn checkpoint(&mut self) -> Result<()> {
        if self.context.checkpoint_due() { self.save() } else { Ok(()) }
    }

    fn save(&mut self) -> Result<()> {
        let free = &self.state.communities.free;
        let spilled = self.queue.spill(|pair| pair.matters(|node| free.contains(node)))?;
        self.context.save(|writer| self.state.write(&spilled, writer))
    }

    /// Spills the whole threshold graph, and returns its runs.
    pub fn weigh_all(&mut self) -> Result<Vec<SpilledRun>> {
        if let Some(whole) = &self.state.whole {
            return Ok(whole.clone());
        }
        self.begin_progress("weighing");
        self.begin_round(0);
        while self.state.admission.len() > 0 {
            self.context.account(WEIGHTS, || self.admit())?;
            self.checkpoint()?;
        }
        let whole = self.queue.spill(|_| true)?;
        self.queue.keep(&whole);
        self.state.whole = Some(whole.clone());
        self.save()?;
        Ok(whole)
    }

    /// Returns false when the peel is over.
    pub fn step(&mut self) -> Result<bool> {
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
            self.context.account(WEIGHTS, || self.admit())?;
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
        let work = self.weigh(&tasks);
        let affordable =
            (tasks.len() as u64 + 1) * STEP_WORK * self.plan.workers as u64 / work.max(1);
        self.batch_nodes = (affordable as usize)
            .min(2 * self.batch_nodes)
            .min(self.plan.most_in_step)
            .max(self.plan.workers);
        Ok(())
    }

    /// Returns the work that it took.
    fn weigh(&mut self, tasks: &[Task]) -> u64 {
        let communities = &self.state.communities;
        let weighing = Weighing {
            lists: &self.lists,
            hubs: &self.hubs,
            threshold: self.params.threshold,
            among: &communities.weighed,
            newcomers: &self.newcomers,
            first_quota: (self.params.spill == Spill::Pruned).then_some(self.plan.first_quota),
        };
        let totals = weighing.run(tasks, &mut self.weighers, &mut self.queue, |pair| {
            pair.matters(|node| communities.free.contains(node))
        });
        self.context.count("nodes_weighed", tasks.len() as u64);
        self.context.count("pairs", totals.pairs);
        self.context.count("weight_sum", totals.weight_sum);
        totals.work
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
            // Expect about as many pairs to be peeled as last time, each scanning one end's wedges.
            let ends = pairs.iter().take(self.last_communities).map(|pair| pair.ends()[0]);
            self.hubs.shortlist(&self.lists, &self.state.communities.free, None, ends);
        }
        let communities_before = self.state.communities.count;
        let window = Window {
            lists: &self.lists,
            hubs: &self.hubs,
            params: self.params,
            pairs: &pairs,
            most_held: self.plan.most_common_neighbours,
            most_work: STEP_WORK,
        };
        let outcome =
            window.peel(&mut self.state.communities, &mut self.claims, &mut self.weighers);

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
            self.context.account(WEIGHTS, || self.weigh(&tasks));
        }
        pairs.shrink_to_fit();
        self.queue.put_back(pairs)?;
        Ok(true)
    }
}
