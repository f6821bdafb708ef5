//! Weighing nodes on all threads, and feeding their best pairs to the queue.

use super::pair::{Pair, Unfinished};
use super::queue::PairQueue;
use crate::context::{Workers, for_each_item, for_each_task};
use crate::fastfp::weights::hubs::Hubs;
use crate::fastfp::weights::scope::Among;
use crate::fastfp::weights::weigher::Weigher;
use crate::graph::{Lists, Node, NodeSet, with_bit_instructions};

/// The pairs that a thread sorts and hands over at once.
pub const PARCEL_PAIRS: usize = 1 << 14;

/// A node to weigh.
#[derive(Clone, Copy)]
pub struct Task {
    pub node: Node,
    /// How often it has been weighed before.
    pub rounds: u8,
    /// Pairs up to this one have been listed already.
    pub after: Pair,
}

pub struct Weighing<'a> {
    pub lists: &'a Lists<'a>,
    pub hubs: &'a Hubs,
    pub threshold: u64,
    /// The nodes to pair with, of which the hubs have their shortlists.
    pub among: &'a NodeSet,
    /// From the first task to the last, its nodes are those now weighed for the first time.
    /// Of two such, the smaller lists their pair.
    pub newcomers: &'a NodeSet,
    /// The pairs listed for a node at first, or `None` for all. Each further round lists more.
    pub first_quota: Option<usize>,
}

#[derive(Default)]
pub struct Totals {
    pub pairs: u64,
    pub weight_sum: u64,
    pub work: u64,
}

struct Worker<'a> {
    weigher: &'a mut Weigher,
    /// Each partner's pair at its heaviest, with its slot.
    bounds: Vec<(Pair, u32)>,
    best: Vec<Pair>,
    parcel: Vec<Pair>,
    deliver: &'a (dyn Fn(Vec<Pair>) + Sync),
    totals: Totals,
}

impl Weighing<'_> {
    /// `wanted` says which of the queue's pairs are worth spilling. A failed spill is
    /// [raised](crate::Error::raise).
    pub fn run(
        &self,
        tasks: &[Task],
        weighers: &mut Workers<Weigher>,
        queue: &mut PairQueue,
        wanted: impl Fn(Pair) -> bool + Copy + Sync,
    ) -> Totals {
        let queue = queue.share(weighers.len());
        let deliver = |parcel| queue.push(parcel, wanted).unwrap_or_else(|error| error.raise());
        let first_newcomer =
            tasks.first().filter(|task| task.rounds == 0).map_or(Node::MAX, |task| task.node);
        // Neighbouring nodes share lists, so a thread takes several in a row.
        let stride = (tasks.len() / (64 * weighers.len())).clamp(1, 64);
        let mut workers: Workers<Worker> =
            weighers.iter_mut().map(|weigher| Worker::new(weigher, &deliver).into()).collect();
        for_each_task(&mut workers, tasks.len().div_ceil(stride), |worker, at| {
            let tasks = &tasks[at * stride..tasks.len().min((at + 1) * stride)];
            tasks.iter().for_each(|task| self.lists.prefetch(task.node));
            let coming = |at: usize| tasks.get(at).map(|task| task.node);
            // A node's lists are fetched in two steps, during the two weighings before its own.
            for at in 0..tasks.len() + 2 {
                coming(at).inspect(|&node| worker.weigher.prefetch_places(self.lists, node));
                coming(at.wrapping_sub(1))
                    .inspect(|&node| worker.weigher.prefetch_lists((self.lists, self.hubs), node));
                if let Some(task) = tasks.get(at.wrapping_sub(2)) {
                    with_bit_instructions(
                        #[inline(always)]
                        || self.weigh(task, first_newcomer, worker),
                    );
                }
            }
        });
        let mut threads = vec![(); workers.len()];
        let unsent = workers.iter_mut().filter(|worker| !worker.parcel.is_empty());
        for_each_item(&mut threads, unsent, |(), worker| worker.send());
        workers.iter_mut().fold(Totals::default(), |sum, worker| Totals {
            pairs: sum.pairs + worker.totals.pairs,
            weight_sum: sum.weight_sum.saturating_add(worker.totals.weight_sum),
            work: sum.work + worker.weigher.take_work(),
        })
    }

    fn quota(&self, task: &Task) -> Option<usize> {
        self.first_quota.map(|first| (first << (2 * task.rounds.min(8))).min(PARCEL_PAIRS))
    }

    #[inline(always)]
    fn weigh(&self, task: &Task, first_newcomer: Node, worker: &mut Worker) {
        let (centre, quota) = (task.node, self.quota(task));
        // Looking only within the batch's range keeps the lookups in the cache.
        let lowest = first_newcomer.min(centre);
        let allowed = |node: Node| {
            let waits = (node >= lowest) & self.newcomers.contains(node.clamp(lowest, centre));
            (node > centre) | ((node != centre) & !waits)
        };
        let source = (self.lists, self.hubs);
        worker.weigher.centre_on(self.lists, centre);
        // Pairs after this one are left for a later round.
        let mut bar = Pair::LAST;
        let mut start = 0;
        // Covers tie, so those that are not yet listed come after the last pair's other end.
        let unlisted =
            |node| allowed(node) && Pair::new(task.after.weight(), centre, node) > task.after;
        if let Some(quota) = quota
            && let Some((covers, weight)) =
                worker.weigher.first_covers(source, self.among, quota, unlisted)
            && (task.rounds == 0 || weight == task.after.weight())
        {
            let pairs = covers.iter().map(|&cover| Pair::new(weight, centre, cover));
            worker.best.extend(pairs.filter(|_| weight >= self.threshold));
            (start, bar) = (Node::MAX, worker.best.last().copied().unwrap_or(bar));
        }
        while start < self.lists.graph().nodes() {
            start = worker.weigher.scan(
                source,
                Among { set: self.among, only: None },
                start..Node::MAX,
                allowed,
            );
            let partners = worker.weigher.partners().iter().zip(0..);
            worker.bounds.clear();
            worker.bounds.extend(partners.map(|(partner, slot)| {
                (Pair::new(partner.heaviest(), centre, partner.node), slot)
            }));
            // Taking the likeliest first sets a bar that spares most of the others an exact weight.
            let most_held = quota.map_or(usize::MAX, |quota| 2 * quota);
            if most_held < worker.bounds.len() / 2 {
                worker.bounds.select_nth_unstable(most_held);
            }
            for at in 0..worker.bounds.len() {
                let (bound, slot) = worker.bounds[at];
                if bound > bar || bound.weight() < self.threshold {
                    continue;
                }
                let pair = bound.with_weight(worker.weigher.weight(source, slot as usize));
                if pair.weight() < self.threshold || pair <= task.after || pair > bar {
                    continue;
                }
                match quota {
                    None => worker.emit(pair),
                    Some(quota) => {
                        worker.best.push(pair);
                        if worker.best.len() == most_held {
                            bar = keep_first(&mut worker.best, quota);
                        }
                    }
                }
            }
        }
        if let Some(quota) = quota.filter(|&quota| quota < worker.best.len()) {
            bar = keep_first(&mut worker.best, quota);
        }
        let unfinished = Unfinished { node: centre, rounds: (task.rounds + 1).min(100) };
        while let Some(pair) = worker.best.pop() {
            worker.emit(if pair == bar { pair.marked(unfinished) } else { pair });
        }
    }
}

/// Keeps the first `count` pairs in the peel's order, and returns the last of those.
fn keep_first(pairs: &mut Vec<Pair>, count: usize) -> Pair {
    let last = *pairs.select_nth_unstable(count - 1).1;
    pairs.truncate(count);
    last
}

impl<'a> Worker<'a> {
    fn new(weigher: &'a mut Weigher, deliver: &'a (dyn Fn(Vec<Pair>) + Sync)) -> Self {
        weigher.forget_set();
        let (bounds, best, parcel, totals) = Default::default();
        Self { weigher, bounds, best, parcel, deliver, totals }
    }

    #[inline]
    fn emit(&mut self, pair: Pair) {
        self.totals.pairs += 1;
        self.totals.weight_sum = self.totals.weight_sum.saturating_add(pair.weight());
        self.parcel.push(pair);
        if self.parcel.len() == PARCEL_PAIRS {
            self.send();
        }
    }

    fn send(&mut self) {
        self.parcel.sort_unstable();
        (self.deliver)(self.parcel.clone());
        self.parcel.clear();
    }
}
