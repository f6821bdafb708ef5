//! The kernels of [`choice`](super::choice), eight lanes at a time.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::query::{LANE_MASK, LANES, Query};
use crate::refine::Label;

const WIDTH: usize = 8;

#[inline]
#[target_feature(enable = "avx2")]
pub fn sum_links(
    labels: &[Label; LANES],
    weights: Option<&[f32; LANES]>,
    count: usize,
    links: &mut [f32; LANES],
) {
    match count {
        0..=8 => sum::<1>(labels, weights, count, links),
        9..=16 => sum::<2>(labels, weights, count, links),
        17..=24 => sum::<3>(labels, weights, count, links),
        25..=32 => sum::<4>(labels, weights, count, links),
        33..=48 => sum::<6>(labels, weights, count, links),
        _ => sum::<8>(labels, weights, count, links),
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn sum<const VECTORS: usize>(
    labels: &[Label; LANES],
    weights: Option<&[f32; LANES]>,
    count: usize,
    links: &mut [f32; LANES],
) {
    let (lanes, mut sums) = (labels.as_chunks::<WIDTH>().0, [_mm256_setzero_ps(); VECTORS]);
    let arcs = 1..count.min(VECTORS * WIDTH);
    if let Some(weights) = weights {
        for arc in arcs {
            let (label, weight) =
                (_mm256_set1_epi32(labels[arc] as i32), _mm256_set1_ps(weights[arc]));
            for (sum, &lanes) in sums.iter_mut().zip(lanes) {
                let same = cast(_mm256_cmpeq_epi32(cast(lanes), label));
                *sum = _mm256_add_ps(*sum, _mm256_and_ps(same, weight));
            }
        }
    } else {
        // Counting in integers does not wait on the adder.
        let mut counts = [_mm256_setzero_si256(); VECTORS];
        for arc in arcs {
            let label = _mm256_set1_epi32(labels[arc] as i32);
            for (count, &lanes) in counts.iter_mut().zip(lanes) {
                *count = _mm256_sub_epi32(*count, _mm256_cmpeq_epi32(cast(lanes), label));
            }
        }
        sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum = _mm256_cvtepi32_ps(count));
    }
    for (links, sum) in links.as_chunks_mut::<WIDTH>().0.iter_mut().zip(sums) {
        *links = cast(sum);
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn highest_rank(
    query: &Query,
    shuffle: &[u8; LANES],
    labels: &[Label; LANES],
    links: &[f32; LANES],
    totals: &[f32; LANES],
    count: usize,
) -> i32 {
    const SIGN: u32 = 1 << 31;
    let splat = |value: u32| _mm256_set1_epi32(value as i32);
    let (mut lanes, mut highest) = (_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), splat(SIGN));
    for at in 0..count.min(LANES).div_ceil(WIDTH) {
        let labels: __m256i = cast(labels.as_chunks::<WIDTH>().0[at]);
        // Flipping both signs makes a signed comparison an unsigned one.
        let place = _mm256_sub_epi32(labels, splat(query.first_allowed ^ SIGN));
        let allowed = _mm256_andnot_si256(
            _mm256_cmpeq_epi32(labels, splat(query.source)),
            _mm256_and_si256(
                _mm256_cmpgt_epi32(splat(count as u32), lanes),
                _mm256_cmpgt_epi32(splat(query.allowed ^ SIGN), place),
            ),
        );
        let cost =
            _mm256_mul_ps(_mm256_set1_ps(query.cost), cast(totals.as_chunks::<WIDTH>().0[at]));
        let bits: __m256i = cast(_mm256_sub_ps(cast(links.as_chunks::<WIDTH>().0[at]), cost));
        let ordered = _mm256_xor_si256(bits, _mm256_srli_epi32::<1>(_mm256_srai_epi32::<31>(bits)));
        let shuffled =
            _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(cast(shuffle.as_chunks::<WIDTH>().0[at])));
        let shuffled = _mm256_xor_si256(shuffled, splat(query.salt & LANE_MASK as u32));
        let rank = _mm256_or_si256(_mm256_andnot_si256(splat(LANE_MASK as u32), ordered), shuffled);
        highest = _mm256_max_epi32(highest, _mm256_blendv_epi8(splat(SIGN), rank, allowed));
        lanes = _mm256_add_epi32(lanes, splat(WIDTH as u32));
    }
    let highest = _mm256_max_epi32(highest, _mm256_permute2x128_si256::<1>(highest, highest));
    let highest = _mm256_max_epi32(highest, _mm256_shuffle_epi32::<0b0100_1110>(highest));
    _mm256_cvtsi256_si32(_mm256_max_epi32(highest, _mm256_shuffle_epi32::<0b1011_0001>(highest)))
}
