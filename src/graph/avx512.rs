//! Whether the processor has AVX-512, and decoding with it. The portable twin is in `codec`.

use std::arch::x86_64::*;
use std::sync::LazyLock;

use super::Node;

/// Readable bytes that [`decode_groups`] needs past the longest that the gaps could be.
pub const OVERREAD: usize = 128;

/// Whether the processor has all that [`enable`] and the kernels are compiled for.
#[inline(always)]
pub fn available() -> bool {
    static AVAILABLE: LazyLock<bool> = LazyLock::new(|| {
        is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("avx512vpopcntdq")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt")
    });
    *AVAILABLE
}

/// Lets the compiler use the same instructions for whatever it inlines of `work`.
#[target_feature(enable = "avx512vl,avx512bw,avx512vpopcntdq,bmi1,bmi2,popcnt")]
pub fn enable<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[inline]
#[target_feature(enable = "avx512f")]
fn load(bytes: &[u8]) -> __m512i {
    // SAFETY: the slice has the 64 bytes that are read.
    unsafe { _mm512_loadu_si512(bytes[..64].as_ptr().cast()) }
}

/// Fills `out` with the running sums of the gaps in `data`, 32 a step. Most lists take one step,
/// and so no branch that could be mispredicted. `controls` is read eight bytes at a time.
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,bmi2,popcnt")]
pub fn decode_groups(controls: &[u8], data: &[u8], previous: Node, out: &mut [Node]) {
    /// For each byte of 32 lanes, where its lane's two bits of length are.
    const LENGTH_AT: [[u32; 16]; 2] = {
        let (mut table, mut lane) = ([[0; 16]; 2], 0);
        while lane < 32 {
            table[lane / 16][lane % 16] = 0x0202_0202 * lane as u32;
            lane += 1;
        }
        table
    };
    let (zero, byte_in_lane) = (_mm512_setzero_si512(), _mm512_set1_epi32(0x0302_0100));
    let (mut previous, mut at) = (_mm512_set1_epi32(previous as i32), 0);
    for (step, out) in out.chunks_mut(32).enumerate() {
        let lengths = _mm512_set1_epi64(bytemuck::pod_read_unaligned(&controls[8 * step..][..8]));
        let present = _bzhi_u32(u32::MAX, out.len() as u32);
        for (half, length_at) in LENGTH_AT.iter().enumerate() {
            let lengths =
                _mm512_multishift_epi64_epi8(load(bytemuck::bytes_of(length_at)), lengths);
            let lengths = _mm512_and_si512(lengths, _mm512_set1_epi8(3));
            let used = _mm512_cmpge_epu8_mask(lengths, byte_in_lane);
            let packed = load(&data[at..]);
            let mut sums = _mm512_maskz_expand_epi8(used, packed);
            sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<15>(sums, zero));
            sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<14>(sums, zero));
            sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<12>(sums, zero));
            sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<8>(sums, zero));
            let nodes = _mm512_add_epi32(sums, previous);
            previous = _mm512_permutexvar_epi32(_mm512_set1_epi32(15), nodes);
            // Reading on past a list's end would only miss the cache.
            at += if out.len() > 16 { used.count_ones() as usize } else { 0 };
            let target = out.as_mut_ptr().wrapping_add(16 * half).cast();
            // SAFETY: a masked store touches only the lanes that are present, which lie in `out`.
            unsafe { _mm512_mask_storeu_epi32(target, (present >> (16 * half)) as u16, nodes) };
        }
    }
}
