//! Peeling a window of pairs on all threads.
//!
//! The peel is sequential, and its cost is finding common neighbours. So the threads first race
//! through the window with a shared, approximate idea of which nodes are taken, finding the common
//! neighbours of each pair that seems to be peeled. One thread then peels exactly, and has to work
//! out only the few that the race missed.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Params;
use super::commons::Commons;
use super::hubs::Hubs;
use super::pair::Pair;
use super::partners::Scanner;
use super::state::Communities;
use crate::context::for_each_task;
use crate::graph::{Lists, Node, NodeSet, SharedNodeSet};

pub struct Window<'a> {
    pub lists: &'a Lists<'a>,
    pub hubs: &'a Hubs,
    pub params: &'a Params,
    pub pairs: &'a [Pair],
    /// How many common neighbours the race may hold.
    pub most_held: usize,
    /// The work after which a thread ends the race, so that checkpoints stay close together.
    pub most_work: u64,
}

pub struct Outcome {
    pub peeled: usize,
    /// The next pair is the last listed for a free node, and cannot be peeled: that node's further
    /// pairs are needed first.
    pub blocked: bool,
}

/// A pair's place in the window, and its common neighbours if they were few enough to hold.
type Guess = (usize, Option<Vec<Node>>);

#[repr(align(128))] // Racers lie side by side, and must not share a cache line.
struct Racer<'a> {
    scanner: &'a mut Scanner,
    guesses: Vec<Guess>,
    work: u64,
    held: usize,
}

impl Window<'_> {
    /// Peels from the start of the window, which is at least one pair unless that is blocked.
    /// `claims` is room for the nodes that the race believes taken, and is empty between windows.
    pub fn peel(
        &self,
        communities: &mut Communities,
        claims: &mut SharedNodeSet,
        scanners: &mut [Scanner],
    ) -> Outcome {
        let (guesses, raced) = self.race(&communities.free, claims, scanners);
        for (at, commons) in &guesses {
            self.pairs[*at]
                .ends()
                .iter()
                .chain(commons.iter().flatten())
                .for_each(|&node| claims.remove(node));
        }
        let mut guesses = guesses.into_iter().peekable();
        for (at, &pair) in self.pairs[..raced].iter().enumerate() {
            let guess = guesses.next_if(|guess| guess.0 == at).and_then(|guess| guess.1);
            let ends = pair.ends();
            if ends.iter().all(|&end| communities.free.contains(end)) {
                let commons = guess.or_else(|| {
                    self.commons(&communities.free).of(&mut scanners[0], ends, usize::MAX)
                });
                communities.add(ends.into_iter().chain(commons.into_iter().flatten()));
            } else if pair.matters(|node| communities.free.contains(node)) {
                return Outcome { peeled: at, blocked: true };
            }
        }
        Outcome { peeled: raced, blocked: false }
    }

    fn commons<'b>(&'b self, free: &'b NodeSet) -> Commons<'b> {
        Commons { lists: self.lists, hubs: self.hubs, params: self.params, free }
    }

    /// Returns the guesses in order, and how many pairs they cover.
    fn race(
        &self,
        free: &NodeSet,
        claims: &SharedNodeSet,
        scanners: &mut [Scanner],
    ) -> (Vec<Guess>, usize) {
        let end = AtomicUsize::new(self.pairs.len());
        let most_each = self.most_held / scanners.len();
        let mut racers: Vec<Racer> = scanners
            .iter_mut()
            .map(|scanner| Racer { scanner, guesses: Vec::new(), work: 0, held: 0 })
            .collect();
        let seems_free = |node| free.contains(node) && !claims.contains(node);
        // Pairs that follow each other often fall to one community, so a thread takes several in a row.
        let stint = (self.pairs.len() / (16 * racers.len())).clamp(1, 32);
        for_each_task(&mut racers, self.pairs.len().div_ceil(stint), |racer, task| {
            for at in (task * stint..(task + 1) * stint).take_while(|&at| at < end.load(Relaxed)) {
                let coming = |ahead: usize| {
                    self.pairs.get(at + ahead).into_iter().flat_map(|pair: &Pair| pair.ends())
                };
                coming(4).for_each(|node| self.lists.prefetch_place(node));
                coming(2).for_each(|node| self.lists.prefetch(node));
                let ends = self.pairs[at].ends();
                if ends.into_iter().all(seems_free) {
                    ends.into_iter().for_each(|node| _ = claims.insert(node));
                    let commons = self.commons(free).of(racer.scanner, ends, most_each);
                    commons.iter().flatten().for_each(|&node| _ = claims.insert(node));
                    racer.work += racer.scanner.take_work();
                    racer.held += commons.as_ref().map_or(self.most_held, Vec::len);
                    racer.guesses.push((at, commons));
                }
                let spent = racer.held >= most_each || racer.work > self.most_work;
                if spent || self.pairs[at].matters(seems_free) {
                    end.fetch_min(at + 1, Relaxed);
                }
            }
        });
        let mut guesses: Vec<Guess> = racers.into_iter().flat_map(|racer| racer.guesses).collect();
        guesses.sort_by_key(|guess| guess.0);
        (guesses, end.into_inner())
    }
}
