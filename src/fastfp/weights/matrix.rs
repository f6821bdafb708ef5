//! Counting e with a matrix of bits: a column for each middle, and a row for each middle and partner.
//!
//! A row is the set of middles that its node is adjacent to. So a partner's row is its common
//! neighbours, the middles' rows are the edges among those, and e takes one AND for each bit of the
//! partner's row. The wedges that gave k give every bit, and no list is read again.
//!
//! The exception is an edge between two middles whose lists were both cut down to the possible
//! partners. It is looked up when a weight needs it.

use std::hint::select_unpredictable;

use super::hubs::Hubs;
use super::wedges::{NO_SLOT, Wedges};
use crate::graph::{Buffer, Lists, Node, set_bits};

/// Rows of several words are padded to whole vectors of so many.
const VECTOR_WORDS: usize = 4;
/// The wedges of no use go to so many rows, as writes to a single one would wait for each other.
const IDLE_ROWS: usize = 8;

#[derive(Default)]
pub struct Matrix {
    columns: usize,
    /// The words in a row.
    width: usize,
    /// Those of the middles, the idle rows, and then one for each slot.
    rows: Vec<u64>,
    /// The bits in the middles' rows.
    arcs: u64,
    /// The middles whose rows may lack the edges to others such, as a row and as a rising list.
    incomplete: Vec<u64>,
    incomplete_columns: Vec<u32>,
    others: Vec<Node>,
    found: Vec<u32>,
}

impl Matrix {
    pub fn words_for(middles: usize, partners: usize) -> usize {
        (middles + IDLE_ROWS + partners) * width_for(middles)
    }

    /// The wedges are those of a scan over every range.
    #[inline(always)]
    pub fn fill(&mut self, wedges: &Wedges, columns: usize) {
        let width = width_for(columns);
        (self.columns, self.width) = (columns, width);
        self.rows.clear();
        self.rows.resize(Self::words_for(columns, wedges.firsts.len()), 0);
        let rows = &mut self.rows[..];
        wedges.for_each(
            #[inline(always)]
            |first, slot, column| {
                let idle = columns + first % IDLE_ROWS;
                let other = select_unpredictable(
                    slot == NO_SLOT,
                    idle,
                    columns + IDLE_ROWS + slot as usize,
                );
                let row = select_unpredictable(first < columns, first, other);
                rows[row * width + column as usize / 64] |= 1 << (column % 64);
            },
        );
        wedges.dense.for_each(
            #[inline(always)]
            |row, halves| {
                for (word, halves) in rows[row * width..].iter_mut().zip(halves.chunks(2)) {
                    *word |= halves.iter().rfold(0, |word, &half| word << 32 | u64::from(half));
                }
            },
        );
        self.arcs = rows[..columns * width].iter().map(|word| u64::from(word.count_ones())).sum();

        self.incomplete.clear();
        self.incomplete.resize(width, 0);
        self.incomplete_columns.clone_from(&wedges.cut);
        self.incomplete_columns.sort_unstable();
        // An edge that one list left out is in the other's, unless that was cut too.
        for column in wedges.cut.iter().map(|&column| column as usize) {
            self.incomplete[column / 64] |= 1 << (column % 64);
            for word in 0..width {
                for bit in set_bits(self.rows[column * width + word]) {
                    self.add_arc(64 * word + bit as usize, column);
                }
            }
        }
    }

    /// The edges among the `common` neighbours of the partner with this slot and first place.
    #[inline(always)]
    pub fn inner_edges(
        &mut self,
        source: (&Lists, &Hubs),
        (middles, buffer): (&[Node], &mut Buffer),
        (slot, first): (usize, usize),
        common: u32,
    ) -> u64 {
        let row =
            select_unpredictable(first < self.columns, first, self.columns + IDLE_ROWS + slot);
        if self.width == 1 {
            if (self.rows[row] & self.incomplete[0]).count_ones() > 1 {
                self.complete_rows(source, middles, buffer, row);
            }
            return self.edges_in_word(self.rows[row]);
        }
        let words = self.rows[row * self.width..].iter().zip(&self.incomplete);
        if words.map(|(row, incomplete)| (row & incomplete).count_ones()).sum::<u32>() > 1 {
            self.complete_rows(source, middles, buffer, row);
        }
        self.edges_in_row(row, common)
    }

    #[inline(always)]
    fn edges_in_word(&self, mut common: u64) -> u64 {
        let mut edges = 0;
        while common & common.wrapping_sub(1) != 0 {
            edges += (self.rows[common.trailing_zeros() as usize] & common).count_ones();
            common &= common - 1;
        }
        edges.into()
    }

    /// In a near-clique it is quicker to take away the edges of the neighbours that are not common.
    #[inline(always)]
    fn edges_in_row(&self, row: usize, common: u32) -> u64 {
        let (degree, width) = (self.columns, self.width);
        let row_at = |row: usize| self.rows[row * width..][..width].as_chunks::<VECTOR_WORDS>().0;
        let by_complement = 2 * common as usize > degree;
        let (all, mut sums) = (if by_complement { u64::MAX } else { 0 }, [0; VECTOR_WORDS]);
        for (first, word) in (0..degree).step_by(64).zip(&self.rows[row * width..]) {
            let columns = (word ^ all) & u64::MAX >> 64usize.saturating_sub(degree - first);
            for bit in set_bits(columns) {
                for (edges, common) in row_at(first + bit as usize).iter().zip(row_at(row)) {
                    for lane in 0..VECTOR_WORDS {
                        sums[lane] += u64::from((edges[lane] & common[lane]).count_ones())
                            + u64::from((edges[lane] & all).count_ones());
                    }
                }
            }
        }
        let arcs: u64 = sums.iter().sum();
        (if by_complement { self.arcs - arcs } else { arcs }) / 2
    }

    /// Adds the edges among those of a row's middles whose own rows are incomplete.
    #[inline(never)]
    fn complete_rows(
        &mut self,
        (lists, hubs): (&Lists, &Hubs),
        middles: &[Node],
        buffer: &mut Buffer,
        row: usize,
    ) {
        loop {
            let words = &self.rows[row * self.width..];
            let is_common = |column: u32| words[column as usize / 64] >> (column % 64) & 1 == 1;
            let columns = self.incomplete_columns.iter().enumerate();
            let mut common = columns.filter(|&(_, &column)| is_common(column));
            // The last one's edges are known from their other ends.
            let (Some((at, _)), Some(_)) = (common.next(), common.next()) else { return };
            let column = self.incomplete_columns.remove(at) as usize;
            self.incomplete[column / 64] &= !(1 << (column % 64));
            self.others.clear();
            self.others
                .extend(self.incomplete_columns.iter().map(|&other| middles[other as usize]));
            self.found.clear();
            hubs.find_among(lists, middles[column], &self.others, buffer, &mut self.found);
            for at in 0..self.found.len() {
                let other = self.incomplete_columns[self.found[at] as usize] as usize;
                self.add_arc(column, other);
                self.add_arc(other, column);
            }
        }
    }

    #[inline(always)]
    fn add_arc(&mut self, row: usize, column: usize) {
        let word = &mut self.rows[row * self.width + column / 64];
        self.arcs += !*word >> (column % 64) & 1;
        *word |= 1 << (column % 64);
    }
}

#[inline(always)]
fn width_for(columns: usize) -> usize {
    if columns <= 64 { 1 } else { columns.div_ceil(64).next_multiple_of(VECTOR_WORDS) }
}
