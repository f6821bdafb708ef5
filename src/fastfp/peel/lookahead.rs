//! Keeping the lists loaded that the peel's next steps will read, when they do not all fit.

use crate::error::Result;
use crate::fastfp::neighbourhoods::Neighbourhoods;
use crate::fastfp::threshold::admission::Admission;
use crate::fastfp::threshold::pair::Pair;
use crate::fastfp::threshold::queue::PairQueue;
use crate::graph::{Lists, NodeSet};

pub struct Lookahead {
    /// The last pair for which the lists in memory are good.
    loaded_up_to: Option<Pair>,
    most_pairs: usize,
    for_admissions: Neighbourhoods,
    for_pairs: Neighbourhoods,
}

impl Lookahead {
    pub fn new(most_pairs: usize, loader_bytes: u64) -> Self {
        // A loader holds its memory only while it loads, and these two take turns.
        let [for_admissions, for_pairs] = [loader_bytes; 2].map(Neighbourhoods::new);
        Self { loaded_up_to: None, most_pairs, for_admissions, for_pairs }
    }

    /// Loads for the admissions of a round that ends with `round_end` nodes waiting, and returns how
    /// many will wait when the loaded lists run out.
    pub fn load_admissions(
        &mut self,
        lists: &mut Lists,
        admission: &Admission,
        free: &NodeSet,
        round_end: usize,
    ) -> Result<usize> {
        if lists.is_resident() {
            return Ok(round_end);
        }
        self.loaded_up_to = None;
        let mut round =
            admission.upcoming(round_end).enumerate().filter(|&(_, node)| free.contains(node));
        let centres = round.clone().map(|(_, node)| node);
        let covered = self.for_admissions.load(lists, centres)?;
        Ok(round.nth(covered).map_or(round_end, |(left_out, _)| admission.len() - left_out))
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
            if let Some(last) = self.loaded_up_to {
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
            let covered = self.for_pairs.load(lists, ends)?;
            self.loaded_up_to = Some(ahead[covered.div_ceil(2) - 1]);
            ahead.shrink_to_fit();
            queue.put_back(ahead)?;
        }
    }
}
