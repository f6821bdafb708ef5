//! Dropping the ends that only one wedge reaches, which are nearly all of them.
//!
//! A table of hashed counters does it within the processor's cache. A collision keeps an end that could
//! have gone, and never drops one that must stay.

use super::wedges::Middle;
use crate::graph::{Node, set_bits};

/// Odd multipliers with well-mixed bits, one for each round.
const HASHES: [u32; 2] = [0x9e37_79b1, 0x85eb_ca6b];

#[derive(Default)]
pub struct CountingFilter {
    counters: Vec<u8>,
    passed: Vec<u64>,
}

impl CountingFilter {
    /// Keeps at least the ends that appear twice or are among `neighbours`, with at most
    /// about `most_cells` bytes of counters.
    pub fn keep_repeats(
        &mut self,
        ends: &mut Vec<Node>,
        middles: &mut [Middle],
        neighbours: &[Node],
        most_cells: usize,
    ) {
        for multiplier in HASHES {
            let before = ends.len();
            // A size known to the compiler spares the inner loops a bounds check and a variable shift.
            match (8 * (before + neighbours.len())).min(most_cells) {
                ..=512 => self.round::<512>(ends, middles, neighbours, multiplier),
                513..=4_096 => self.round::<4_096>(ends, middles, neighbours, multiplier),
                4_097..=32_768 => self.round::<16_384>(ends, middles, neighbours, multiplier),
                32_769..=131_072 => self.round::<65_536>(ends, middles, neighbours, multiplier),
                131_073..=1_048_575 => self.round::<262_144>(ends, middles, neighbours, multiplier),
                _ => self.round::<1_048_576>(ends, middles, neighbours, multiplier),
            }
            // When few went, those left are true repeats; when few are left, they cost little.
            if ends.len() > before / 3 || ends.len() < 32 {
                break;
            }
        }
    }

    #[inline(never)]
    fn round<const CELLS: usize>(
        &mut self,
        ends: &mut Vec<Node>,
        middles: &mut [Middle],
        neighbours: &[Node],
        multiplier: u32,
    ) {
        self.counters.clear();
        self.counters.resize(CELLS, 0);
        let counters = &mut self.counters[..CELLS];
        let cell = |node: Node| (node.wrapping_mul(multiplier) >> (32 - CELLS.ilog2())) as usize;

        // A list has no repeats of its own, so the last and longest only has to look, not to mark.
        let last_start =
            middles.len().checked_sub(2).map_or(0, |before| middles[before].end as usize);
        let (earlier, last) = ends.split_at(last_start);
        neighbours.iter().for_each(|&node| counters[cell(node)] = 1);
        let (eights, rest) = earlier.as_chunks::<8>();
        let mut mark = |cell: usize| counters[cell] = counters[cell] << 1 | 1;
        eights.iter().for_each(|eight| eight.map(cell).into_iter().for_each(&mut mark));
        rest.iter().for_each(|&node| mark(cell(node)));

        self.passed.clear();
        test_all(last, &mut self.passed, |node| counters[cell(node)] > 0);
        let last_words = self.passed.len();
        for_each_passed(&self.passed, |at| counters[cell(last[at])] = 3);
        test_all(earlier, &mut self.passed, |node| counters[cell(node)] > 1);

        let mut compactor = Compactor { ends, middles, kept: 0, middle: 0 };
        for_each_passed(&self.passed[last_words..], |at| compactor.keep(at));
        for_each_passed(&self.passed[..last_words], |at| compactor.keep(last_start + at));
        compactor.finish();
    }

    /// Keeps the ends that pass the test.
    #[inline]
    pub fn retain(
        &mut self,
        ends: &mut Vec<Node>,
        middles: &mut [Middle],
        test: impl Fn(Node) -> bool,
    ) {
        self.passed.clear();
        test_all(ends, &mut self.passed, test);
        let mut compactor = Compactor { ends, middles, kept: 0, middle: 0 };
        for_each_passed(&self.passed, |at| compactor.keep(at));
        compactor.finish();
    }
}

/// Appends one bit a node. Testing without branching or moving anything is what makes this fast.
#[inline(always)]
fn test_all(nodes: &[Node], passed: &mut Vec<u64>, test: impl Fn(Node) -> bool) {
    let word = |nodes: &[Node]| {
        nodes.iter().rev().fold(0, |word, &node| word + word + u64::from(test(node)))
    };
    let (whole, rest) = nodes.as_chunks::<64>();
    passed.extend(whole.iter().map(|nodes| word(nodes)));
    passed.push(word(rest));
}

#[inline(always)]
fn for_each_passed(passed: &[u64], mut visit: impl FnMut(usize)) {
    for (at, &word) in passed.iter().enumerate() {
        set_bits(word).for_each(|bit| visit(64 * at + bit as usize));
    }
}

/// Moves the ends that stay to the front, and the middles' ends with them.
struct Compactor<'a> {
    ends: &'a mut Vec<Node>,
    middles: &'a mut [Middle],
    kept: usize,
    middle: usize,
}

impl Compactor<'_> {
    /// Places must come in rising order.
    #[inline(always)]
    fn keep(&mut self, at: usize) {
        while self.middles[self.middle].end as usize <= at {
            self.middles[self.middle].end = self.kept as u32;
            self.middle += 1;
        }
        self.ends[self.kept] = self.ends[at];
        self.kept += 1;
    }

    #[inline(always)]
    fn finish(self) {
        self.middles[self.middle..].iter_mut().for_each(|middle| middle.end = self.kept as u32);
        self.ends.truncate(self.kept);
    }
}
