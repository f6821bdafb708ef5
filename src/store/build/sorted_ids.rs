//! Finds the distinct ids of any kind, and puts them in node order, by sorting them on disk.

use std::ops::RangeInclusive;

use super::census::Order;
use super::records::{Block, Records};
use super::seen::Seen;
use super::tasks::{run_tasks, workers_with_files};
use crate::context::Context;
use crate::disk::{Merge, Run, RunWriter, SpillId};
use crate::error::Result;
use crate::input::Id;
use crate::memory::MIB;
use crate::store::id_map::Fingerprint;
use crate::store::table::TableWriter;

const IDS_BETWEEN_STOPS: u64 = 1 << 20;

/// Adds a record whose bytes sort in node order.
fn push(runs: &mut RunWriter, order: Order, id: Id) -> Result<()> {
    let mut digits = itoa::Buffer::new();
    let text = match (order, id) {
        (Order::Numbers, Id::Number(number)) => return runs.push(&[&number.to_be_bytes()]),
        (_, Id::Number(number)) => digits.format(number).as_bytes(),
        (_, Id::Text(text)) => text.as_bytes(),
    };
    match order {
        Order::LongNumbers => runs.push(&[&(text.len() as u32).to_be_bytes(), text]),
        _ => runs.push(&[text]),
    }
}

/// Turns the parser's spills into sorted runs of ids.
pub struct Collector<'a> {
    records: Records<'a>,
    order: Order,
    memory: u64,
    seen: Seen,
}

impl<'a> Collector<'a> {
    pub fn new(records: Records<'a>, order: Order, memory: u64) -> Self {
        Self { records, order, memory, seen: Seen::new(memory / 2) }
    }

    /// Takes spills until they run out or a checkpoint is due.
    pub fn collect(&mut self, spills: &mut std::slice::Iter<SpillId>) -> Result<Vec<Run>> {
        let context = self.records.context;
        let count = workers_with_files(self.memory / 3, 3 * MIB);
        let mut workers: Vec<_> = (0..count).map(|_| self.run_writer(count)).collect();
        loop {
            let pause = || context.checkpoint_due() || self.seen.wants_to_grow();
            run_tasks(&mut workers, &mut *spills, pause, |runs, &spill| {
                let mut prints = Vec::new();
                self.records.for_each_block(spill, |block| self.take(&block, &mut prints, runs))
            })?;
            if spills.len() > 0 && self.seen.wants_to_grow() {
                self.seen.grow();
            }
            if spills.len() == 0 || context.checkpoint_due() {
                break;
            }
        }
        let runs: Result<Vec<_>> = workers.into_iter().map(RunWriter::finish).collect();
        Ok(runs?.concat())
    }

    pub fn collect_range(&self, numbers: RangeInclusive<u64>) -> Result<Vec<Run>> {
        let mut runs = self.run_writer(1);
        numbers.into_iter().try_for_each(|id| push(&mut runs, self.order, Id::Number(id)))?;
        runs.finish()
    }

    fn run_writer(&self, workers: usize) -> RunWriter<'a> {
        RunWriter::new(
            self.records.context.scratch(),
            (self.memory / 4 / workers as u64).min(48 * MIB),
        )
    }

    fn take(
        &self,
        block: &Block,
        prints: &mut Vec<Fingerprint>,
        runs: &mut RunWriter,
    ) -> Result<()> {
        const AHEAD: usize = 16;
        prints.clear();
        block.for_each_id(|id| {
            prints.push(Fingerprint::of(id));
            Ok(())
        })?;
        let (mut at, mut inserted) = (0, 0);
        block.for_each_id(|id| {
            prints.get(at + AHEAD).inspect(|&&print| self.seen.prefetch(print));
            at += 1;
            if self.seen.insert(prints[at - 1]) {
                inserted += 1;
                push(runs, self.order, id)?;
            }
            Ok(())
        })?;
        self.seen.count_inserted(inserted);
        Ok(())
    }
}

/// Merges the runs into the table. Returns false if asked to stop.
pub fn write(
    runs: &[Run],
    order: Order,
    table: &mut TableWriter,
    context: &Context,
) -> Result<bool> {
    let mut merge = Merge::open(context.scratch(), runs)?;
    while let Some(record) = merge.next_record()? {
        match order {
            Order::Numbers => table.push_number(u64::from_be(bytemuck::pod_read_unaligned(record))),
            Order::LongNumbers => table.push_text(&record[size_of::<u32>()..]),
            Order::Bytes => table.push_text(record),
        }?;
        if table.names().is_multiple_of(IDS_BETWEEN_STOPS) {
            context.progress().set(table.names());
            if context.stop_requested() {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
