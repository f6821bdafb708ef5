//! Counts how often each label occurs among some neighbours, in bounded memory.

use crate::refine::Label;

/// Small enough for the first-level cache, and sparse enough that few labels collide.
const FEWEST_SLOTS: usize = 2048;

/// A hash table that is never cleared: a slot holds a label above a count, and counts start from a
/// base that rises with each use, so that older slots read as empty.
pub struct LabelCounts {
    slots: Vec<u64>,
    base: u32,
}

/// One use of a [`LabelCounts`].
pub struct Counter<'a> {
    slots: &'a mut [u64],
    base: u32,
}

impl LabelCounts {
    pub fn new(capacity: usize) -> Self {
        Self { slots: vec![0; Self::slots_for(capacity)], base: 0 }
    }

    pub fn bytes_for(capacity: usize) -> u64 {
        8 * Self::slots_for(capacity) as u64
    }

    fn slots_for(capacity: usize) -> usize {
        (2 * capacity).next_power_of_two().max(FEWEST_SLOTS)
    }

    pub fn holds(&self, items: u64) -> bool {
        2 * items <= self.slots.len() as u64
    }

    /// Starts to count at most `items` labels, a number that the counts [holds](Self::holds).
    #[inline(always)]
    pub fn counter(&mut self, items: usize) -> Counter<'_> {
        if self.base.checked_add(items as u32).is_none() {
            self.clear();
        }
        let base = self.base;
        self.base += items as u32;
        let used = (16 * items).max(FEWEST_SLOTS).next_power_of_two().min(self.slots.len());
        Counter { slots: &mut self.slots[..used], base }
    }

    /// Calls `each` with every label below `labels` that `feed` gives and its count, for any number
    /// of items. It counts one range of labels at a time, and calls `feed` for each range.
    #[cold]
    pub fn count_by_range(
        &mut self,
        labels: u32,
        mut feed: impl FnMut(&mut dyn FnMut(Label)),
        mut each: impl FnMut(Label, u64),
    ) {
        self.clear();
        for first in (0..labels).step_by(self.slots.len()) {
            feed(&mut |label| {
                if let Some(count) = self.slots.get_mut(label.wrapping_sub(first) as usize) {
                    *count += 1;
                }
            });
            for (label, count) in (first..labels).zip(&mut self.slots) {
                if *count > 0 {
                    each(label, std::mem::take(count));
                }
            }
        }
        self.clear();
    }

    #[cold]
    fn clear(&mut self) {
        self.slots.fill(0);
        self.base = 0;
    }
}

impl Counter<'_> {
    /// Counts the label once more, and returns its count so far.
    #[inline(always)]
    pub fn add(&mut self, label: Label) -> u64 {
        let mask = self.slots.len() - 1;
        let mut at = (u64::from(label).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize & mask;
        let empty = u64::from(label) << 32 | u64::from(self.base);
        loop {
            let slot = self.slots[at];
            // Whether a label is new cannot be predicted, but that it does not collide can.
            let slot = std::hint::select_unpredictable(slot as u32 > self.base, slot, empty);
            let count = slot.wrapping_sub(empty);
            if count < 1 << 31 {
                self.slots[at] = slot + 1;
                return count + 1;
            }
            at = (at + 1) & mask;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(30))]

        #[test]
        fn both_ways_of_counting_match_a_map_as_the_base_runs_out(
            uses in prop::collection::vec(prop::collection::vec(0..5000u32, 0..=1024), 1..8),
            by_range: u8,
        ) {
            let mut counts = LabelCounts { base: u32::MAX - 1500, ..LabelCounts::new(1024) };
            for (at, labels) in uses.iter().enumerate() {
                let (mut expected, mut found) = (BTreeMap::new(), BTreeMap::new());
                labels.iter().for_each(|&label| *expected.entry(label).or_insert(0) += 1);
                if by_range >> at & 1 == 1 {
                    let note = |label, count| assert_eq!(found.insert(label, count), None);
                    counts.count_by_range(5000, |add| labels.iter().copied().for_each(add), note);
                } else {
                    let mut counter = counts.counter(labels.len());
                    found.extend(labels.iter().map(|&label| (label, counter.add(label))));
                }
                prop_assert_eq!(found, expected);
            }
        }
    }
}
