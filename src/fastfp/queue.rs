//! The weighed pairs in the peel's order, however many there are.
//!
//! Each run holds its pairs bucket by bucket, and a bucket is read by merging its part of every run,
//! so one bucket may be larger than memory. Pairs that are no longer `wanted` are dropped whenever
//! they are met; a pair that is not wanted must never be wanted again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::pair::Pair;
use super::run::{Place, Run, RunWriter};
use crate::disk::{Scratch, SpillId};
use crate::error::Result;

/// Keeps the open files far below the usual limits.
const MOST_SPILLED_RUNS: u64 = 64;

/// Runs merged by their first pairs.
#[derive(Default)]
struct Merger {
    runs: Vec<Option<Run>>,
    heads: BinaryHeap<Reverse<(Pair, usize)>>,
    vacant: Vec<usize>,
    /// The spills of runs that have been read to their end.
    drained: Vec<SpillId>,
    pairs_in_memory: usize,
}

impl Merger {
    fn add(&mut self, mut run: Run) -> Result<()> {
        let Some(head) = run.head(|_| true)? else {
            self.drained.extend(run.place().map(|place| place.spill));
            return Ok(());
        };
        if run.place().is_none() {
            self.pairs_in_memory += run.held_pairs();
        }
        let slot = self.vacant.pop().unwrap_or_else(|| {
            self.runs.push(None);
            self.runs.len() - 1
        });
        self.runs[slot] = Some(run);
        self.heads.push(Reverse((head, slot)));
        Ok(())
    }

    #[inline]
    fn pop_before(
        &mut self,
        limit: Pair,
        wanted: impl Fn(Pair) -> bool + Copy,
    ) -> Result<Option<Pair>> {
        while let Some(mut top) = self.heads.peek_mut().filter(|top| top.0.0 < limit) {
            let Reverse((pair, slot)) = *top;
            let run = self.runs[slot].as_mut().expect("a head has its run");
            run.advance();
            if let Some(head) = run.head(wanted)? {
                top.0.0 = head;
            } else {
                match run.place() {
                    Some(place) => self.drained.push(place.spill),
                    None => self.pairs_in_memory -= run.held_pairs(),
                }
                self.runs[slot] = None;
                self.vacant.push(slot);
                PeekMut::pop(top);
            }
            if wanted(pair) {
                return Ok(Some(pair));
            }
        }
        Ok(None)
    }

    fn places(&self) -> Vec<Place> {
        self.runs.iter().flatten().filter_map(Run::place).collect()
    }

    /// Moves the runs that are `chosen` to a merger of their own.
    fn split_off(&mut self, chosen: impl Fn(&Run) -> bool) -> Result<Self> {
        let (runs, mut split) = (std::mem::take(&mut self.runs), Self::default());
        *self = Self { drained: std::mem::take(&mut self.drained), ..Self::default() };
        for run in runs.into_iter().flatten() {
            if chosen(&run) { split.add(run)? } else { self.add(run)? }
        }
        Ok(split)
    }
}

pub struct PairQueue<'a> {
    scratch: &'a Scratch,
    merger: Merger,
    /// Spills that outlive their reading.
    kept: Vec<SpillId>,
    most_pairs_in_memory: usize,
    most_spilled_runs: usize,
}

impl<'a> PairQueue<'a> {
    /// A queue of the given runs that holds about `memory` bytes.
    pub fn open(scratch: &'a Scratch, memory: u64, places: &[Place]) -> Result<Self> {
        let most_spilled_runs = (memory / 2 / Run::OPEN_BYTES).clamp(4, MOST_SPILLED_RUNS);
        let most_pairs_in_memory =
            memory.saturating_sub(most_spilled_runs * Run::OPEN_BYTES) as usize / size_of::<Pair>();
        let mut merger = Merger::default();
        places.iter().try_for_each(|&place| merger.add(Run::open(scratch, place)?))?;
        Ok(Self {
            scratch,
            merger,
            kept: Vec::new(),
            most_pairs_in_memory,
            most_spilled_runs: most_spilled_runs as usize,
        })
    }

    pub fn keep(&mut self, places: &[Place]) {
        self.kept.extend(places.iter().map(|place| place.spill));
    }

    pub fn push(&mut self, sorted: Vec<Pair>, wanted: impl Fn(Pair) -> bool + Copy) -> Result<()> {
        self.put_back(sorted)?;
        if self.merger.pairs_in_memory > self.most_pairs_in_memory {
            self.spill(wanted)?;
        }
        Ok(())
    }

    /// Returns pairs that were popped but not used. They are next in line, so they are not spilled.
    pub fn put_back(&mut self, sorted: Vec<Pair>) -> Result<()> {
        self.merger.add(Run::in_memory(sorted))
    }

    /// Takes up to `most` of the first wanted pairs that come before `limit`.
    pub fn pop_before(
        &mut self,
        limit: Pair,
        most: usize,
        wanted: impl Fn(Pair) -> bool + Copy,
    ) -> Result<Vec<Pair>> {
        let mut pairs = Vec::with_capacity(most);
        while pairs.len() < most
            && let Some(pair) = self.merger.pop_before(limit, wanted)?
        {
            pairs.push(pair);
        }
        self.release_drained()?;
        Ok(pairs)
    }

    /// Writes out what is in memory, and returns the runs that then make up the queue.
    pub fn spill(&mut self, wanted: impl Fn(Pair) -> bool + Copy) -> Result<Vec<Place>> {
        self.merge_to_file(|run| run.place().is_none(), wanted)?;
        let left = |place: Place| place.pairs - place.consumed;
        let mut sizes: Vec<u64> = self.merger.places().into_iter().map(left).collect();
        if sizes.len() > self.most_spilled_runs {
            // Merging runs of like size rewrites each pair only a few times.
            sizes.sort_unstable();
            let most = sizes[1].max(2 * sizes[sizes.len() / 4]);
            self.merge_to_file(|run| run.place().is_some_and(|place| left(place) <= most), wanted)?;
        }
        Ok(self.merger.places())
    }

    fn merge_to_file(
        &mut self,
        chosen: impl Fn(&Run) -> bool,
        wanted: impl Fn(Pair) -> bool + Copy,
    ) -> Result<()> {
        let mut sources = self.merger.split_off(chosen)?;
        if !sources.heads.is_empty() {
            let mut writer = RunWriter::create(self.scratch)?;
            while let Some(pair) = sources.pop_before(Pair::LAST, wanted)? {
                writer.push(pair)?;
            }
            self.merger.add(Run::open(self.scratch, writer.finish()?)?)?;
        }
        self.merger.drained.append(&mut sources.drained);
        self.release_drained()
    }

    fn release_drained(&mut self) -> Result<()> {
        self.merger
            .drained
            .drain(..)
            .filter(|spill| !self.kept.contains(spill))
            .try_for_each(|spill| self.scratch.release_spill(spill))
    }
}
