//! A many-way merge of sorted runs, whatever they hold and wherever they lie.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use crate::error::Result;

/// Unfinished runs, each under its head: the first item that it has not yet given.
pub struct Merger<Head, Run>(BinaryHeap<Headed<Head, Run>>);

/// The least head is the greatest, as the heap gives that first.
struct Headed<Head, Run>(Head, Box<Run>);

impl<Head: Ord, Run> Merger<Head, Run> {
    pub fn new() -> Self {
        Self(BinaryHeap::new())
    }

    pub fn add(&mut self, head: Head, run: Run) {
        self.0.push(Headed(head, Box::new(run)));
    }

    /// The least of all heads.
    #[inline]
    pub fn first(&self) -> Option<&Head> {
        self.0.peek().map(|headed| &headed.0)
    }

    /// Has `step` replace the least head by its run's next item. If that returns false, the run is
    /// at its end, and is given back.
    #[inline]
    pub fn advance(
        &mut self,
        step: impl FnOnce(&mut Head, &mut Run) -> Result<bool>,
    ) -> Result<Option<Run>> {
        let Some(mut first) = self.0.peek_mut() else { return Ok(None) };
        let Headed(head, run) = &mut *first;
        Ok((!step(head, run)?).then(|| *PeekMut::pop(first).1))
    }

    pub fn runs(&self) -> impl Iterator<Item = &Run> {
        self.0.iter().map(|headed| &*headed.1)
    }

    /// Moves the runs that are `chosen` to a merger of their own.
    pub fn split_off(&mut self, chosen: impl Fn(&Run) -> bool) -> Self {
        let (split, kept) = self.0.drain().partition(|headed| chosen(&headed.1));
        self.0 = kept;
        Self(split)
    }
}

impl<Head: Ord, Run> Ord for Headed<Head, Run> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.cmp(&self.0)
    }
}

impl<Head: Ord, Run> PartialOrd for Headed<Head, Run> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<Head: Ord, Run> PartialEq for Headed<Head, Run> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<Head: Ord, Run> Eq for Headed<Head, Run> {}
