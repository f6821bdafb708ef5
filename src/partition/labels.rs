//! Counting and numbering communities, without sorting.

use crate::graph::NodeSet;
use crate::memory;

/// How many nodes ahead a pass over the labels prefetches.
const AHEAD: usize = 24;

/// Adds up `amount(node)` by label.
pub(super) fn totals<T>(labels: &[u32], amount: impl Fn(u32) -> T) -> Vec<T>
where
    T: bytemuck::Zeroable + std::ops::AddAssign,
{
    let mut totals: Vec<T> =
        memory::zeroed(labels.iter().copied().max().map_or(0, |last| last as usize + 1));
    for (node, &label) in labels.iter().enumerate() {
        prefetch_ahead(&totals, labels, node);
        totals[label as usize] += amount(node as u32);
    }
    totals
}

#[inline(always)]
fn prefetch_ahead<T>(by_label: &[T], labels: &[u32], node: usize) {
    if let Some(&label) = labels.get(node + AHEAD) {
        memory::prefetch(by_label, label as usize);
    }
}

/// The number of members by label, up to the highest label in use.
pub fn sizes(labels: &[u32]) -> Vec<u32> {
    totals(labels, |_| 1)
}

/// The same for the labels below `count`. Any others may be as high as they like.
pub(super) fn sizes_of_first(labels: &[u32], count: u32) -> Vec<u32> {
    let end = labels.iter().map(|&label| if label < count { label + 1 } else { 0 }).max();
    let mut sizes = memory::zeroed(end.unwrap_or(0) as usize);
    for (node, &label) in labels.iter().enumerate() {
        prefetch_ahead(&sizes, labels, node);
        if let Some(size) = sizes.get_mut(label as usize) {
            *size += 1;
        }
    }
    sizes
}

/// Renumbers the communities from 0 by falling size, ties by first member. It holds at most
/// 8.2 bytes a node besides the labels.
pub fn canonical(mut labels: Vec<u32>) -> Vec<u32> {
    // A label's entry is its size until its first member is met, and its number from then on.
    let mut entries = sizes(&labels);
    let largest = entries.iter().copied().max().unwrap_or(0);
    let mut next_of_size = vec![0u32; largest as usize + 1];
    for &size in &entries {
        next_of_size[size as usize] += 1;
    }
    let mut larger = 0;
    for next in next_of_size[1..].iter_mut().rev() {
        larger += std::mem::replace(next, larger);
    }
    let mut numbered = NodeSet::empty(entries.len() as u32);
    for node in 0..labels.len() {
        prefetch_ahead(&entries, &labels, node);
        let label = labels[node];
        let entry = &mut entries[label as usize];
        // Whether a member is the first is unpredictable, so this selects rather than branches.
        let first = !numbered.contains(label);
        let next = &mut next_of_size[if first { *entry as usize } else { 0 }];
        *entry = if first { *next } else { *entry };
        *next += u32::from(first);
        numbered.insert(label);
        labels[node] = *entry;
    }
    labels
}

#[cfg(test)]
mod tests {
    use std::cmp::Reverse;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn numbers_go_by_falling_size_then_first_member(
            labels in (1..80u32).prop_flat_map(|n| prop::collection::vec(0..n, n as usize)),
        ) {
            let key = |label: &u32| {
                let size = labels.iter().filter(|other| *other == label).count();
                (Reverse(size), labels.iter().position(|other| other == label))
            };
            let mut order: Vec<_> = labels.iter().map(key).collect();
            order.sort();
            order.dedup();
            let expected: Vec<_> =
                labels.iter().map(|label| order.binary_search(&key(label)).unwrap() as u32).collect();
            prop_assert_eq!(canonical(labels.clone()), expected);
        }
    }

    #[test]
    fn no_nodes_have_no_labels() {
        assert!(canonical(Vec::new()).is_empty());
    }
}
