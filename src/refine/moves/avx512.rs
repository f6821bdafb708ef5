//! The kernels of [`choice`](super::choice), sixteen lanes at a time.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::query::{LANE_MASK, LANES, Query};
use crate::refine::Label;

const WIDTH: usize = 16;

#[inline]
#[target_feature(enable = "avx512f")]
pub fn sum_links(
    labels: &[Label; LANES],
    weights: &[f32; LANES],
    count: usize,
    links: &mut [f32; LANES],
) {
    match count {
        0..=16 => sum::<1>(labels, weights, count, links),
        17..=32 => sum::<2>(labels, weights, count, links),
        _ => sum::<4>(labels, weights, count, links),
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn sum<const VECTORS: usize>(
    labels: &[Label; LANES],
    weights: &[f32; LANES],
    count: usize,
    links: &mut [f32; LANES],
) {
    let (lanes, mut sums) = (labels.as_chunks::<WIDTH>().0, [_mm512_setzero_ps(); VECTORS]);
    for arc in 1..count.min(VECTORS * WIDTH) {
        let (label, weight) = (_mm512_set1_epi32(labels[arc] as i32), _mm512_set1_ps(weights[arc]));
        for (sum, &lanes) in sums.iter_mut().zip(lanes) {
            *sum =
                _mm512_mask_add_ps(*sum, _mm512_cmpeq_epi32_mask(cast(lanes), label), *sum, weight);
        }
    }
    for (links, sum) in links.as_chunks_mut::<WIDTH>().0.iter_mut().zip(sums) {
        *links = cast(sum);
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
pub fn highest_rank(
    query: &Query,
    shuffle: &[u8; LANES],
    labels: &[Label; LANES],
    links: &[f32; LANES],
    totals: &[f32; LANES],
    count: usize,
) -> i32 {
    let splat = |value: u32| _mm512_set1_epi32(value as i32);
    let mut lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    let mut highest = _mm512_set1_epi32(i32::MIN);
    for at in 0..count.min(LANES).div_ceil(WIDTH) {
        let labels: __m512i = cast(labels.as_chunks::<WIDTH>().0[at]);
        let place = _mm512_sub_epi32(labels, splat(query.first_allowed));
        let allowed = _mm512_cmplt_epu32_mask(lanes, splat(count as u32))
            & _mm512_cmpneq_epi32_mask(labels, splat(query.source))
            & _mm512_cmplt_epu32_mask(place, splat(query.allowed));
        let cost =
            _mm512_mul_ps(_mm512_set1_ps(query.cost), cast(totals.as_chunks::<WIDTH>().0[at]));
        let bits: __m512i = cast(_mm512_sub_ps(cast(links.as_chunks::<WIDTH>().0[at]), cost));
        let ordered = _mm512_xor_si512(bits, _mm512_srli_epi32::<1>(_mm512_srai_epi32::<31>(bits)));
        let shuffled = _mm512_cvtepu8_epi32(cast(shuffle.as_chunks::<WIDTH>().0[at]));
        let shuffled = _mm512_xor_si512(shuffled, splat(query.salt & LANE_MASK as u32));
        let rank = _mm512_or_si512(_mm512_andnot_si512(splat(LANE_MASK as u32), ordered), shuffled);
        highest = _mm512_mask_max_epi32(highest, allowed, highest, rank);
        lanes = _mm512_add_epi32(lanes, splat(WIDTH as u32));
    }
    _mm512_reduce_max_epi32(highest)
}
