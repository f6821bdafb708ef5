//! The list decoder for x86-64: one shuffle and a prefix sum for every four gaps.

use std::arch::x86_64::*;

use super::Node;

/// For each control byte, the shuffle that widens its four gaps, and the bytes that they take.
static GROUPS: ([[u8; 16]; 256], [u8; 256]) = {
    let (mut shuffles, mut lengths) = ([[0x80; 16]; 256], [0; 256]);
    let mut control = 0;
    while control < 256 {
        let mut byte = 0;
        while byte < 16 {
            if byte % 4 <= control >> (2 * (byte / 4)) & 3 {
                shuffles[control][byte] = lengths[control];
                lengths[control] += 1;
            }
            byte += 1;
        }
        control += 1;
    }
    (shuffles, lengths)
};

#[target_feature(enable = "avx2")]
pub fn decode_groups(controls: &[u8], data: &[u8], previous: Node, out: &mut [Node]) {
    let mut previous = _mm_set1_epi32(previous as i32);
    let mut at = 0;
    for (&control, four) in controls.iter().zip(out.as_chunks_mut::<4>().0) {
        let packed: __m128i = bytemuck::pod_read_unaligned(&data[at..at + 16]);
        let gaps = _mm_shuffle_epi8(packed, bytemuck::cast(GROUPS.0[usize::from(control)]));
        let pairs = _mm_add_epi32(gaps, _mm_slli_si128::<4>(gaps));
        let sums = _mm_add_epi32(pairs, _mm_slli_si128::<8>(pairs));
        *four = bytemuck::cast(_mm_add_epi32(sums, previous));
        previous = _mm_add_epi32(previous, _mm_shuffle_epi32::<0xff>(sums));
        at += usize::from(GROUPS.1[usize::from(control)]);
    }
}
