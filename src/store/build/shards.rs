//! Sorts buckets on all threads, and writes their lists to shards in node order.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Mutex;

use crossbeam::channel::{Receiver, bounded};
use crossbeam::utils::CachePadded;
use serde::{Deserialize, Serialize};

use super::buckets::Bucket;
use super::lists::{BucketLists, Capacity, ListSorter, SortLists, joined};
use super::misread::LargestDegrees;
use super::tasks::{run_tasks, workers_with_files};
use super::weighted_lists::WeightedSorter;
use crate::context::{self, Context};
use crate::error::{Error, Result};
use crate::graph::{Graph, ShardInfo, ShardWriter, WeightRange};
use crate::memory::KIB;
use crate::store::manifest::shard_file;
use crate::store::weights::Folding;

/// A spill's reader and its batch.
const READING_BYTES: u64 = 192 * KIB;

/// The shards so far.
#[derive(Default, Serialize, Deserialize)]
pub struct Shards {
    pub finished: Vec<ShardInfo>,
    pub lists_digest: u64,
    #[serde(default)]
    pub largest: LargestDegrees,
    #[serde(default)]
    pub weights: Option<WeightRange>,
}

/// The right to write, which each bucket's task passes to the next. A task that fails drops it,
/// and so releases all that wait behind it.
struct Appender {
    open: Option<ShardWriter>,
    open_bytes: usize,
    /// The number of shards that are full.
    full: usize,
    digest: u64,
    largest: LargestDegrees,
    weighted: bool,
    weights: Option<WeightRange>,
}

impl Appender {
    /// Returns the shard and its number, if this filled it.
    fn append(
        &mut self,
        sorted: &BucketLists,
        folder: &Path,
        shard_bytes: usize,
    ) -> Result<Option<(usize, ShardWriter)>> {
        if self.full == Graph::MOST_SHARDS {
            return Err(Error::input(format!(
                "the graph needs more than {} shards; a larger --memory and --checkpoint-every make fewer",
                Graph::MOST_SHARDS
            )));
        }
        let writer = match &mut self.open {
            Some(writer) => writer,
            none => {
                none.insert(ShardWriter::create(folder, &shard_file(self.full), self.weighted)?)
            }
        };
        writer.append(&sorted.lists)?;
        self.digest = self.digest.wrapping_add(sorted.digest);
        self.largest.absorb(sorted.largest);
        self.weights = joined(self.weights, sorted.weights);
        self.open_bytes += sorted.lists.byte_len();
        Ok(if self.open_bytes >= shard_bytes { self.take_shard() } else { None })
    }

    fn take_shard(&mut self) -> Option<(usize, ShardWriter)> {
        let shard = (self.full, self.open.take()?);
        (self.full, self.open_bytes) = (self.full + 1, 0);
        Some(shard)
    }
}

impl Shards {
    /// Takes buckets from the front until they run out or a checkpoint is due.
    pub fn extend(
        &mut self,
        buckets: &mut VecDeque<Bucket>,
        folding: Option<Folding>,
        folder: &Path,
        shard_bytes: usize,
        memory: u64,
        context: &Context,
    ) -> Result<()> {
        let nodes = buckets.back().map_or(0, |bucket| bucket.nodes.end);
        let capacity = buckets
            .iter()
            .map(|bucket| Capacity::of(bucket, nodes, folding.is_some()))
            .fold(Capacity::default(), Capacity::or);
        let workers =
            workers_with_files(memory, capacity.bytes() + READING_BYTES).min(buckets.len());
        match folding {
            None => {
                let sorters = context::workers(workers, || ListSorter::new(capacity, nodes));
                self.write(sorters, buckets, folder, shard_bytes, context)
            }
            Some(folding) => {
                let sorters =
                    context::workers(workers, || WeightedSorter::new(capacity, nodes, folding));
                self.write(sorters, buckets, folder, shard_bytes, context)
            }
        }
    }

    fn write<Sorter: SortLists>(
        &mut self,
        mut sorters: Vec<CachePadded<Sorter>>,
        buckets: &mut VecDeque<Bucket>,
        folder: &Path,
        shard_bytes: usize,
        context: &Context,
    ) -> Result<()> {
        let full = self.finished.len();
        let (start, mut last): (_, Receiver<Appender>) = bounded(1);
        let _ = start.send(Appender {
            open: None,
            open_bytes: 0,
            full,
            digest: self.lists_digest,
            largest: self.largest,
            weighted: Sorter::WEIGHTED,
            weights: self.weights,
        });
        let tasks = std::iter::from_fn(|| {
            let bucket = buckets.pop_front()?;
            let (pass, next) = bounded(1);
            Some((bucket, std::mem::replace(&mut last, next), pass))
        });
        let finished = Mutex::new(Vec::new());
        let finish = |(index, writer): (usize, ShardWriter)| -> Result<()> {
            let shard = writer.finish()?;
            finished.lock().expect("nothing panics under this lock").push((index, shard));
            Ok(())
        };
        run_tasks(
            &mut sorters,
            tasks,
            || context.checkpoint_due(),
            |sorter, (bucket, turn, pass)| {
                let sorted = sorter.sort(&bucket, context.scratch())?;
                let Ok(mut appender) = turn.recv() else { return Ok(()) };
                let filled = appender.append(sorted, folder, shard_bytes)?;
                // The next task need not wait while this one syncs.
                let _ = pass.send(appender);
                context.progress().advance(bucket.arcs());
                filled.map_or(Ok(()), finish)
            },
        )?;
        let mut appender = last.recv().expect("no task failed");
        appender.take_shard().map_or(Ok(()), finish)?;

        let mut finished = finished.into_inner().expect("nothing panics under this lock");
        finished.sort_by_key(|&(index, _)| index);
        self.finished.extend(finished.into_iter().map(|(_, shard)| shard));
        self.largest = appender.largest;
        (self.lists_digest, self.weights) = (appender.digest, appender.weights);
        Ok(())
    }
}
