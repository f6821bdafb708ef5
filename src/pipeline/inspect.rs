//! Looking into a job's folder from outside: its status, its soundness and its result.

use std::path::{Path, PathBuf};

use super::engine::{Engine, Stop, temporary_folder};
use super::folder::{COMMUNITIES, LOCK, MANIFEST, SETTINGS, STATUS, STORE, SUMMARY, WORK};
use super::labelled_lines;
use super::lock::Lock;
use super::manifest::{Finished, Manifest};
use super::results::{Record, Results};
use super::run::final_partition;
use super::settings::Settings;
use super::stages::{self, StageId};
use super::watch::Status;
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::partition;
use crate::report::{self, figures};
use crate::store::{self, Store};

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
        let saved = stages.iter().filter(|id| id.name() != stages::PREPARE);
        saved.map(|id| self.results.record(id)?.ok_or_else(|| missing(id))).collect()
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

/// Lines for standard output.
pub fn status(root: &Path) -> Result<String> {
    let job = Job::open(root)?;
    let (running, status) =
        (Lock::is_held_exclusively(&root.join(LOCK)), Status::read(&root.join(STATUS)));
    let finished =
        job.manifest.finished.as_ref().filter(|last| last.settings == job.manifest.settings);
    let mut rows = Vec::new();
    match (running, finished, status) {
        (false, Some(finished), None) => {
            rows.push(("state", "finished".to_owned()));
            if finished.outputs.contains_key(COMMUNITIES) {
                let edits = report::read_summary(&root.join(SUMMARY))?.measures.edits;
                rows.push(("edits", figures::count(edits)));
            }
            let outputs: Vec<_> = finished.outputs.keys().map(String::as_str).collect();
            rows.push(("outputs", outputs.join(", ")));
        }
        (_, _, status) => {
            let status = status.unwrap_or_else(|| Status::at(stages::PREPARE));
            let unknown = || "not known yet".to_owned();
            rows.extend([
                ("state", if running { "running" } else { "stopped" }.to_owned()),
                ("stage", status.stage.clone()),
                ("progress", status.progress()),
                (
                    "time left",
                    status.time_left().map_or_else(unknown, |left| left + " in this task"),
                ),
                ("best edits", status.best_edits.map_or_else(unknown, figures::count)),
            ]);
            rows.extend(
                (!status.later.is_empty()).then(|| ("still to come", status.later.join(", "))),
            );
            if !running {
                rows.push((
                    "cause",
                    status.ended_by.unwrap_or_else(|| "the process was killed".to_owned()),
                ));
                rows.push(("resume with", job.resume_command()));
            }
        }
    }
    Ok(labelled_lines(&rows))
}

/// Checks a store or a job's folder and changes nothing. `resources` gives the budget and threads.
/// It returns lines for standard output, or names all that is damaged.
pub fn verify(root: &Path, resources: &Settings) -> Result<String> {
    Engine::drive(resources, &Stop::new(), |engine| {
        engine.watch.begin_stage("verify", Vec::new());
        if store::is_store(root) {
            return verify_store(engine, &Store::open(root)?);
        }
        let job = Job::open(root)?;
        let _lock = job.lock()?;
        let mut checks = Vec::new();
        let folder = job.store_folder(&job.settings(&job.manifest.settings)?);
        if store::is_store(&folder) {
            checks.push(Store::open(&folder).and_then(|store| verify_store(engine, &store)));
        }
        checks.extend(job.results.list().iter().map(|id| {
            job.results.record(id)?;
            job.results.scratch(id).verify().map(|()| String::new())
        }));
        match &job.manifest.finished {
            None => {
                checks.push(Ok("The job is not finished; what it has saved is sound.\n".to_owned()))
            }
            Some(finished) => {
                let check =
                    |name: &String| finished.check_output(root, name).map(|()| String::new());
                checks.extend(finished.outputs.keys().map(check));
                if checks.iter().all(Result::is_ok) {
                    checks.push(rescore(engine, &job, finished));
                }
            }
        }
        let faults: Vec<_> = checks.iter().filter_map(|check| check.as_ref().err()).collect();
        if faults.iter().any(|fault| fault.kind() == ErrorKind::Damaged) {
            let named: String = faults.iter().map(|fault| format!("{fault}\n")).collect();
            let remedy = format!("`{}` rebuilds what can be rebuilt", job.resume_command());
            return Err(Error::new(ErrorKind::Damaged, named + &remedy));
        }
        checks.into_iter().collect()
    })
}

fn verify_store(engine: &Engine, store: &Store) -> Result<String> {
    engine.on_threads(0, || store.verify())?;
    let nodes = figures::counted(store.info().nodes.into(), "node", "nodes");
    let edges = figures::counted(store.info().edges, "edge", "edges");
    Ok(format!("The store is sound: {nodes} and {edges}.\n"))
}

/// Scores `communities.tsv` afresh, as any other partition file.
fn rescore(engine: &Engine, job: &Job, finished: &Finished) -> Result<String> {
    let (store, _lock) = job.store(finished, &job.settings(&finished.settings)?)?;
    job.records(&finished.origin.stages)?;
    if !finished.outputs.contains_key(COMMUNITIES) {
        return Ok("The sweep's results are sound.\n".to_owned());
    }
    let (path, nodes, scratch) =
        (job.root.join(COMMUNITIES), store.info().nodes, temporary_folder()?);
    let context = engine.context(scratch.path(), nodes);
    let found = engine.on_threads(nodes, || {
        let (labels, _) = partition::read(&path, None, &store, &context)?;
        partition::measure(&store.graph()?, &labels, &context)
    })?;
    let claimed = report::read_summary(&job.root.join(SUMMARY))?.measures;
    let edits = figures::counted(found.edits, "edit", "edits");
    if found != claimed {
        return Err(Error::damaged(
            &path,
            format!("its score of {edits} is not that of {SUMMARY}"),
        ));
    }
    Ok(format!("The result is sound: {COMMUNITIES} rescores to {edits}, as {SUMMARY} says.\n"))
}

/// Runs `work` on the result of the job in `root`. `resources` gives the budget and threads.
pub fn with_finished_job<T: Send>(
    root: &Path,
    resources: &Settings,
    stop: &Stop,
    work: impl FnOnce(&report::Source, &Context) -> Result<T> + Send,
) -> Result<T> {
    let job = Job::open(root)?;
    let _lock = job.lock()?;
    let finished =
        job.manifest.finished.as_ref().filter(|last| last.outputs.contains_key(COMMUNITIES));
    let Some(finished) = finished else {
        return Err(Error::input(format!(
            "{} holds no finished run; see `fastfp status`",
            root.display()
        )));
    };
    let settings = job.settings(&finished.settings)?;
    let (store, _store_lock) = job.store(finished, &settings)?;
    let records = job.records(&finished.origin.stages)?;
    let kept = stages::of_job(finished.origin.store, 0, &settings)
        .into_iter()
        .find(|stage| stage.keeps_spills());
    let kept = kept.map(|stage| job.results.scratch_folder(&stage.id));
    Engine::drive(resources, stop, |engine| {
        engine.watch.begin_stage("export", Vec::new());
        // Spills can be large, and the system's temporary folder is often small or in memory.
        let scratch = tempfile::tempdir_in(root.join(WORK)).or_else(|_| temporary_folder())?;
        let context = engine.context(scratch.path(), store.info().nodes);
        engine.on_threads(store.info().nodes, || {
            let labels = &partition::canonical(job.results.array(&final_partition(&records).0.id)?);
            let (store, graph) = (&store, &store.graph()?);
            let (threshold, kept_pairs) = (settings.fastfp.threshold, kept.as_deref());
            work(&report::Source { store, graph, labels, threshold, kept_pairs }, &context)
        })
    })
}
