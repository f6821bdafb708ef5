//! An external sort of byte strings that drops repeats.
//!
//! Any number of [`RunWriter`]s make runs, [`merge_surplus`] cuts them down to as many as can be
//! open at once, and a [`Merge`] reads those in order. Runs are spills, so a checkpoint may come
//! between any two of these steps.

use serde::{Deserialize, Serialize};

use super::frames::{Reader, Writer};
use super::merger::Merger;
use super::scratch::{Scratch, SpillId};
use crate::error::Result;

const MOST_OPEN_RUNS: usize = 64;
const READER_BYTES: u64 = 128 << 10;

/// A spill of distinct records in rising order.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Run {
    pub spill: SpillId,
    longest_record: u32,
}

struct OpenRun {
    run: Run,
    writer: Writer,
}

impl OpenRun {
    fn create(scratch: &Scratch) -> Result<Self> {
        let (spill, writer) = scratch.create_spill()?;
        Ok(Self { run: Run { spill, longest_record: 0 }, writer })
    }

    fn put(&mut self, record: &[u8]) -> Result<()> {
        self.run.longest_record = self.run.longest_record.max(record.len() as u32);
        self.writer.put(record.len() as u32)?;
        self.writer.put_bytes(record)
    }

    fn commit(self, scratch: &Scratch) -> Result<Run> {
        scratch.commit_spill(self.run.spill, self.writer).map(|()| self.run)
    }
}

#[derive(Clone, Copy)]
struct Entry {
    /// The first eight bytes, which settle most comparisons without a visit to the record.
    prefix: u64,
    start: u32,
    len: u32,
}

/// Gathers records, and spills them as a run whenever its memory is full.
pub struct RunWriter<'a> {
    scratch: &'a Scratch,
    most_bytes: usize,
    bytes: Vec<u8>,
    entries: Vec<Entry>,
    runs: Vec<Run>,
}

impl<'a> RunWriter<'a> {
    pub fn new(scratch: &'a Scratch, memory: u64) -> Self {
        // A growing vector may reserve twice what it holds.
        let most_bytes = (memory / 2).min(1 << 30) as usize;
        Self { scratch, most_bytes, bytes: Vec::new(), entries: Vec::new(), runs: Vec::new() }
    }

    /// Adds the record that is made of `parts`, end to end.
    pub fn push(&mut self, parts: &[&[u8]]) -> Result<()> {
        let start = self.bytes.len();
        parts.iter().for_each(|part| self.bytes.extend_from_slice(part));
        let record = &self.bytes[start..];
        let mut prefix = [0; 8];
        prefix[..record.len().min(8)].copy_from_slice(&record[..record.len().min(8)]);
        let prefix = u64::from_be_bytes(prefix);
        self.entries.push(Entry { prefix, start: start as u32, len: record.len() as u32 });
        if self.bytes.len() + size_of_val(&self.entries[..]) >= self.most_bytes {
            self.spill()?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Vec<Run>> {
        if !self.entries.is_empty() {
            self.spill()?;
        }
        Ok(self.runs)
    }

    fn spill(&mut self) -> Result<()> {
        let record = |entry: &Entry| &self.bytes[entry.start as usize..][..entry.len as usize];
        let order =
            |a: &Entry, b: &Entry| a.prefix.cmp(&b.prefix).then_with(|| record(a).cmp(record(b)));
        self.entries.sort_unstable_by(order);
        self.entries.dedup_by(|a, b| order(a, b).is_eq());
        let mut run = OpenRun::create(self.scratch)?;
        self.entries.iter().try_for_each(|entry| run.put(record(entry)))?;
        self.runs.push(run.commit(self.scratch)?);
        self.bytes.clear();
        self.entries.clear();
        Ok(())
    }
}

/// If the runs are too many to read at once within `memory`, makes one of several and returns true.
pub fn merge_surplus(scratch: &Scratch, runs: &mut Vec<Run>, memory: u64) -> Result<bool> {
    let longest = runs.iter().map(|run| u64::from(run.longest_record)).max().unwrap_or(0);
    let most = ((memory / (READER_BYTES + 2 * longest)) as usize).clamp(2, MOST_OPEN_RUNS);
    if runs.len() <= most {
        return Ok(false);
    }
    let oldest: Vec<Run> = runs.drain(..most.min(runs.len() - most + 1)).collect();
    let (mut merge, mut merged) = (Merge::open(scratch, &oldest)?, OpenRun::create(scratch)?);
    while let Some(record) = merge.next_record()? {
        merged.put(record)?;
    }
    runs.push(merged.commit(scratch)?);
    oldest.iter().try_for_each(|run| scratch.release_spill(run.spill))?;
    Ok(true)
}

/// Reads the distinct records of several runs in rising order. The caller releases the runs.
pub struct Merge {
    runs: Merger<Vec<u8>, Reader>,
    current: Vec<u8>,
    started: bool,
}

impl Merge {
    pub fn open(scratch: &Scratch, runs: &[Run]) -> Result<Self> {
        let mut merger = Merger::new();
        for run in runs {
            let (mut reader, mut record) = (scratch.open_spill(run.spill)?, Vec::new());
            if read_record(&mut reader, &mut record)? {
                merger.add(record, reader);
            }
        }
        Ok(Self { runs: merger, current: Vec::new(), started: false })
    }

    pub fn next_record(&mut self) -> Result<Option<&[u8]>> {
        while let Some(record) = self.runs.first() {
            let repeat = std::mem::replace(&mut self.started, true) && *record == self.current;
            self.runs.advance(|record, reader| {
                std::mem::swap(record, &mut self.current);
                read_record(reader, record)
            })?;
            if !repeat {
                return Ok(Some(&self.current));
            }
        }
        Ok(None)
    }
}

fn read_record(reader: &mut Reader, record: &mut Vec<u8>) -> Result<bool> {
    if reader.at_end()? {
        return Ok(false);
    }
    record.resize(reader.get::<u32>()? as usize, 0);
    reader.get_bytes(record).map(|()| true)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{seeded, temporary_folder};

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn records_come_back_as_from_a_sorted_set(
            records in vec(vec(0..2u8, 0..12), 0..200),
            memory in prop_oneof![0..600u64, Just(1 << 20)],
        ) {
            let folder = temporary_folder();
            let scratch = Scratch::new(folder.path());
            let mut writer = RunWriter::new(&scratch, memory);
            for record in &records {
                let (head, tail) = record.split_at(record.len() / 2);
                writer.push(&[head, tail]).unwrap();
            }
            let mut runs = writer.finish().unwrap();
            while merge_surplus(&scratch, &mut runs, memory).unwrap() {}
            prop_assert!(runs.len() <= 2);
            prop_assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), runs.len());

            let (mut merge, mut sorted) = (Merge::open(&scratch, &runs).unwrap(), Vec::new());
            while let Some(record) = merge.next_record().unwrap() {
                sorted.push(record.to_vec());
            }
            prop_assert_eq!(sorted, Vec::from_iter(BTreeSet::from_iter(records)));
        }
    }
}
