//! The edges among those middles whose lists are about as long as the centre's.
//!
//! In a near-clique, most wedges end in another such middle. Walking a list beside the centre's gives
//! those as a row of bits, far faster than they could be grouped, and leaves only the other ends.

use super::centre::Centre;
use crate::graph::{Graph, Node, set_bits, windows};

/// With fewer middles, the walk does not repay its start.
const FEWEST_MIDDLES: usize = 24;
/// Nor does it if one list is over so many times the other.
const MOST_LOPSIDED: usize = 3;

#[derive(Default)]
pub struct DenseRows {
    /// A bit for each middle that has a row, or nothing if none has.
    chosen: Vec<u32>,
    /// As many words for each middle: the chosen ones that it is adjacent to.
    rows: Vec<u32>,
}

impl DenseRows {
    pub fn clear(&mut self) {
        self.chosen.clear();
    }

    #[inline]
    pub fn choose(&mut self, graph: &Graph, Centre { middles, .. }: &Centre) {
        self.clear();
        if middles.len() >= FEWEST_MIDDLES {
            let degrees =
                (middles.len() / MOST_LOPSIDED).max(FEWEST_MIDDLES)..middles.len() * MOST_LOPSIDED;
            let is_chosen = |&middle: &Node| degrees.contains(&(graph.degree(middle) as usize));
            let word = |some: &[Node]| {
                some.iter().rfold(0, |bits, middle| bits << 1 | u32::from(is_chosen(middle)))
            };
            self.chosen.extend(middles.chunks(32).map(word));
            self.rows.clear();
            self.rows.resize(middles.len() * self.chosen.len(), 0);
        }
    }

    #[inline(always)]
    pub fn has_row(&self, position: usize) -> bool {
        self.chosen.get(position / 32).is_some_and(|word| word >> (position % 32) & 1 == 1)
    }

    /// Fills a middle's row from its `list`. Writes the other ends to `rest`, and returns their number.
    #[inline(always)]
    pub fn fill_row(
        &mut self,
        middles: &[Node],
        position: usize,
        list: &[Node],
        rest: &mut [Node],
    ) -> usize {
        let row = &mut self.rows[position * self.chosen.len()..];
        windows::split(middles, &self.chosen, list, row, rest)
    }

    /// Calls `visit` with each row and its middle's position.
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize, &[u32])) {
        for (at, &word) in self.chosen.iter().enumerate() {
            for position in set_bits(word).map(|bit| 32 * at + bit as usize) {
                visit(position, &self.rows[position * self.chosen.len()..][..self.chosen.len()]);
            }
        }
    }
}
