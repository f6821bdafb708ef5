//! Looking nodes up in a sorted list 32 at a time, by a binary search within vector registers.
//!
//! That reads no table, and so it is several times faster than a bitset or a hash where the lists are
//! of like length, as in a dense neighbourhood.

use super::Node;

/// The nodes that two registers hold.
pub const WINDOW: usize = 32;

/// Whether these functions have their vector kernels. Without them a bitset tests nodes faster.
#[inline(always)]
pub fn are_fast() -> bool {
    #[cfg(target_arch = "x86_64")]
    return super::avx512::available();
    #[cfg(not(target_arch = "x86_64"))]
    false
}

/// Sets bit i of `passed` to whether `nodes[i]` is in the sorted `window`.
#[inline]
pub fn test_all(window: &[Node], nodes: &[Node], passed: &mut [u16]) {
    assert!(window.len() <= WINDOW);
    #[cfg(target_arch = "x86_64")]
    if are_fast() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { super::avx512_lookup::test_in_window(window, nodes, passed) };
    }
    test_all_portable(window, nodes, passed);
}

pub(super) fn test_all_portable(window: &[Node], nodes: &[Node], passed: &mut [u16]) {
    for (some, passed) in nodes.chunks(16).zip(passed) {
        *passed = some.iter().rfold(0, |bits, node| bits << 1 | u16::from(window.contains(node)));
    }
}

/// Splits the sorted `nodes`. One that is `sorted[i]`, with bit i of `chosen` set, sets bit i of `row`.
/// The others go to the start of `rest`, which has 16 items to spare, and their number is returned.
#[inline]
pub fn split(
    sorted: &[Node],
    chosen: &[u32],
    nodes: &[Node],
    row: &mut [u32],
    rest: &mut [Node],
) -> usize {
    #[cfg(target_arch = "x86_64")]
    if are_fast() {
        // SAFETY: the processor has the features that the function enables.
        return unsafe { super::avx512_lookup::split(sorted, chosen, nodes, row, rest) };
    }
    split_portable(sorted, chosen, nodes, row, rest)
}

pub(super) fn split_portable(
    sorted: &[Node],
    chosen: &[u32],
    nodes: &[Node],
    row: &mut [u32],
    rest: &mut [Node],
) -> usize {
    let (mut at, mut kept) = (0, 0);
    for &node in nodes {
        while sorted.get(at).is_some_and(|&other| other < node) {
            at += 1;
        }
        if sorted.get(at) == Some(&node) && chosen[at / 32] >> (at % 32) & 1 == 1 {
            row[at / 32] |= 1 << (at % 32);
        } else {
            rest[kept] = node;
            kept += 1;
        }
    }
    kept
}
