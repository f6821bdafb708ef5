//! Counting the edges among some of a centre's neighbours, with bitsets over their positions.

use std::ops::Range;

use crate::graph::{Buffer, Lists, Node};

/// A non-zero word of a bitset.
#[derive(Clone, Copy)]
struct Word {
    at: u32,
    bits: u64,
}

const UNKNOWN: Range<u32> = u32::MAX..u32::MAX;

/// A neighbour's row is the set of later neighbours that it has an edge to. Rows are found when
/// first needed, and remembered as far as there is room.
#[derive(Default)]
pub struct InnerEdges {
    rows: Vec<Range<u32>>,
    words: Vec<Word>,
    chosen: Vec<u64>,
    found: Vec<u32>,
    most_words: usize,
}

impl InnerEdges {
    pub fn new(most_words: usize) -> Self {
        Self { most_words, ..Self::default() }
    }

    /// Forgets the last centre's rows.
    pub fn reset(&mut self) {
        self.rows.clear();
        self.words.clear();
    }

    /// The edges among the neighbours at `positions` of `around`.
    pub fn count(
        &mut self,
        lists: &Lists,
        buffer: &mut Buffer,
        around: &[Node],
        positions: &[u32],
    ) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("popcnt") {
            #[target_feature(enable = "popcnt")]
            fn with_popcnt(count: impl FnOnce() -> u64) -> u64 {
                count()
            }
            // SAFETY: the processor has the instruction.
            return unsafe {
                with_popcnt(
                    #[inline(always)]
                    || self.count_on_any_processor(lists, buffer, around, positions),
                )
            };
        }
        self.count_on_any_processor(lists, buffer, around, positions)
    }

    #[inline(always)]
    fn count_on_any_processor(
        &mut self,
        lists: &Lists,
        buffer: &mut Buffer,
        around: &[Node],
        positions: &[u32],
    ) -> u64 {
        if self.rows.is_empty() {
            self.rows.resize(around.len().min(self.most_words), UNKNOWN);
            self.chosen.resize(self.chosen.len().max(around.len().div_ceil(64)), 0);
        }
        let mut last = 0;
        for &position in positions {
            self.chosen[position as usize / 64] |= 1 << (position % 64);
            last = last.max(position);
        }
        let mut edges = 0;
        for &position in positions.iter().filter(|&&position| position != last) {
            let known = self.rows.get(position as usize).filter(|&row| *row != UNKNOWN).cloned();
            let row = known
                .clone()
                .unwrap_or_else(|| self.append_row(lists, buffer, around, position as usize));
            for word in &self.words[row.start as usize..row.end as usize] {
                edges += u64::from((word.bits & self.chosen[word.at as usize]).count_ones());
            }
            if known.is_none() {
                match self.rows.get_mut(position as usize) {
                    Some(slot) if self.words.len() <= self.most_words => *slot = row,
                    _ => self.words.truncate(row.start as usize),
                }
            }
        }
        positions.iter().for_each(|&position| self.chosen[position as usize / 64] = 0);
        edges
    }

    #[inline(never)]
    fn append_row(
        &mut self,
        lists: &Lists,
        buffer: &mut Buffer,
        around: &[Node],
        position: usize,
    ) -> Range<u32> {
        let start = self.words.len();
        self.found.clear();
        lists.find(around[position], &around[position + 1..], buffer, &mut self.found);
        let later = |found: u32| found + position as u32 + 1;
        self.words.extend(self.found.chunk_by(|&a, &b| later(a) / 64 == later(b) / 64).map(
            |same_word| Word {
                at: later(same_word[0]) / 64,
                bits: same_word.iter().fold(0, |bits, &found| bits | 1 << (later(found) % 64)),
            },
        ));
        start as u32..self.words.len() as u32
    }
}
