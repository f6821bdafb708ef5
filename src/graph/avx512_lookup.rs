//! Looking up 16 nodes at a time with AVX-512. Each kernel has a portable twin beside its caller, and
//! needs [`available`](super::avx512::available).

use std::arch::x86_64::*;

use super::Node;
use super::repeats::{Columns, EMPTY, Round};
use super::sieve::Sieve;

/// Up to 16 items as a vector, and the lanes that they fill.
#[inline]
#[target_feature(enable = "avx512f,bmi2")]
fn load_some(items: &[u32]) -> (__m512i, u16) {
    let present = _bzhi_u32(0xffff, items.len().min(16) as u32) as u16;
    // SAFETY: a masked load touches only the lanes that are present, which lie in `items`.
    (unsafe { _mm512_maskz_loadu_epi32(present, items.as_ptr().cast()) }, present)
}

/// The lanes whose index lies within an array. The instructions take indices as signed.
#[inline]
#[target_feature(enable = "avx512f")]
fn inside(array: &[u32], lanes: u16, at: __m512i) -> u16 {
    let len = array.len().min(i32::MAX as usize) as i32;
    _mm512_mask_cmplt_epu32_mask(lanes, at, _mm512_set1_epi32(len))
}

/// `array[at]` in those lanes, and 0 in the others.
#[inline]
#[target_feature(enable = "avx512f")]
fn gather(array: &[u32], lanes: u16, at: __m512i) -> __m512i {
    let (zero, lanes) = (_mm512_setzero_si512(), inside(array, lanes, at));
    // SAFETY: it reads only the lanes whose index is within the array.
    unsafe { _mm512_mask_i32gather_epi32::<4>(zero, lanes, at, array.as_ptr().cast()) }
}

/// Writes those lanes to the start of `out`, and zeros up to its 16th item.
#[inline]
#[target_feature(enable = "avx512f")]
fn compress(lanes: u16, items: __m512i, out: &mut [u32]) {
    let kept = _mm512_maskz_compress_epi32(lanes, items);
    // SAFETY: the slice has the 16 items that are written.
    unsafe { _mm512_storeu_si512(out[..16].as_mut_ptr().cast(), kept) };
}

/// Appends the items in the lanes that `test` returns.
#[inline]
#[target_feature(enable = "avx512f,bmi2,popcnt")]
fn select_by(items: &[u32], out: &mut Vec<u32>, test: impl Fn(__m512i, u16) -> u16) {
    const AHEAD: usize = 256;
    out.reserve(items.len() + 16);
    let mut len = out.len();
    for some in items.chunks(16) {
        _mm_prefetch::<_MM_HINT_T0>(some.as_ptr().wrapping_add(AHEAD).cast());
        let (some, present) = load_some(some);
        let lanes = test(some, present) & present;
        let kept = _mm512_maskz_compress_epi32(lanes, some);
        // SAFETY: at most all the items are kept, and there is room for a vector after those.
        unsafe { out.as_mut_ptr().add(len).cast::<__m512i>().write_unaligned(kept) };
        len += lanes.count_ones() as usize;
    }
    // SAFETY: every item up to here was written above.
    unsafe { out.set_len(len) };
}

/// The lanes whose node has its bit set.
#[inline]
#[target_feature(enable = "avx512f")]
fn members(words: &[u32], nodes: __m512i, lanes: u16) -> u16 {
    let words = gather(words, lanes, _mm512_srli_epi32::<5>(nodes));
    _mm512_test_epi32_mask(_mm512_rorv_epi32(words, nodes), _mm512_set1_epi32(1))
}

#[target_feature(enable = "avx512f,bmi2,popcnt")]
pub fn select(words: &[u32], nodes: &[Node], out: &mut Vec<Node>) {
    select_by(nodes, out, |nodes, lanes| members(words, nodes, lanes));
}

#[target_feature(enable = "avx512f,bmi2")]
pub fn test_all(words: &[u32], nodes: &[Node], passed: &mut [u16]) {
    for (some, passed) in nodes.chunks(16).zip(passed) {
        let (some, present) = load_some(some);
        *passed = members(words, some, present);
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn cells_of(keys: __m512i, multiplier: u32, cells: &[u32]) -> __m512i {
    let shift = _mm512_set1_epi32(32 - cells.len().trailing_zeros() as i32);
    _mm512_srlv_epi32(_mm512_mullo_epi32(keys, _mm512_set1_epi32(multiplier as i32)), shift)
}

/// A round's keys from `at` on, their places, and the lanes that they fill.
#[inline]
#[target_feature(enable = "avx512f,bmi2")]
fn load_round(round: Round, at: usize) -> (__m512i, __m512i, u16) {
    let (keys, present) = load_some(&round.keys[at..]);
    let lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    let places = match round.places {
        Some(places) => load_some(&places[at..]).0,
        None => _mm512_add_epi32(lanes, _mm512_set1_epi32(at as i32)),
    };
    (keys, places, present)
}

/// It goes backwards, as the last write to a cell is the one that stays.
#[target_feature(enable = "avx512f,bmi2")]
pub(super) fn write_places(cells: &mut [u32], round: Round) {
    let reversed = _mm512_set_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    for step in (0..round.keys.len().div_ceil(16)).rev() {
        let (keys, places, present) = load_round(round, 16 * step);
        let at = cells_of(_mm512_permutexvar_epi32(reversed, keys), round.multiplier, cells);
        let places = _mm512_permutexvar_epi32(reversed, places);
        let lanes = inside(cells, !(0xffff_u32 >> present.trailing_ones()) as u16, at);
        // SAFETY: it writes only the lanes whose index is within `cells`.
        unsafe { _mm512_mask_i32scatter_epi32::<4>(cells.as_mut_ptr().cast(), lanes, at, places) };
    }
}

#[target_feature(enable = "avx512f,bmi2,popcnt")]
pub(super) fn read_places(
    cells: &[u32],
    round: Round,
    all: &[u32],
    found: &mut Columns,
    collided: &mut Columns,
) {
    let start = found.len;
    let push = |columns: &mut Columns, lanes: u16, left: __m512i, right: __m512i| {
        compress(lanes, left, &mut columns.left[columns.len..]);
        compress(lanes, right, &mut columns.right[columns.len..]);
        columns.len += lanes.count_ones() as usize;
    };
    for at in (0..round.keys.len()).step_by(16) {
        let (keys, places, present) = load_round(round, at);
        let firsts = gather(cells, present, cells_of(keys, round.multiplier, cells));
        push(found, _mm512_mask_cmpneq_epi32_mask(present, firsts, places), places, firsts);
    }
    // Most keys are the first in their cell, so only the others are compared with it.
    let later = start..std::mem::replace(&mut found.len, start);
    for at in later.clone().step_by(16) {
        let (places, present) = load_some(&found.left[at..later.end]);
        let (firsts, _) = load_some(&found.right[at..later.end]);
        let keys = gather(all, present, places);
        let same = _mm512_mask_cmpeq_epi32_mask(present, gather(all, present, firsts), keys);
        push(found, same, places, firsts);
        push(collided, present & !same, keys, places);
    }
}

#[target_feature(enable = "avx512f,bmi2,popcnt")]
pub fn select_in_use(cells: &[u32], multiplier: u32, keys: &[u32], out: &mut Vec<u32>) {
    select_by(keys, out, |keys, lanes| {
        let places = gather(cells, lanes, cells_of(keys, multiplier, cells));
        _mm512_cmpneq_epi32_mask(places, _mm512_set1_epi32(EMPTY as i32))
    });
}

#[target_feature(enable = "avx512f,bmi2,popcnt")]
pub(super) fn retain(sieve: &Sieve, nodes: &mut [Node], tags: &mut [u32]) -> usize {
    let (low, high) = (load_some(&sieve.remainders).0, load_some(&sieve.remainders[16..]).0);
    let (start, width) = (sieve.range.start as i32, sieve.range.len() as i32);
    let (mut kept, tags) = (0, &mut tags[..nodes.len()]);
    for at in (0..nodes.len()).step_by(16) {
        let ((some, present), (their_tags, _)) = (load_some(&nodes[at..]), load_some(&tags[at..]));
        let mut words = _mm512_permutex2var_epi32(low, _mm512_srli_epi32::<5>(some), high);
        if !sieve.words.is_empty() {
            words =
                _mm512_or_si512(words, gather(sieve.words, present, _mm512_srli_epi32::<5>(some)));
        }
        let offsets = _mm512_sub_epi32(some, _mm512_set1_epi32(start));
        let in_range = _mm512_mask_cmplt_epu32_mask(present, offsets, _mm512_set1_epi32(width));
        let lanes = _mm512_mask_test_epi32_mask(
            in_range,
            _mm512_rorv_epi32(words, some),
            _mm512_set1_epi32(1),
        );
        for (array, items) in [(&mut *nodes, some), (&mut *tags, their_tags)] {
            let items = _mm512_maskz_compress_epi32(lanes, items);
            // SAFETY: the lanes that are present lie in the array from `at` on, and `kept <= at`.
            unsafe {
                _mm512_mask_storeu_epi32(array.as_mut_ptr().add(kept).cast(), present, items)
            };
        }
        kept += lanes.count_ones() as usize;
    }
    kept
}

/// Up to 32 sorted nodes in two registers, with `Node::MAX` after them.
#[derive(Clone, Copy)]
struct Window(__m512i, __m512i);

impl Window {
    #[inline]
    #[target_feature(enable = "avx512f,bmi2")]
    fn of(sorted: &[Node]) -> Self {
        let filled = |nodes: &[Node]| {
            let (nodes, present) = load_some(nodes);
            _mm512_mask_mov_epi32(_mm512_set1_epi32(-1), present, nodes)
        };
        Self(filled(sorted), filled(&sorted[sorted.len().min(16)..]))
    }

    /// Where each node is or would be, and those of `lanes` whose node is there.
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn search(self, nodes: __m512i, lanes: u16) -> (__m512i, u16) {
        let mut at = _mm512_setzero_si512();
        for step in [16, 8, 4, 2, 1] {
            let further = _mm512_or_si512(at, _mm512_set1_epi32(step));
            let there = _mm512_permutex2var_epi32(self.0, further, self.1);
            at = _mm512_mask_mov_epi32(at, _mm512_cmple_epu32_mask(there, nodes), further);
        }
        (
            at,
            _mm512_mask_cmpeq_epi32_mask(
                lanes,
                _mm512_permutex2var_epi32(self.0, at, self.1),
                nodes,
            ),
        )
    }
}

#[target_feature(enable = "avx512f,bmi2")]
pub fn test_in_window(window: &[Node], nodes: &[Node], passed: &mut [u16]) {
    let window = Window::of(window);
    for (some, passed) in nodes.chunks(16).zip(passed) {
        let (some, present) = load_some(some);
        *passed = window.search(some, present).1;
    }
}

/// Searches a window for 16 nodes, then steps past whichever of the two ends lower. The nodes are put
/// out once the last window that they reach was searched.
#[target_feature(enable = "avx512f,bmi2,popcnt")]
pub fn split(
    sorted: &[Node],
    chosen: &[u32],
    nodes: &[Node],
    row: &mut [u32],
    rest: &mut [Node],
) -> usize {
    let (mut i, mut j, mut kept, mut found) = (0, 0, 0, 0);
    while i < nodes.len() && j < sorted.len() {
        let (some, present) = load_some(&nodes[i..]);
        let (at, lanes) = Window::of(&sorted[j..]).search(some, present);
        let bits = _mm512_maskz_sllv_epi32(lanes, _mm512_set1_epi32(1), at);
        row[j / 32] |= _mm512_reduce_or_epi32(bits) as u32 & chosen[j / 32];
        found |= _mm512_test_epi32_mask(bits, _mm512_set1_epi32(chosen[j / 32] as i32));
        let ours = nodes[(i + 15).min(nodes.len() - 1)];
        let theirs = if j + 32 < sorted.len() { sorted[j + 31] } else { Node::MAX };
        let done = u16::from(ours <= theirs).wrapping_neg();
        compress(present & !found & done, some, &mut rest[kept..]);
        kept += (present & !found & done).count_ones() as usize;
        found &= !done;
        i += 16 * usize::from(ours <= theirs);
        j += 32 * usize::from(theirs <= ours);
    }
    kept
}
