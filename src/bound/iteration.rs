//! One iteration regroups every centre once, a batch at a time: in parallel, then committing in order.
//!
//! Batches depend on the graph alone. Their centres are far apart in node order, so two of them
//! seldom claim the same pair; when they do, the later one goes without that leaf.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::packing::{Packing, Role};
use super::regroup::{Change, Regrouper, Slice, leaf_work};
use super::schedule::Rules;
use crate::context::{Workers, for_each_task, worker_count, workers};
use crate::graph::Node;
use crate::memory::{self, prefetch};

/// An upper estimate of the scratch space for a unit of work.
const WORK_BYTES: u64 = 48;
/// Visiting a centre at all costs about this much.
const CENTRE_WORK: u64 = 16;
/// A fraction of a second, unless one centre alone is more.
const BATCH_WORK: u64 = 1 << 22;
/// A worker keeps the scratch space of a centre up to this size for the next one.
const KEPT_WORK: u64 = 1 << 13;
/// Small enough to pass for the process's own memory.
const LEAST_WORK: u64 = 64;
/// Below this, waking the threads costs more than they save.
const PARALLEL_WORK: u64 = 1 << 13;

/// The centres are taken lane by lane. A lane is the nodes with one remainder by the stride.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Cursor {
    lane: u32,
    step: u32,
}

impl Cursor {
    /// How much of the iteration is done.
    pub fn share(&self, nodes: u32) -> f64 {
        f64::from(self.lane) / f64::from(stride(nodes))
    }
}

fn stride(nodes: u32) -> u32 {
    ((nodes / 4096) | 1).max(251).min(nodes)
}

pub struct Batches {
    /// By centre: the most that regrouping it can take, or 0 if it can have no star.
    work: Vec<u32>,
    most_work: u64,
    workers: Workers<Regrouper>,
    claims: Claims,
}

impl Batches {
    pub fn new(packing: &Packing, memory: u64) -> Self {
        let work_of = |centre| {
            let highest_degree = Rules::degree_limit(packing.degree(centre));
            let leaves = packing.neighbours()[packing.arcs(centre)].iter();
            let (count, work) = leaves
                .filter(|&&leaf| packing.may_be_leaf(leaf, centre, highest_degree))
                .fold((0, CENTRE_WORK), |(n, work), &leaf| {
                    (n + 1, work + leaf_work(packing, leaf))
                });
            if count < 2 { 0 } else { work.try_into().unwrap_or(u32::MAX) }
        };
        Self {
            work: (0..packing.nodes()).into_par_iter().map(work_of).collect(),
            most_work: (memory / 8 * 7 / WORK_BYTES).clamp(LEAST_WORK, u64::from(u32::MAX / 2)),
            workers: workers(worker_count(memory / 8, KEPT_WORK * WORK_BYTES), Regrouper::default),
            claims: Claims::new(packing.nodes()),
        }
    }

    /// The work of one iteration.
    pub fn work(&self) -> u64 {
        self.work.iter().map(|&work| u64::from(work)).sum()
    }

    /// Regroups some batches. Returns whether that ended the iteration, with `place` at its start again.
    pub fn advance(&mut self, packing: &mut Packing, rules: &Rules, place: &mut Cursor) -> bool {
        let (mut batch, mut done) = (Vec::new(), 0);
        while done < self.most_work.min(BATCH_WORK) {
            let work = self.next_batch(place, &mut batch);
            self.regroup(packing, rules, &batch, work);
            done += work;
            if place.lane == stride(packing.nodes()) {
                *place = Cursor::default();
                return true;
            }
        }
        false
    }

    fn next_batch(&self, place: &mut Cursor, batch: &mut Vec<Node>) -> u64 {
        let nodes = self.work.len() as u32;
        let stride = stride(nodes);
        batch.clear();
        let mut total = 0;
        for centre in (place.lane..nodes).step_by(stride as usize).skip(place.step as usize) {
            let work = u64::from(self.work[centre as usize]);
            if total > 0 && total + work > self.most_work.min(BATCH_WORK) {
                return total;
            }
            total += work;
            place.step += 1;
            batch.extend((work > 0).then_some(centre));
        }
        *place = Cursor { lane: place.lane + 1, step: 0 };
        total
    }

    fn regroup(&mut self, packing: &mut Packing, rules: &Rules, batch: &[Node], work: u64) {
        let tasks: Vec<_> = batch.chunks(batch.len().div_ceil(256).max(1)).collect();
        let proposals: Vec<_> = tasks.iter().map(|_| std::sync::OnceLock::new()).collect();
        let busy = if work < PARALLEL_WORK { 1 } else { self.workers.len() };
        for_each_task(&mut self.workers[..busy], tasks.len(), |worker, task| {
            let mut changes = Vec::new();
            for (at, &centre) in tasks[task].iter().enumerate() {
                if let Some(&next) = tasks[task].get(at + 1) {
                    prefetch(packing.neighbours(), packing.arcs(next).start);
                    prefetch(packing.roles(), packing.arcs(next).start);
                }
                let work = u64::from(self.work[centre as usize]);
                let count = if work > self.most_work { 2 * work / self.most_work } else { 1 };
                let slice = Slice { count: count as u32, most_work: self.most_work };
                let mut passing = Regrouper::default();
                let regrouper = if work > KEPT_WORK { &mut passing } else { &mut **worker };
                regrouper.regroup(packing, centre, slice, rules, &mut changes);
            }
            proposals[task].get_or_init(|| changes);
        });

        for changes in proposals.iter().filter_map(|proposal| proposal.get()) {
            for star in changes.chunk_by(|_, next| !next.opens_star) {
                self.commit(packing, star);
            }
        }
        self.claims.clear();
    }

    fn commit(&mut self, packing: &mut Packing, star: &[Change]) {
        self.claims.open_star();
        for &Change { leaf, arc, reverse_arc, role, .. } in star {
            if role != Role::FREE && self.claims.claim(leaf) {
                packing.assign(arc, reverse_arc, role);
            } else if packing.roles()[arc as usize].own_star().is_some() {
                packing.assign(arc, reverse_arc, Role::FREE);
            }
        }
    }
}

/// The stars committed in this batch, which its other centres have not seen.
struct Claims {
    /// By node: one past the index of its latest entry, or 0.
    latest: Vec<u32>,
    entries: Vec<Claim>,
    /// By star: the latest star that has a leaf in common with it.
    met_by: Vec<u32>,
}

struct Claim {
    leaf: Node,
    star: u32,
    previous: u32,
}

impl Claims {
    fn new(nodes: u32) -> Self {
        Self { latest: memory::zeroed(nodes as usize), entries: Vec::new(), met_by: Vec::new() }
    }

    fn open_star(&mut self) {
        self.met_by.push(u32::MAX);
    }

    /// Adds the leaf to the open star, unless that would then have two leaves of another.
    fn claim(&mut self, leaf: Node) -> bool {
        let (star, previous) = (self.met_by.len() as u32 - 1, self.latest[leaf as usize]);
        let entry = |link: u32| link.checked_sub(1).map(|at| &self.entries[at as usize]);
        let others = || std::iter::successors(entry(previous), |claim| entry(claim.previous));
        if others().any(|other| self.met_by[other.star as usize] == star) {
            return false;
        }
        others().for_each(|other| self.met_by[other.star as usize] = star);
        self.entries.push(Claim { leaf, star, previous });
        self.latest[leaf as usize] = self.entries.len() as u32;
        true
    }

    fn clear(&mut self) {
        self.entries.drain(..).for_each(|claim| self.latest[claim.leaf as usize] = 0);
        self.met_by.clear();
    }
}
