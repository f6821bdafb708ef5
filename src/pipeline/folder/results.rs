//! What stages leave in `work/`: a result file once they are done, and a scratch folder until then.
//!
//! Both are named by the stage's key, so results for several settings lie side by side, and a
//! result needs nothing else to vouch for it. A result of an earlier revision stands for a later one.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bytemuck::Pod;
use serde::{Deserialize, Serialize};

use super::stage_id::{REFINE, StageId};
use crate::context::{Context, Metrics};
use crate::disk::{self, AtomicFile, Kind, Reader, Scratch, Writer};
use crate::error::{Error, Result};
use crate::memory;
use crate::partition::{Measures, Objective, Quality};

const KIND: Kind = Kind(*b"RSLT");
const EXTENSION: &str = ".ffp";
/// A quicker stage is cheaper to redo after a power cut than to compress and sync every time.
const WORTH_SYNCING_SECONDS: f64 = 2.0;
/// How many results for other settings each stage keeps.
const SPARES: usize = 3;
/// A search that took this long is kept however many others there are, as a sweep has many.
const NEVER_PRUNED_SECONDS: f64 = 600.0;

/// It follows the stage's array in the result file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub id: StageId,
    #[serde(rename = "tally")]
    pub metrics: Metrics,
    pub peak_memory: u64,
    /// Of the partition, if the stage ends in one.
    pub measures: Option<Measures>,
    /// By the objective of the job that ran the stage. Release 0.1.0 wrote none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quality: Option<Quality>,
    pub lower_bound: Option<u64>,
    pub warnings: Vec<String>,
    /// Of a search that may go on from this result.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub legs: Option<Legs>,
}

/// How far a search has come. Each leg is one refinement of the result of the leg before.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Legs {
    pub ended: u32,
    /// The last was only a checkpoint, of which the best partition was taken.
    pub cut_short: bool,
    /// The time limit that they have used up.
    pub limit: Option<Duration>,
}

impl Record {
    pub fn new(id: &StageId, metrics: Metrics, peak_memory: u64) -> Self {
        let (id, warnings) = (id.clone(), Vec::new());
        Self {
            id,
            metrics,
            peak_memory,
            measures: None,
            quality: None,
            lower_bound: None,
            warnings,
            legs: None,
        }
    }

    /// A stage that does not refine may have run for another objective.
    pub fn quality_by(&self, objective: Objective) -> Option<Quality> {
        let recorded = self.quality.filter(|quality| quality.objective() == objective);
        recorded.or_else(|| Some(Quality::of(&self.measures?, objective)))
    }

    pub fn edits(&self) -> Option<u64> {
        self.measures.map(|measures| measures.edits)
    }
}

/// A result file that still lacks its record.
pub struct Draft {
    writer: Writer,
    durable: bool,
}

impl Draft {
    pub fn commit(mut self, record: &Record) -> Result<()> {
        self.writer.put_json(record)?;
        // The legs before this one may have taken all night.
        if self.durable || record.metrics.seconds >= WORTH_SYNCING_SECONDS {
            self.writer.finish().map(drop)
        } else {
            self.writer.finish_unsynced().map(drop)
        }
    }
}

#[derive(Clone)]
pub struct Results {
    folder: PathBuf,
}

impl Results {
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned() }
    }

    pub fn scratch_folder(&self, id: &StageId) -> PathBuf {
        self.folder.join(id.to_string())
    }

    pub fn scratch(&self, id: &StageId) -> Scratch {
        Scratch::new(&self.scratch_folder(id))
    }

    fn file(&self, id: &StageId) -> PathBuf {
        self.folder.join(format!("{id}{EXTENSION}"))
    }

    /// The latest revision of `id` that has a result, or else `id`.
    pub fn standing(&self, id: &StageId) -> StageId {
        let mut revisions = (1..=id.revision()).rev().map(|revision| id.at(revision, id.leg()));
        revisions.find(|id| self.file(id).exists()).unwrap_or_else(|| id.clone())
    }

    pub fn has_result(&self, id: &StageId) -> bool {
        self.file(&self.standing(id)).exists()
    }

    /// The revisions and legs of `id` that have a checkpoint, the latest leg last.
    pub fn checkpoints(&self, id: &StageId) -> Vec<StageId> {
        let is_wanted = |other: &StageId| {
            other.stem() == id.stem()
                && other.revision() <= id.revision()
                && self.scratch(other).has_checkpoint()
        };
        let mut found: Vec<_> = self.list().into_iter().filter(is_wanted).collect();
        found.sort_by_key(|id| (id.leg(), id.revision()));
        found
    }

    pub fn is_stopped_search(&self, id: &StageId) -> bool {
        id.name() == REFINE && !self.checkpoints(id).is_empty()
    }

    /// Clears the scratch folders of all revisions and legs of a stage that is done.
    pub fn clear_scratch(&self, id: &StageId) -> Result<()> {
        let is_done =
            |other: &&StageId| other.stem() == id.stem() && other.revision() <= id.revision();
        self.list().iter().filter(is_done).try_for_each(|id| self.scratch(id).clear())
    }

    /// `seconds` is what the stage took.
    pub fn draft(&self, id: &StageId, array: &[u8], seconds: f64) -> Result<Draft> {
        let durable = seconds >= WORTH_SYNCING_SECONDS;
        let mut writer = Writer::create(&self.file(id), KIND)?;
        writer.set_compression(durable);
        writer.put_array(array)?;
        Ok(Draft { writer, durable })
    }

    /// Checks the whole file, if there is one.
    pub fn record(&self, id: &StageId) -> Result<Option<Record>> {
        let id = &self.standing(id);
        let path = self.file(id);
        if !path.exists() {
            return Ok(None);
        }
        let mut reader = Reader::open(&path, KIND)?;
        let (bytes, mut skipped) = (reader.get::<u64>()? as usize, [0; 4096]);
        for at in (0..bytes).step_by(skipped.len()) {
            reader.get_bytes(&mut skipped[..(bytes - at).min(4096)])?;
        }
        let record: Record = reader.get_json()?;
        if record.id == *id && reader.at_end()? {
            Ok(Some(record))
        } else {
            Err(Error::damaged(&path, "it is another stage's result"))
        }
    }

    pub fn array<T: Pod>(&self, id: &StageId) -> Result<Vec<T>> {
        let mut reader = Reader::open(&self.file(&self.standing(id)), KIND)?;
        let mut items = memory::zeroed(reader.get::<u64>()? as usize / size_of::<T>());
        reader.get_bytes(bytemuck::cast_slice_mut(&mut items))?;
        Ok(items)
    }

    /// Every stage that has left something.
    pub fn list(&self) -> BTreeSet<StageId> {
        let entries = std::fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let id = |name: &str| {
            let name = name.strip_suffix(AtomicFile::PARTIAL_SUFFIX).unwrap_or(name);
            StageId::parse(name.strip_suffix(EXTENSION).unwrap_or(name))
        };
        entries.filter_map(|entry| id(entry.file_name().to_str()?)).collect()
    }

    pub fn discard(&self, id: &StageId) -> Result<()> {
        disk::remove_file(&self.file(id))?;
        let partial = format!("{id}{EXTENSION}{}", AtomicFile::PARTIAL_SUFFIX);
        disk::remove_file(&self.folder.join(partial))?;
        self.scratch(id).clear()
    }

    /// Discards what other settings left, except for each stage's costliest few and all long
    /// searches. So going back to earlier settings finds the night's work still there.
    pub fn prune(&self, current: &[StageId]) -> Result<()> {
        let cost = |id: &StageId| match self.record(id) {
            Ok(Some(record)) => Some(record.metrics.seconds),
            _ => Context::peek(&self.scratch(id), |_| Ok(())).ok().map(|saved| saved.0.seconds),
        };
        let is_current = |id: &StageId| current.iter().any(|other| other.stem() == id.stem());
        let mut spares = Vec::new();
        for id in self.list().into_iter().filter(|id| !is_current(id)) {
            match cost(&id) {
                Some(NEVER_PRUNED_SECONDS..) if id.name() == REFINE => {}
                Some(seconds) => spares.push((id, seconds)),
                None => self.discard(&id)?,
            }
        }
        spares.sort_by(|a, b| a.0.name().cmp(b.0.name()).then(b.1.total_cmp(&a.1)));
        let by_stage = spares.chunk_by(|a, b| a.0.name() == b.0.name());
        by_stage.flat_map(|same| same.iter().skip(SPARES)).try_for_each(|(id, _)| self.discard(id))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::testing::temporary_folder;

    #[test]
    fn pruning_keeps_the_current_the_costliest_the_long_and_the_users_files() {
        let folder = temporary_folder();
        let results = Results::new(folder.path());
        let id = |seconds: u32| StageId::new("refine", &json!(seconds));
        for seconds in [1, 2, 3, 30_000, 4, 5, 700, 800, 900] {
            let metrics = Metrics { seconds: seconds.into(), ..Metrics::default() };
            let draft = results.draft(&id(seconds), bytemuck::bytes_of(&seconds), metrics.seconds);
            draft.unwrap().commit(&Record::new(&id(seconds), metrics, 0)).unwrap();
        }
        for seconds in [0, 6, 1000] {
            let metrics = Metrics { seconds: seconds.into(), ..Metrics::default() };
            results.scratch(&id(seconds)).save(|writer| writer.put_json(&metrics)).unwrap();
        }
        let notes = folder.path().join("refine-notes.ffp");
        std::fs::write(&notes, "mine").unwrap();

        results.prune(&[id(1)]).unwrap();
        assert_eq!(
            results.list(),
            BTreeSet::from([1, 4, 5, 6, 700, 800, 900, 1000, 30_000].map(id))
        );
        assert_eq!(results.array::<u32>(&id(30_000)).unwrap(), [30_000]);
        assert!(notes.exists());
    }
}
