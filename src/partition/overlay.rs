//! The groups of nodes that two partitions both keep together, at 12 bytes a node besides them.

use super::members::Members;
use crate::memory;

/// Relabels `other` by first members, so that two nodes share a label just if they do in both.
pub fn overlay(labels: &[u32], mut other: Vec<u32>) -> Vec<u32> {
    let order = Members::of(labels).nodes;
    // By label of `other`, the first node of the latest group that had it.
    let mut firsts = memory::filled(other.len(), u32::MAX);
    for node in order {
        let first = &mut firsts[other[node as usize] as usize];
        if labels.get(*first as usize) != Some(&labels[node as usize]) {
            *first = node;
        }
        other[node as usize] = *first;
    }
    other
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_stay_together_just_if_they_do_in_both() {
        assert_eq!(overlay(&[5, 5, 1, 5, 1, 1], vec![0, 3, 0, 0, 3, 3]), [0, 1, 2, 0, 4, 4]);
    }
}
