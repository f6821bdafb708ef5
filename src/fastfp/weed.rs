//! Dropping the far ends that only one path reaches, which are nearly all of them.
//!
//! A small hashed tally does it within the processor's cache. A collision keeps a far end that could
//! have gone, and never drops one that must stay.

use super::reach::Via;
use crate::graph::Node;

/// Odd multipliers with well-mixed bits, one for each round.
const HASHES: [u32; 2] = [0x9e37_79b1, 0x85eb_ca6b];

#[derive(Default)]
pub struct Weeder {
    tally: Vec<u8>,
    passed: Vec<u64>,
}

impl Weeder {
    /// Keeps at least the far ends that appear twice or are among `neighbours`, with at most
    /// about `most_cells` bytes of tally.
    pub fn weed(
        &mut self,
        far_ends: &mut Vec<Node>,
        vias: &mut [Via],
        neighbours: &[Node],
        most_cells: usize,
    ) {
        for multiplier in HASHES {
            let before = far_ends.len();
            // A size known to the compiler spares the inner loops a bounds check and a variable shift.
            match (8 * (before + neighbours.len())).min(most_cells) {
                ..=512 => self.round::<512>(far_ends, vias, neighbours, multiplier),
                513..=4_096 => self.round::<4_096>(far_ends, vias, neighbours, multiplier),
                4_097..=32_768 => self.round::<16_384>(far_ends, vias, neighbours, multiplier),
                32_769..=131_072 => self.round::<65_536>(far_ends, vias, neighbours, multiplier),
                131_073..=1_048_575 => {
                    self.round::<262_144>(far_ends, vias, neighbours, multiplier)
                }
                _ => self.round::<1_048_576>(far_ends, vias, neighbours, multiplier),
            }
            // When few went, those left are true repeats; when few are left, they cost little.
            if far_ends.len() > before / 3 || far_ends.len() < 32 {
                break;
            }
        }
    }

    #[inline(never)]
    fn round<const CELLS: usize>(
        &mut self,
        far_ends: &mut Vec<Node>,
        vias: &mut [Via],
        neighbours: &[Node],
        multiplier: u32,
    ) {
        self.tally.clear();
        self.tally.resize(CELLS, 0);
        let tally = &mut self.tally[..CELLS];
        let cell = |node: Node| (node.wrapping_mul(multiplier) >> (32 - CELLS.ilog2())) as usize;

        // A list has no repeats of its own, so the last and longest only has to look, not to mark.
        let last_start = vias.len().checked_sub(2).map_or(0, |before| vias[before].end as usize);
        let (earlier, last) = far_ends.split_at(last_start);
        neighbours.iter().for_each(|&node| tally[cell(node)] = 1);
        let (eights, rest) = earlier.as_chunks::<8>();
        let mut mark = |cell: usize| tally[cell] = tally[cell] << 1 | 1;
        eights.iter().for_each(|eight| eight.map(cell).into_iter().for_each(&mut mark));
        rest.iter().for_each(|&node| mark(cell(node)));

        self.passed.clear();
        test_all(last, &mut self.passed, |node| tally[cell(node)] > 0);
        let last_words = self.passed.len();
        for_each_passed(&self.passed, |at| tally[cell(last[at])] = 3);
        test_all(earlier, &mut self.passed, |node| tally[cell(node)] > 1);

        let mut compactor = Compactor { far_ends, vias, kept: 0, via: 0 };
        for_each_passed(&self.passed[last_words..], |at| compactor.keep(at));
        for_each_passed(&self.passed[..last_words], |at| compactor.keep(last_start + at));
        compactor.finish();
    }

    /// Keeps the far ends that pass the test.
    #[inline]
    pub fn retain(
        &mut self,
        far_ends: &mut Vec<Node>,
        vias: &mut [Via],
        test: impl Fn(Node) -> bool,
    ) {
        self.passed.clear();
        test_all(far_ends, &mut self.passed, test);
        let mut compactor = Compactor { far_ends, vias, kept: 0, via: 0 };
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
        let mut word = word;
        while word != 0 {
            visit(64 * at + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

/// Moves the far ends that stay to the front, and the vias' ends with them.
struct Compactor<'a> {
    far_ends: &'a mut Vec<Node>,
    vias: &'a mut [Via],
    kept: usize,
    via: usize,
}

impl Compactor<'_> {
    /// Places must come in rising order.
    #[inline(always)]
    fn keep(&mut self, at: usize) {
        while self.vias[self.via].end as usize <= at {
            self.vias[self.via].end = self.kept as u32;
            self.via += 1;
        }
        self.far_ends[self.kept] = self.far_ends[at];
        self.kept += 1;
    }

    #[inline(always)]
    fn finish(self) {
        self.vias[self.via..].iter_mut().for_each(|via| via.end = self.kept as u32);
        self.far_ends.truncate(self.kept);
    }
}
