//! The weighed pairs in the peel's order, however many there are.
//!
//! Each run holds its pairs bucket by bucket, and a bucket is read by merging its part of every run,
//! so one bucket may be larger than memory. Pairs that are no longer `wanted` are dropped whenever
//! they are met; a pair that is not wanted must never be wanted again.

use super::pair::Pair;
use super::run::{Run, RunWriter, SpilledRun};
use crate::disk::{Merger, Scratch, SpillId};
use crate::error::Result;

/// Keeps the open files far below the usual limits.
const MOST_SPILLED_RUNS: u64 = 64;

pub struct PairQueue<'a> {
    scratch: &'a Scratch,
    runs: Merger<Pair, Run>,
    /// Spills that outlive their reading.
    kept: Vec<SpillId>,
    pairs_in_memory: usize,
    most_pairs_in_memory: usize,
    most_spilled_runs: usize,
}

impl<'a> PairQueue<'a> {
    /// A queue of the given runs that holds about `memory` bytes. It never removes the `kept` ones.
    pub fn open(
        scratch: &'a Scratch,
        memory: u64,
        spilled: &[SpilledRun],
        kept: &[SpilledRun],
    ) -> Result<Self> {
        let most_spilled_runs = (memory / 2 / Run::OPEN_BYTES).clamp(4, MOST_SPILLED_RUNS);
        let most_pairs_in_memory =
            memory.saturating_sub(most_spilled_runs * Run::OPEN_BYTES) as usize / size_of::<Pair>();
        let mut queue = Self {
            scratch,
            runs: Merger::new(),
            kept: Vec::new(),
            pairs_in_memory: 0,
            most_pairs_in_memory,
            most_spilled_runs: most_spilled_runs as usize,
        };
        queue.keep(kept);
        spilled.iter().try_for_each(|&run| queue.add(Run::open(scratch, run)?))?;
        Ok(queue)
    }

    pub fn keep(&mut self, spilled: &[SpilledRun]) {
        self.kept.extend(spilled.iter().map(|run| run.spill));
    }

    pub fn push(&mut self, sorted: Vec<Pair>, wanted: impl Fn(Pair) -> bool + Copy) -> Result<()> {
        self.put_back(sorted)?;
        if self.pairs_in_memory > self.most_pairs_in_memory {
            self.spill(wanted)?;
        }
        Ok(())
    }

    /// Returns pairs that were popped but not used. They are next in line, so they are not spilled.
    pub fn put_back(&mut self, sorted: Vec<Pair>) -> Result<()> {
        self.pairs_in_memory += sorted.capacity();
        self.add(Run::in_memory(sorted))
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
            && let Some(&pair) = self.runs.first().filter(|&&pair| pair < limit)
        {
            pairs.extend(wanted(pair).then_some(pair));
            let finished = self.runs.advance(|head, run| run.step(head, wanted))?;
            finished.map_or(Ok(()), |run| self.release(&run))?;
        }
        Ok(pairs)
    }

    /// Writes out what is in memory, and returns the runs that then make up the queue.
    pub fn spill(&mut self, wanted: impl Fn(Pair) -> bool + Copy) -> Result<Vec<SpilledRun>> {
        self.merge_to_file(|run| run.spilled().is_none(), wanted)?;
        let left = |run: SpilledRun| run.pairs - run.consumed;
        let mut sizes: Vec<u64> = self.runs.runs().filter_map(Run::spilled).map(left).collect();
        if sizes.len() > self.most_spilled_runs {
            // Merging runs of like size rewrites each pair only a few times.
            sizes.sort_unstable();
            let most = sizes[1].max(2 * sizes[sizes.len() / 4]);
            self.merge_to_file(|run| run.spilled().is_some_and(|run| left(run) <= most), wanted)?;
        }
        Ok(self.runs.runs().filter_map(Run::spilled).collect())
    }

    fn add(&mut self, mut run: Run) -> Result<()> {
        match run.head(|_| true)? {
            Some(head) => self.runs.add(head, run),
            None => self.release(&run)?,
        }
        Ok(())
    }

    /// Lets go of a run that has been read to its end.
    fn release(&mut self, run: &Run) -> Result<()> {
        match run.spilled() {
            Some(run) if self.kept.contains(&run.spill) => {}
            Some(run) => self.scratch.release_spill(run.spill)?,
            None => self.pairs_in_memory -= run.held_pairs(),
        }
        Ok(())
    }

    fn merge_to_file(
        &mut self,
        chosen: impl Fn(&Run) -> bool,
        wanted: impl Fn(Pair) -> bool + Copy,
    ) -> Result<()> {
        let mut sources = self.runs.split_off(chosen);
        if sources.first().is_none() {
            return Ok(());
        }
        let mut writer = RunWriter::create(self.scratch)?;
        while let Some(&pair) = sources.first() {
            if wanted(pair) {
                writer.push(pair)?;
            }
            let finished = sources.advance(|head, run| run.step(head, wanted))?;
            finished.map_or(Ok(()), |run| self.release(&run))?;
        }
        self.add(Run::open(self.scratch, writer.finish()?)?)
    }
}
