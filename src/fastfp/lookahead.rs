//! Keeping the lists loaded that the peel's next steps will read, when they do not all fit.

use super::admission::Admission;
use super::neighbourhoods::load_around;
use super::pair::Pair;
use super::queue::PairQueue;
use crate::error::Result;
use crate::graph::{Lists, NodeSet};

/// What the lists in memory are good for.
#[derive(Clone, Copy)]
enum Loaded {
    Nothing,
    /// Admissions, while more than this many nodes wait.
    Admissions(usize),
    PairsUpTo(Pair),
}

pub struct Lookahead {
    loaded: Loaded,
    most_pairs: usize,
}

impl Lookahead {
    pub fn new(most_pairs: usize) -> Self {
        Self { loaded: Loaded::Nothing, most_pairs }
    }

    /// Loads for the admissions of a round that ends with `round_end` nodes waiting, and returns how
    /// many will wait when the loaded lists run out.
    pub fn cover_admissions(
        &mut self,
        lists: &mut Lists,
        admission: &Admission,
        free: &NodeSet,
        round_end: usize,
    ) -> Result<usize> {
        let end = match self.loaded {
            _ if lists.is_resident() => round_end,
            Loaded::Admissions(end) if admission.len() > end => end,
            _ => {
                let round = admission.upcoming().take(admission.len() - round_end).enumerate();
                let mut round = round.filter(|&(_, node)| free.contains(node));
                let covered =
                    load_around(lists, round.clone().map(|(_, node)| node), |wanted, node| {
                        wanted.add(node)
                    })?;
                round.nth(covered).map_or(round_end, |(left_out, _)| admission.len() - left_out)
            }
        };
        self.loaded = Loaded::Admissions(end);
        Ok(end)
    }

    /// Takes up to `most` pairs that matter and come before `frontier`, with their lists loaded.
    pub fn next_window(
        &mut self,
        lists: &mut Lists,
        queue: &mut PairQueue,
        free: &NodeSet,
        frontier: Pair,
        most: usize,
    ) -> Result<Vec<Pair>> {
        let matters = |pair: Pair| pair.matters(|node| free.contains(node));
        if lists.is_resident() {
            return queue.pop_before(frontier, most, matters);
        }
        loop {
            if let Loaded::PairsUpTo(last) = self.loaded {
                let pairs = queue.pop_before(frontier.min(Pair(last.0 + 1)), most, matters)?;
                if !pairs.is_empty() {
                    return Ok(pairs);
                }
            }
            let mut ahead = queue.pop_before(frontier, self.most_pairs, matters)?;
            if ahead.is_empty() {
                return Ok(ahead);
            }
            let ends = ahead.iter().flat_map(|pair| pair.ends());
            let covered = load_around(lists, ends, |wanted, node| wanted.add(node))?;
            self.loaded = Loaded::PairsUpTo(ahead[covered.div_ceil(2) - 1]);
            ahead.shrink_to_fit();
            queue.put_back(ahead)?;
        }
    }
}
