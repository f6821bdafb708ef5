//! Loading, in two passes over the shards, all the lists that some coming work will read.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::context::{for_each_task, worker_count, workers};
use crate::error::Result;
use crate::graph::{Buffer, Lists, Node, Wanted};

const MOST_CENTRES_AT_ONCE: usize = 1 << 14;
const MOST_CENTRES_A_TASK: usize = 128;
const NEIGHBOURS_AT_ONCE: usize = 1024;

/// A piece of a list as read and as decoded, and a queue of neighbours with their owners.
const WORKER_BYTES: u64 = 128 << 10;

/// Remembers how far a load reached, so that the next does not read centres that it cannot serve.
pub struct Neighbourhoods {
    most_centres: usize,
    workers: usize,
}

impl Neighbourhoods {
    /// A loader that holds at most `memory` bytes, or what one worker needs if that is more.
    pub fn new(memory: u64) -> Self {
        let for_workers = memory.saturating_sub(size_of::<[Node; MOST_CENTRES_AT_ONCE]>() as u64);
        Self { most_centres: usize::MAX, workers: worker_count(for_workers, WORKER_BYTES) }
    }

    /// Its share of the memory that a stage has for lists.
    pub fn share_of(list_bytes: u64) -> u64 {
        (list_bytes / 16).min((1 + rayon::current_num_threads() as u64) * WORKER_BYTES)
    }

    /// Loads the lists of the first `centres` and of their neighbours, as [`Self::load_with`] does.
    pub fn load(
        &mut self,
        lists: &mut Lists,
        centres: impl Iterator<Item = Node> + Clone,
    ) -> Result<usize> {
        self.load_with(lists, centres, |wanted, neighbours| wanted.add_leading(neighbours))
    }

    /// Loads the lists of the first `centres`, and what `add_beyond` asks for given their
    /// neighbours, for as many centres as fit. Returns how many that is. It is at least one, whose
    /// lists may then be read singly, in rising order.
    ///
    /// `add_beyond` returns for how many of the leading neighbours it found room.
    pub fn load_with(
        &mut self,
        lists: &mut Lists,
        centres: impl Iterator<Item = Node> + Clone,
        add_beyond: impl Fn(&Wanted, &[Node]) -> usize + Sync,
    ) -> Result<usize> {
        let own = lists.wanted();
        let tried = cover(centres.clone().take(self.most_centres), |some| own.add_leading(some));
        lists.load(&own)?;
        drop(own);

        let wanted = lists.wanted();
        let mut workers = workers(self.workers, Worker::default);
        let covered = cover(centres.take(tried), |some| {
            let stride = (some.len() / (4 * workers.len())).clamp(1, MOST_CENTRES_A_TASK);
            let covered = AtomicUsize::new(some.len());
            for_each_task(&mut workers, some.len().div_ceil(stride), |worker, task| {
                let first = task * stride;
                if first < covered.load(Relaxed) {
                    let centres = &some[first..some.len().min(first + stride)];
                    let done = worker.add_around(lists, &wanted, centres, &add_beyond);
                    if done < centres.len() {
                        covered.fetch_min(first + done, Relaxed);
                    }
                }
            });
            covered.into_inner()
        });
        lists.load(&wanted)?;
        if covered < tried || covered == self.most_centres {
            self.most_centres = 4 * covered.max(1);
        }
        Ok(covered.max(1))
    }
}

/// Hands `add` the centres in groups until it takes only part of one, and returns how many it took.
/// A group is small beside those before it, since what is added for its later centres may be in vain.
fn cover(mut centres: impl Iterator<Item = Node>, mut add: impl FnMut(&[Node]) -> usize) -> usize {
    let (mut covered, mut group) = (0, Vec::new());
    loop {
        group.clear();
        group.extend(centres.by_ref().take((1 + covered / 16).min(MOST_CENTRES_AT_ONCE)));
        let taken = add(&group);
        covered += taken;
        if taken < group.len() || group.is_empty() {
            return covered;
        }
    }
}

#[derive(Default)]
struct Worker {
    buffer: Buffer,
    neighbours: Vec<Node>,
    /// For each of those, the place of its centre.
    owners: Vec<u32>,
}

impl Worker {
    /// Returns for how many of the leading centres there was room.
    fn add_around(
        &mut self,
        lists: &Lists,
        wanted: &Wanted,
        centres: &[Node],
        add_beyond: impl Fn(&Wanted, &[Node]) -> usize,
    ) -> usize {
        let Self { buffer, neighbours, owners } = self;
        centres.iter().for_each(|&centre| lists.prefetch_place(centre));
        lists.prefetch_all(centres);
        let mut covered = wanted.add_leading(centres);
        let flush = |neighbours: &mut Vec<Node>, owners: &mut Vec<u32>, covered: &mut usize| {
            if let Some(&refused) = owners.get(add_beyond(wanted, neighbours)) {
                *covered = refused as usize;
            }
            neighbours.clear();
            owners.clear();
        };
        let mut at = 0;
        // A centre whose own list fits is loaded, so the buffer never holds more than a piece.
        while at < covered {
            lists.visit_range(centres[at], 0..Node::MAX, buffer, |piece| {
                neighbours.extend_from_slice(piece);
                owners.resize(neighbours.len(), at as u32);
                if neighbours.len() >= NEIGHBOURS_AT_ONCE {
                    flush(neighbours, owners, &mut covered);
                }
                at < covered
            });
            at += 1;
        }
        flush(neighbours, owners, &mut covered);
        covered
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{SmallGraph, run_stage, seeded, with_threads};

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn every_list_around_a_covered_centre_is_loaded(
            small in SmallGraph::strategy(200), memory in 0..12_000u64, threads in 1..5usize,
        ) {
            let ((graph, _folder), adjacent) = (small.on_disk(500), small.matrix());
            with_threads(threads, || run_stage(0, |context| {
                let (mut lists, mut first) = (graph.lists(context, memory)?, 0);
                let mut neighbourhoods = Neighbourhoods::new(1 << 20);
                while first < small.nodes {
                    let centres = first..small.nodes;
                    let covered = neighbourhoods.load(&mut lists, centres.clone())?;
                    // A single centre is taken even if it does not fit.
                    for centre in centres.take(covered).filter(|_| covered > 1) {
                        let near = |&node: &Node| node == centre || adjacent[centre as usize][node as usize];
                        assert!((0..small.nodes).filter(near).all(|node| lists.is_loaded(node)));
                    }
                    first += covered as Node;
                }
                Ok(())
            }));
        }
    }
}
