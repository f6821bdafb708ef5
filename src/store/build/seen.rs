//! Remembers ids by fingerprint, so that each is sorted about once rather than once an edge.
//!
//! It may forget, which costs only a repeat for the sort to drop. So it needs no fixed amount of
//! memory, and it grows by starting afresh.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::memory;
use crate::store::id_map::Fingerprint;

const FIRST_SLOTS: usize = 1 << 19;
const PROBES: usize = 12;

pub struct Seen {
    /// Inverted tags, so that a zero is free. The one tag that inverts to zero is always new.
    slots: Vec<AtomicU64>,
    most_slots: usize,
    inserted: AtomicUsize,
}

impl Seen {
    pub fn new(memory: u64) -> Self {
        let most_slots = (memory / 8).max(1) as usize;
        Self { slots: free_slots(FIRST_SLOTS.min(most_slots)), most_slots, inserted: 0.into() }
    }

    #[inline]
    pub fn prefetch(&self, print: Fingerprint) {
        memory::prefetch(&self.slots, print.slot(self.slots.len()));
    }

    /// Returns false only if the fingerprint was inserted before. Threads that race for a slot
    /// just make it forget.
    #[inline]
    pub fn insert(&self, print: Fingerprint) -> bool {
        for slot in self.slots[print.slot(self.slots.len())..].iter().take(PROBES) {
            match slot.load(Relaxed) {
                0 => {
                    slot.store(!print.tag, Relaxed);
                    return true;
                }
                held if held == !print.tag => return false,
                _ => {}
            }
        }
        true
    }

    /// Counts insertions a batch at a time, since all threads share the count.
    pub fn count_inserted(&self, count: usize) {
        self.inserted.fetch_add(count, Relaxed);
    }

    pub fn wants_to_grow(&self) -> bool {
        self.slots.len() < self.most_slots && self.inserted.load(Relaxed) > self.slots.len() / 4 * 3
    }

    pub fn grow(&mut self) {
        let slots = (4 * self.slots.len()).min(self.most_slots);
        self.slots = Vec::new();
        (self.slots, self.inserted) = (free_slots(slots), 0.into());
    }
}

fn free_slots(count: usize) -> Vec<AtomicU64> {
    // This reuses the allocation, and so keeps its huge pages.
    memory::zeroed::<u64>(count).into_iter().map(AtomicU64::new).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Id;
    use crate::memory::MIB;

    fn count_new(seen: &Seen, ids: impl Iterator<Item = u64>) -> usize {
        let count = ids.filter(|&id| seen.insert(Fingerprint::of(Id::Number(id)))).count();
        seen.count_inserted(count);
        count
    }

    #[test]
    fn a_new_id_is_never_taken_for_an_old_one() {
        for memory in [0, 1000, MIB] {
            assert_eq!(count_new(&Seen::new(memory), (0..5000).chain([u64::MAX])), 5001);
        }
    }

    #[test]
    fn it_grows_within_its_memory_and_then_remembers_nearly_all() {
        let mut seen = Seen::new(10 * MIB);
        count_new(&seen, 0..500_000);
        assert!(seen.wants_to_grow());
        seen.grow();
        assert_eq!(size_of_val(&seen.slots[..]) as u64, 10 * MIB);
        assert_eq!(count_new(&seen, 0..500_000), 500_000);
        assert!(count_new(&seen, 0..500_000) < 1000);
        assert!(!seen.wants_to_grow());
    }
}
