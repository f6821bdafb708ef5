//! [`Chooser::offer_all`] for short lists: every label is compared with every other, eight at a
//! time, which beats a hash table and has no branch to mispredict.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::choice::{Chooser, TIE_BITS, TIE_MULTIPLIER};
use crate::refine::Label;
use crate::refine::objective::Objective;

/// Beyond this the hash table is faster.
pub const MOST_NEIGHBOURS: usize = 64;
/// Larger sizes count as this, so that a rank fits 32 bits. No move to such a community is ever made.
const LARGEST_SIZE: u32 = 1 << 14;

/// Whether the processor has AVX2, and the objective's ranks fit 32 bits.
pub fn applies(objective: Objective) -> bool {
    is_x86_feature_detected!("avx2") && objective.edge <= 100
}

/// `labels` and `sizes` must go on for [`MOST_NEIGHBOURS`] items, with one size for each label.
#[inline]
#[target_feature(enable = "avx2")]
pub fn offer_all(chooser: &mut Chooser, labels: &[Label], sizes: &[u32], degree: usize) {
    match degree {
        0..=8 => offer::<1>(chooser, labels, sizes, degree),
        9..=16 => offer::<2>(chooser, labels, sizes, degree),
        17..=24 => offer::<3>(chooser, labels, sizes, degree),
        25..=32 => offer::<4>(chooser, labels, sizes, degree),
        33..=48 => offer::<6>(chooser, labels, sizes, degree),
        _ => offer::<8>(chooser, labels, sizes, degree),
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn offer<const VECTORS: usize>(
    chooser: &mut Chooser,
    labels: &[Label],
    sizes: &[u32],
    degree: usize,
) {
    let splat = |value: u32| _mm256_set1_epi32(value as i32);
    let (lanes, sizes) =
        (&labels.as_chunks::<8>().0[..VECTORS], &sizes.as_chunks::<8>().0[..VECTORS]);
    let mut links = [splat(0); VECTORS];
    for &label in &labels[..degree] {
        for (links, &lanes) in links.iter_mut().zip(lanes) {
            *links = _mm256_sub_epi32(*links, _mm256_cmpeq_epi32(cast(lanes), splat(label)));
        }
    }
    // A lane past the list's end either repeats a neighbour's label or has no links.
    let Objective { edge, pair } = chooser.objective;
    let (lowest, mut source_links) = (splat(i32::MIN as u32), splat(0));
    let (mut ranks, mut highest) = ([lowest; VECTORS], lowest);
    for at in 0..VECTORS {
        let labels: __m256i = cast(lanes[at]);
        let size = _mm256_min_epu32(cast(sizes[at]), splat(LARGEST_SIZE));
        let both = _mm256_or_si256(links[at], _mm256_slli_epi32::<16>(size));
        let saving = _mm256_madd_epi16(both, splat(edge as u32 | (-pair as u32) << 16));
        let hash = _mm256_mullo_epi32(
            _mm256_xor_si256(labels, splat(chooser.salt)),
            splat(TIE_MULTIPLIER),
        );
        let rank = _mm256_or_si256(
            _mm256_slli_epi32::<{ TIE_BITS as i32 }>(saving),
            _mm256_srli_epi32::<{ 32 - TIE_BITS as i32 }>(hash),
        );
        let own = _mm256_cmpeq_epi32(labels, splat(chooser.source));
        source_links = _mm256_max_epi32(source_links, _mm256_and_si256(own, links[at]));
        let excluded = _mm256_or_si256(own, _mm256_cmpeq_epi32(links[at], splat(0)));
        ranks[at] = _mm256_blendv_epi8(rank, lowest, excluded);
        highest = _mm256_max_epi32(highest, ranks[at]);
    }
    let highest = spread(highest, |a, b| _mm256_max_epi32(a, b));
    let mut target = splat(0);
    for (&rank, &labels) in ranks.iter().zip(lanes) {
        let best = _mm256_and_si256(_mm256_cmpeq_epi32(rank, highest), cast(labels));
        target = _mm256_max_epu32(target, best);
    }
    let greatest =
        |lanes| _mm256_cvtsi256_si32(spread(lanes, |a, b| _mm256_max_epu32(a, b))) as u32;
    chooser.source_links = greatest(source_links).into();
    chooser.consider(greatest(target), _mm256_cvtsi256_si32(highest).into());
}

/// Folds the eight lanes, leaving the result in each.
#[inline]
#[target_feature(enable = "avx2")]
fn spread(lanes: __m256i, fold: impl Fn(__m256i, __m256i) -> __m256i) -> __m256i {
    let lanes = fold(lanes, _mm256_permute2x128_si256::<1>(lanes, lanes));
    let lanes = fold(lanes, _mm256_shuffle_epi32::<0b0100_1110>(lanes));
    fold(lanes, _mm256_shuffle_epi32::<0b1011_0001>(lanes))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::refine::moves::label_counts::LabelCounts;
    use crate::refine::random::Draw;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn it_chooses_as_the_portable_code_does(
            labels in (1..200u32).prop_flat_map(|kinds| prop::collection::vec(0..kinds, MOST_NEIGHBOURS)),
            degree in 0..=MOST_NEIGHBOURS,
            largest in prop::sample::select(vec![1, 3, 40, 100_000]),
            resolution in prop::sample::select(vec![0.5, 0.01, 0.99]),
            seed: u64,
        ) {
            let objective = Objective::at_resolution(resolution);
            if !applies(objective) {
                return Ok(());
            }
            let size = |label: &Label| 1 + Draw(seed).at(*label).below(largest);
            let sizes: Vec<_> = labels.iter().map(size).collect();
            let mut vector = Chooser::new(objective, 1, 1 + size(&1), Draw(seed));
            let mut portable = vector;
            // SAFETY: the processor has AVX2.
            unsafe { offer_all(&mut vector, &labels, &sizes, degree) };
            portable.offer_all(&mut LabelCounts::new(degree), &labels, &sizes, degree);
            prop_assert_eq!(vector.finish(), portable.finish());
        }
    }
}
