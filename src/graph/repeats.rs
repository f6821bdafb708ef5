//! Which keys of a long array occurred earlier in it, and where first?
//!
//! It is a hash table without probing. Every key writes its place to its cell, and the first to come
//! stays. Then every key reads its cell: it is the first, or repeats the first, or has collided. Those
//! that collided go round again with another hash. No step branches on the data, so vectors can do it.

/// Odd, with well-mixed bits: the first round's hash, and what turns each round's into the next.
const MULTIPLIER: u32 = 0x9e37_79b1;
const NEXT_MULTIPLIER: u32 = 0x85eb_ca6b;
/// Up to so many cells, a table is kept sparse: it still stays in the first-level cache.
const MOST_SPARSE_CELLS: usize = 4096;
pub(super) const EMPTY: u32 = u32::MAX;

#[derive(Default)]
pub struct Repeats {
    cells: Vec<u32>,
    /// The place of each key that occurred earlier, and where it first did.
    found: Columns,
    /// The keys that have collided, with their places: for this round, and for the next.
    collided: [Columns; 2],
}

/// Pairs of numbers, of which the first `len` count.
#[derive(Default)]
pub(super) struct Columns {
    pub left: Vec<u32>,
    pub right: Vec<u32>,
    pub len: usize,
}

impl Columns {
    /// Makes room for `more`, and a vector to spare.
    #[inline]
    pub fn reserve(&mut self, more: usize) {
        let room = self.len + more + 16;
        if self.left.len() < room {
            for column in [&mut self.left, &mut self.right] {
                column.reserve_exact(room - column.len());
                column.resize(room, 0);
            }
        }
    }

    /// Writing each pair and counting only some avoids a branch that cannot be predicted.
    #[inline(always)]
    fn push_if(&mut self, keep: bool, left: u32, right: u32) {
        (self.left[self.len], self.right[self.len]) = (left, right);
        self.len += usize::from(keep);
    }
}

/// Some keys, with their places unless those are 0, 1, 2, ..., and the hash for them.
#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    pub keys: &'a [u32],
    pub places: Option<&'a [u32]>,
    pub multiplier: u32,
}

impl Round<'_> {
    #[inline(always)]
    fn place(&self, at: usize) -> u32 {
        self.places.map_or(at as u32, |places| places[at])
    }
}

impl Repeats {
    /// The most that it holds for each key: up to two cells, and three pairs.
    pub const BYTES_PER_KEY: u64 = 32;

    /// Starts on an array, to which keys may be added that [may repeat](Self::select_likely) these.
    #[inline]
    pub fn start(&mut self, keys: &[u32]) {
        let cells = (8 * keys.len()).clamp(64, MOST_SPARSE_CELLS).max(keys.len());
        self.cells.clear();
        self.cells.resize(cells.next_power_of_two(), EMPTY);
        write_places(&mut self.cells, Round { keys, places: None, multiplier: MULTIPLIER });
    }

    /// Appends those of `keys` that it was started with, and a few others.
    #[inline]
    pub fn select_likely(&self, keys: &[u32], out: &mut Vec<u32>) {
        #[cfg(target_arch = "x86_64")]
        if super::avx512::available() {
            // SAFETY: the processor has the features that the function enables.
            return unsafe {
                super::avx512_lookup::select_in_use(&self.cells, MULTIPLIER, keys, out)
            };
        }
        select_in_use_portable(&self.cells, MULTIPLIER, keys, out);
    }

    /// `keys` are those that it was started with, and any that were selected since.
    pub fn find(&mut self, keys: &[u32]) {
        let Self { cells, found, collided: [now, next] } = self;
        (found.len, next.len) = (0, 0);
        found.reserve(keys.len());
        next.reserve(keys.len());
        let mut multiplier = MULTIPLIER;
        read_places(cells, Round { keys, places: None, multiplier }, keys, found, next);
        while next.len > 1 {
            std::mem::swap(now, next);
            next.len = 0;
            next.reserve(now.len);
            multiplier = multiplier.wrapping_mul(NEXT_MULTIPLIER);
            let round = Round { keys: &now.left[..now.len], places: Some(&now.right), multiplier };
            write_places(cells, round);
            read_places(cells, round, keys, found, next);
        }
    }

    /// The place of each key that occurred earlier, and where it first did. One key's come in order.
    #[inline]
    pub fn found(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone {
        let places = self.found.left[..self.found.len].iter();
        places.zip(&self.found.right).map(|(&place, &first)| (place as usize, first as usize))
    }
}

/// The cells are a power of two.
#[inline(always)]
fn cell_of(key: u32, multiplier: u32, cells: &[u32]) -> usize {
    (key.wrapping_mul(multiplier) >> (32 - cells.len().trailing_zeros())) as usize
}

#[inline]
fn write_places(cells: &mut [u32], round: Round) {
    #[cfg(target_arch = "x86_64")]
    if super::avx512::available() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { super::avx512_lookup::write_places(cells, round) };
    }
    write_places_portable(cells, round);
}

fn write_places_portable(cells: &mut [u32], round: Round) {
    for (at, &key) in round.keys.iter().enumerate().rev() {
        cells[cell_of(key, round.multiplier, cells)] = round.place(at);
    }
}

#[inline]
fn read_places(
    cells: &[u32],
    round: Round,
    all: &[u32],
    found: &mut Columns,
    collided: &mut Columns,
) {
    #[cfg(target_arch = "x86_64")]
    if super::avx512::available() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { super::avx512_lookup::read_places(cells, round, all, found, collided) };
    }
    read_places_portable(cells, round, all, found, collided);
}

fn read_places_portable(
    cells: &[u32],
    round: Round,
    all: &[u32],
    found: &mut Columns,
    collided: &mut Columns,
) {
    for (at, &key) in round.keys.iter().enumerate() {
        let (place, first) = (round.place(at), cells[cell_of(key, round.multiplier, cells)]);
        let is_same = all[first as usize] == key;
        found.push_if(is_same & (first != place), place, first);
        collided.push_if(!is_same, key, place);
    }
}

fn select_in_use_portable(cells: &[u32], multiplier: u32, keys: &[u32], out: &mut Vec<u32>) {
    let mut kept = out.len();
    out.resize(kept + keys.len(), 0);
    for &key in keys {
        out[kept] = key;
        kept += usize::from(cells[cell_of(key, multiplier, cells)] != EMPTY);
    }
    out.truncate(kept);
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn keys() -> impl Strategy<Value = Vec<u32>> {
        let keys = prop_oneof![0..40u32, (0..900u32).prop_map(|key| key << 22), any::<u32>()];
        prop::sample::select(vec![3, 40, 6_000])
            .prop_flat_map(move |most| prop::collection::vec(keys.clone(), 0..most))
    }

    proptest! {
        #![proptest_config(seeded(30))]

        #[test]
        fn repeats_match_a_map(mut keys in keys(), more in keys()) {
            let (mut repeats, started) = (Repeats::default(), keys.len());
            repeats.start(&keys);
            let known = BTreeMap::from_iter(keys.iter().map(|&key| (key, ())));
            repeats.select_likely(&more, &mut keys);
            let is_known = |key: &&u32| known.contains_key(key);
            prop_assert!(keys[started..].iter().filter(is_known).eq(more.iter().filter(is_known)));

            let mut firsts = BTreeMap::new();
            let all = keys.iter().enumerate().map(|(at, key)| (at, *firsts.entry(key).or_insert(at)));
            let expected = Vec::from_iter(all.filter(|(at, first)| at != first));
            repeats.find(&keys);
            let mut found = Vec::from_iter(repeats.found());
            found.sort_unstable();
            prop_assert_eq!(found, expected);
        }

        #[test]
        fn the_portable_steps_do_the_same(keys in keys(), more in keys()) {
            let round = Round { keys: &keys, places: None, multiplier: MULTIPLIER };
            let mut repeats = Repeats::default();
            repeats.start(&keys);
            let mut cells = vec![EMPTY; repeats.cells.len()];
            write_places_portable(&mut cells, round);
            prop_assert_eq!(&cells, &repeats.cells);

            let mut selected = [Vec::new(), Vec::new()];
            repeats.select_likely(&more, &mut selected[0]);
            select_in_use_portable(&cells, MULTIPLIER, &more, &mut selected[1]);
            prop_assert_eq!(&selected[0], &selected[1]);

            let outcomes = [read_places, read_places_portable].map(|read| {
                let mut both = <[Columns; 2]>::default();
                both.iter_mut().for_each(|columns| columns.reserve(keys.len()));
                let [found, collided] = &mut both;
                read(&cells, round, &keys, found, collided);
                both.map(|pairs| Vec::from_iter(pairs.left.into_iter().zip(pairs.right).take(pairs.len)))
            });
            prop_assert_eq!(&outcomes[0], &outcomes[1]);
        }
    }
}
