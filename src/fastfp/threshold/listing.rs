//! Weighing nodes on all threads, and feeding their best pairs to the queue.

use std::collections::BinaryHeap;

use crossbeam::channel::{Receiver, Sender, bounded};
use rayon::prelude::*;

use super::pair::{Pair, Unfinished};
use super::queue::PairQueue;
use crate::context::{Workers, for_each_task};
use crate::error::Result;
use crate::fastfp::weights::hubs::Hubs;
use crate::fastfp::weights::partners::Weigher;
use crate::fastfp::weights::wedges::Among;
use crate::graph::{Lists, Node, NodeSet};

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
    best: BinaryHeap<Pair>,
    parcel: Vec<Pair>,
    parcels: Sender<Vec<Pair>>,
}

impl Weighing<'_> {
    /// `wanted` says which of the queue's pairs are worth spilling.
    pub fn run(
        &self,
        tasks: &[Task],
        weighers: &mut Workers<Weigher>,
        queue: &mut PairQueue,
        wanted: impl Fn(Pair) -> bool + Copy + Send,
    ) -> Result<Totals> {
        let (sender, receiver) = bounded(weighers.len());
        let fits_in_channel = tasks
            .iter()
            .try_fold(0, |sum, task| Some(sum + self.quota(task)?))
            .is_some_and(|most| most < PARCEL_PAIRS);
        let mut totals = if fits_in_channel {
            self.produce(tasks, weighers, sender);
            consume(receiver, queue, wanted)?
        } else {
            std::thread::scope(|scope| {
                let writer = scope.spawn(move || consume(receiver, queue, wanted));
                self.produce(tasks, weighers, sender);
                writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })?
        };
        totals.work = weighers.iter_mut().map(|weigher| weigher.take_work()).sum();
        Ok(totals)
    }

    fn quota(&self, task: &Task) -> Option<usize> {
        self.first_quota.map(|first| (first << (2 * task.rounds.min(8))).min(PARCEL_PAIRS))
    }

    fn produce(&self, tasks: &[Task], weighers: &mut Workers<Weigher>, parcels: Sender<Vec<Pair>>) {
        let first_newcomer =
            tasks.first().filter(|task| task.rounds == 0).map_or(Node::MAX, |task| task.node);
        // Neighbouring nodes share lists, so a thread takes several in a row.
        let stride = (tasks.len() / (64 * weighers.len())).clamp(1, 64);
        weighers.iter_mut().for_each(|weigher| weigher.forget_set());
        let mut workers: Workers<Worker> = weighers
            .iter_mut()
            .map(|weigher| {
                Worker {
                    weigher,
                    bounds: Vec::new(),
                    best: BinaryHeap::new(),
                    parcel: Vec::new(),
                    parcels: parcels.clone(),
                }
                .into()
            })
            .collect();
        for_each_task(&mut workers, tasks.len().div_ceil(stride), |worker, at| {
            let tasks = &tasks[at * stride..tasks.len().min((at + 1) * stride)];
            tasks.iter().for_each(|task| self.lists.prefetch(task.node));
            for (at, task) in tasks.iter().enumerate() {
                tasks.get(at + 1).inspect(|next| worker.weigher.prefetch(self.lists, next.node));
                self.weigh(task, first_newcomer, worker);
            }
        });
        workers
            .par_iter_mut()
            .filter(|worker| !worker.parcel.is_empty())
            .for_each(|worker| worker.send());
    }

    fn weigh(&self, task: &Task, first_newcomer: Node, worker: &mut Worker) {
        let (centre, quota) = (task.node, self.quota(task));
        // Looking only within the batch's range keeps the lookups in the cache.
        let lowest = first_newcomer.min(centre);
        let allowed = |node: Node| {
            let waits = (node >= lowest) & self.newcomers.contains(node.clamp(lowest, centre));
            (node > centre) | ((node != centre) & !waits)
        };
        worker.weigher.centre_on(self.lists, centre);
        let mut start = 0;
        // Covers tie, so those that are not yet listed come after the last pair's other end.
        let unlisted =
            |node| allowed(node) && Pair::new(task.after.weight(), centre, node) > task.after;
        if let Some(quota) = quota
            && let Some((covers, weight)) =
                worker.weigher.first_covers(self.lists, self.hubs, self.among, quota, unlisted)
            && (task.rounds == 0 || weight == task.after.weight())
        {
            let pairs = covers.iter().map(|&cover| Pair::new(weight, centre, cover));
            worker.best.extend(pairs.filter(|_| weight >= self.threshold));
            start = Node::MAX;
        }
        while start < self.lists.graph().nodes() {
            start = worker.weigher.scan(
                self.lists,
                Among::Set(self.among, self.hubs),
                start..Node::MAX,
                allowed,
            );
            worker.bounds.clear();
            worker.bounds.extend(worker.weigher.slots().filter_map(|slot| {
                let partner = worker
                    .weigher
                    .partner(slot)
                    .filter(|partner| partner.heaviest() >= self.threshold)?;
                Some((Pair::new(partner.heaviest(), centre, partner.node), slot as u32))
            }));
            // Taking the likeliest first sets a bar that spares most of the others an exact weight.
            if let Some(quota) = quota.filter(|&quota| quota < worker.bounds.len()) {
                worker.bounds.select_nth_unstable(quota);
            }
            for at in 0..worker.bounds.len() {
                let (bound, slot) = worker.bounds[at];
                let full = Some(worker.best.len()) == quota;
                if full && worker.best.peek().is_some_and(|&worst| bound > worst) {
                    continue;
                }
                let [u, v] = bound.ends();
                let pair =
                    Pair::new(worker.weigher.weight(self.lists, self.hubs, slot as usize), u, v);
                if pair.weight() < self.threshold || pair <= task.after {
                    continue;
                }
                match quota {
                    None => worker.emit(pair),
                    Some(_) if full => worker
                        .best
                        .peek_mut()
                        .into_iter()
                        .for_each(|mut worst| *worst = pair.min(*worst)),
                    Some(_) => worker.best.push(pair),
                }
            }
        }
        if Some(worker.best.len()) == quota
            && let Some(last) = worker.best.pop()
        {
            worker
                .emit(last.marked(Unfinished { node: centre, rounds: (task.rounds + 1).min(100) }));
        }
        let mut best = std::mem::take(&mut worker.best);
        best.drain().for_each(|pair| worker.emit(pair));
        worker.best = best;
    }
}

impl Worker<'_> {
    fn emit(&mut self, pair: Pair) {
        self.parcel.push(pair);
        if self.parcel.len() == PARCEL_PAIRS {
            self.send();
        }
    }

    fn send(&mut self) {
        self.parcel.sort_unstable();
        // If the writer has gone, its error is reported when it is joined.
        let _ = self.parcels.send(self.parcel.clone());
        self.parcel.clear();
    }
}

fn consume(
    parcels: Receiver<Vec<Pair>>,
    queue: &mut PairQueue,
    wanted: impl Fn(Pair) -> bool + Copy,
) -> Result<Totals> {
    let mut totals = Totals::default();
    for parcel in parcels {
        totals.pairs += parcel.len() as u64;
        totals.weight_sum =
            parcel.iter().fold(totals.weight_sum, |sum, pair| sum.saturating_add(pair.weight()));
        queue.push(parcel, wanted)?;
    }
    Ok(totals)
}
