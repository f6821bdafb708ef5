//! What a job's folder records, read from outside the job: for the commands that look at it, and
//! for jobs that build on it.

use std::path::{Path, PathBuf};

use super::folder::{
    COMMUNITIES, Finished, LOCK, Lock, MANIFEST, Manifest, Record, Results, SETTINGS, STORE,
    SUMMARY, StageId, Started, WORK, is_job_folder, stage_id,
};
use super::settings::Settings;
use super::source::GraphSource;
use super::stages::{self, Saved, Starts};
use crate::error::{Error, Result};
use crate::partition::Objective;
use crate::report::{Summary, read_summary};
use crate::store::{self, Store};

pub struct Job<'a> {
    pub root: &'a Path,
    pub manifest: Manifest,
    pub results: Results,
}

impl<'a> Job<'a> {
    pub fn open(root: &'a Path) -> Result<Self> {
        if !root.join(MANIFEST).exists() {
            return Err(Error::input(format!(
                "{} is not a job's folder, as it has no {MANIFEST}; give the --out of a run",
                root.display()
            )));
        }
        let manifest = Manifest::read(&root.join(MANIFEST))?;
        Ok(Self { root, manifest, results: Results::new(&root.join(WORK)) })
    }

    pub fn lock(&self) -> Result<Option<Lock>> {
        let path = self.root.join(LOCK);
        path.exists().then(|| Lock::shared(&path, self.root)).transpose()
    }

    pub fn settings(&self, text: &str) -> Result<Settings> {
        Settings::from_text(text, &self.root.join(SETTINGS))
    }

    pub fn store_folder(&self, settings: &Settings) -> PathBuf {
        match &settings.inputs[..] {
            [given] if store::is_store(given) || !self.manifest.claimed.contains(STORE) => {
                given.clone()
            }
            _ => self.root.join(STORE),
        }
    }

    /// The store of a run with these settings, whose graph had this digest.
    pub fn store(&self, digest: u64, settings: &Settings) -> Result<(Store, Lock)> {
        let folder = self.store_folder(settings);
        if !store::is_store(&folder) {
            return Err(Error::damaged(&folder, "the store that the result is of has gone"));
        }
        let (lock, store) = (Lock::to_read_store(&folder)?, Store::open(&folder)?);
        if store.info().digest != digest {
            return Err(Error::damaged(
                &folder,
                "it no longer holds the graph that the result is of",
            ));
        }
        Ok((store, lock))
    }

    /// The store in the folder, if a run made it of the input that `wanted` names.
    fn own_store_of(&self, wanted: &Settings) -> Option<Store> {
        let store = Store::open(&self.root.join(STORE)).ok()?;
        let Manifest { started, finished, settings, .. } = &self.manifest;
        let mut runs: Vec<_> = started.iter().map(|run| (&run.settings, run.store)).collect();
        runs.extend(finished.iter().map(|last| (&last.settings, last.origin.store)));
        if runs.is_empty() {
            runs.push((settings, store.info().digest));
        }
        let made_it = |&(settings, digest): &(&String, u64)| {
            digest == store.info().digest
                && self.settings(settings).is_ok_and(|own| own.reads_as(wanted))
        };
        runs.iter().any(made_it).then_some(store)
    }

    /// The settings of the latest run that got as far as its search, and where that saves its work.
    pub fn latest_run(&self) -> Result<Option<(Settings, Saved)>> {
        let saved = |store, stages| Saved { results: self.results.clone(), store, stages };
        if let Some(run) = &self.manifest.started {
            return Ok(Some((self.settings(&run.settings)?, saved(run.store, run.stages.clone()))));
        }
        // Release 0.1.0 recorded only the settings, and knew no start but a file.
        let settings = self.settings(&self.manifest.settings)?;
        let (folder, mut starts) = (self.store_folder(&settings), Starts::default());
        let has_starts = settings.start_paths().iter().all(|path| starts.add_file(path).is_ok());
        if !store::is_store(&folder) || !has_starts || settings.is_sweep() {
            return Ok(None);
        }
        let info = Store::open(&folder)?.info().clone();
        let weights = info.weights.as_ref().map(|weights| &weights.range);
        let stages = stages::of_job(info.digest, weights, &starts, &settings)?;
        let ids = stages::all_ids(&stages, &self.manifest.former_limits());
        Ok(Some((settings, saved(info.digest, ids))))
    }

    pub fn records(&self, stages: &[StageId]) -> Result<Vec<Record>> {
        let missing =
            |id: &StageId| Error::damaged(&self.root.join(WORK), format!("{id} is missing"));
        let saved = stages.iter().filter(|id| id.name() != stage_id::PREPARE);
        saved.map(|id| self.results.record(id)?.ok_or_else(|| missing(id))).collect()
    }

    pub fn summary(&self, finished: &Finished) -> Result<Summary> {
        // Only a summary of release 0.1.0 needs the objective, and its graph has no weights.
        let objective = self.settings(&finished.settings)?.objective(None);
        read_summary(&self.root.join(SUMMARY), objective.unwrap_or(Objective::FP))
    }

    pub fn resume_command(&self) -> String {
        let is_sweep =
            self.settings(&self.manifest.settings).is_ok_and(|settings| settings.is_sweep());
        format!(
            "fastfp {} {}",
            if is_sweep { "sweep" } else { "run" },
            self.root.join(SETTINGS).display()
        )
    }
}

/// The job's input. If that has gone and the job's store is of it, this also names what has gone.
pub fn source_of_job(settings: &Settings) -> Result<(GraphSource, Option<&Path>)> {
    let root = settings.folder();
    let mut inputs = settings.inputs.iter().chain(&settings.reading.nodes_file);
    let gone = inputs.find(|path| *path != Path::new("-") && !path.exists());
    if let Some(store) = gone.and_then(|_| Job::open(&root).ok()?.own_store_of(settings)) {
        let fingerprint = store.info().source.clone();
        let source = GraphSource::Files { fingerprint, text_bytes: 0, changed: None };
        return Ok((source, gone.map(PathBuf::as_path)));
    }
    let results = Results::new(&root.join(WORK));
    Ok((GraphSource::of(settings)?.known_in(&root.join(STORE), &results), None))
}

/// The record that release 0.1.0 did not write, of a search that it left stopped in `root`.
pub fn unrecorded_search(root: &Path) -> Option<Started> {
    let job = Job::open(root)
        .ok()
        .filter(|job| job.manifest.started.is_none() && !job.manifest.is_finished())?;
    let Saved { results, store, stages } = job.latest_run().ok()??.1;
    let is_stopped = stages.iter().any(|id| results.is_stopped_search(id));
    is_stopped.then_some(Started {
        settings: job.manifest.settings,
        store,
        stages,
        published: false,
    })
}

/// What the `start` setting names. A job's folder stands for its result, or its best so far.
pub fn starts_of(settings: &Settings) -> Result<Starts> {
    let (mut starts, own) = (Starts::default(), settings.folder().canonicalize().ok());
    for path in settings.start_paths() {
        if !is_job_folder(path) {
            starts.add_file(path)?;
            continue;
        }
        let (name, result) = (path.display(), path.join(COMMUNITIES));
        // A job that starts from itself must find the same start when it resumes.
        let has_result = result.exists() && path.canonicalize().ok() == own;
        let job =
            Job::open(path).ok().filter(|job| job.manifest.current().is_none() && !has_result);
        let latest = job.map(|job| job.latest_run()).transpose()?.flatten();
        let saved = latest.filter(|(settings, _)| !settings.is_sweep()).map(|(_, saved)| saved);
        match saved.and_then(|saved| Some((saved.fingerprint()?, saved))) {
            Some((fingerprint, saved)) => starts.add_saved(path, saved, fingerprint),
            None if result.exists() => starts.add_file(&result)?,
            None => {
                return Err(Error::input(format!(
                    "{name} has no partition to start from: it has saved none yet, or it is a \
                     sweep, of which `fastfp export` gives a step"
                )));
            }
        }
    }
    Ok(starts)
}
