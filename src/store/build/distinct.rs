//! Sorts one node's neighbours and drops the repeats.
//!
//! Most lists are short, and a comparison sort spends its time on those in mispredicted branches.
//! Counting how many others are smaller gives each neighbour's place without a branch, in loops
//! that the compiler turns into vector code.

use crate::graph::Node;

/// Never a node.
const HOLE: Node = Node::MAX;

/// Returns the start of `list`, which then holds its distinct nodes in rising order.
#[inline]
pub fn sort_distinct(list: &mut [Node]) -> &[Node] {
    match list.len() {
        0..=1 => list,
        2..=8 => by_counting::<8>(list),
        9..=16 => by_counting::<16>(list),
        17..=32 => by_counting::<32>(list),
        33..=64 => by_counting::<64>(list),
        _ => by_comparing(list),
    }
}

fn by_counting<const WIDTH: usize>(list: &mut [Node]) -> &[Node] {
    let (mut nodes, mut places) = ([0; WIDTH], [0u32; WIDTH]);
    nodes[..list.len()].copy_from_slice(list);
    for &other in list.iter() {
        for (place, &node) in places.iter_mut().zip(&nodes) {
            *place += u32::from(other < node);
        }
    }
    // Repeats share one place, and leave holes after it.
    let mut sorted = [HOLE; WIDTH];
    for (&place, &node) in places.iter().zip(list.iter()) {
        sorted[place as usize % WIDTH] = node;
    }
    let mut len = 0;
    for &node in &sorted[..list.len()] {
        list[len] = node;
        len += usize::from(node != HOLE);
    }
    &list[..len]
}

fn by_comparing(list: &mut [Node]) -> &[Node] {
    list.sort_unstable();
    let (mut len, mut previous) = (0, HOLE);
    for at in 0..list.len() {
        let node = list[at];
        list[len] = node;
        len += usize::from(node != previous);
        previous = node;
    }
    &list[..len]
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(1000))]

        #[test]
        fn a_list_comes_out_as_from_a_sorted_set(
            mut list in prop::collection::vec(prop_oneof![0..40u32, 0..HOLE], 0..80),
        ) {
            let expected = Vec::from_iter(BTreeSet::from_iter(list.clone()));
            prop_assert_eq!(sort_distinct(&mut list), expected);
        }
    }
}
