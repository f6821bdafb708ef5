//! Looking into a job's folder from outside: its status, its soundness and its result.

mod result;
mod status;
mod step;
mod verify;

use std::path::{Path, PathBuf};

use super::folder::{
    Finished, LOCK, Lock, MANIFEST, Manifest, Record, Results, SETTINGS, STORE, SUMMARY, StageId,
    WORK, stage_id,
};
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::partition::Objective;
use crate::report::{Summary, read_summary};
use crate::store::{self, Store};

pub use result::with_finished_job;
pub use status::status;
pub use verify::verify;

/// The store of the job in `path`, or `path` itself if it is no job's folder.
pub fn graph_at(path: &Path) -> Result<PathBuf> {
    if !path.join(MANIFEST).exists() {
        return Ok(path.to_owned());
    }
    let job = Job::open(path)?;
    Ok(job.store_folder(&job.settings(&job.manifest.settings)?))
}

struct Job<'a> {
    root: &'a Path,
    manifest: Manifest,
    results: Results,
}

impl<'a> Job<'a> {
    fn open(root: &'a Path) -> Result<Self> {
        if !root.join(MANIFEST).exists() {
            return Err(Error::input(format!(
                "{} is not a job's folder, as it has no {MANIFEST}; give the --out of a run",
                root.display()
            )));
        }
        let manifest = Manifest::read(&root.join(MANIFEST))?;
        Ok(Self { root, manifest, results: Results::new(&root.join(WORK)) })
    }

    fn lock(&self) -> Result<Option<Lock>> {
        let path = self.root.join(LOCK);
        path.exists().then(|| Lock::shared(&path, self.root)).transpose()
    }

    fn settings(&self, text: &str) -> Result<Settings> {
        Settings::from_text(text, &self.root.join(SETTINGS))
    }

    fn store_folder(&self, settings: &Settings) -> PathBuf {
        match &settings.inputs[..] {
            [given] if store::is_store(given) || !self.manifest.claimed.contains(STORE) => {
                given.clone()
            }
            _ => self.root.join(STORE),
        }
    }

    /// The store that the result is of.
    fn store(&self, finished: &Finished, settings: &Settings) -> Result<(Store, Lock)> {
        let folder = self.store_folder(settings);
        if !store::is_store(&folder) {
            return Err(Error::damaged(&folder, "the store that the result is of has gone"));
        }
        let store = Store::open(&folder)?;
        if store.info().digest != finished.origin.store {
            return Err(Error::damaged(
                &folder,
                "it no longer holds the graph that the result is of",
            ));
        }
        Ok((store, Lock::shared(&folder, &folder)?))
    }

    fn records(&self, stages: &[StageId]) -> Result<Vec<Record>> {
        let missing =
            |id: &StageId| Error::damaged(&self.root.join(WORK), format!("{id} is missing"));
        let saved = stages.iter().filter(|id| id.name() != stage_id::PREPARE);
        saved.map(|id| self.results.record(id)?.ok_or_else(|| missing(id))).collect()
    }

    fn summary(&self, finished: &Finished) -> Result<Summary> {
        // Only a summary of release 0.1.0 needs the objective, and its graph has no weights.
        let objective = self.settings(&finished.settings)?.objective(None);
        read_summary(&self.root.join(SUMMARY), objective.unwrap_or(Objective::FP))
    }

    fn resume_command(&self) -> String {
        let is_sweep =
            self.settings(&self.manifest.settings).is_ok_and(|settings| settings.is_sweep());
        format!(
            "fastfp {} {}",
            if is_sweep { "sweep" } else { "run" },
            self.root.join(SETTINGS).display()
        )
    }
}
