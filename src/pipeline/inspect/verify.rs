//! Whether the files of a store or a job are sound.

use std::path::Path;

use crate::disk::TemporaryFolder;
use crate::error::{Error, ErrorKind, Result};
use crate::partition;
use crate::pipeline::engine::{Engine, Stop};
use crate::pipeline::folder::{COMMUNITIES, Finished, SUMMARY, StageId, stage_id};
use crate::pipeline::recorded::Job;
use crate::pipeline::settings::Settings;
use crate::report::figures;
use crate::store::{self, Store};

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
        let folder = job.store_folder(&job.settings(match &job.manifest.finished {
            Some(finished) => &finished.settings,
            None => &job.manifest.settings,
        })?);
        if store::is_store(&folder) {
            checks.push(Store::open(&folder).and_then(|store| verify_store(engine, &store)));
        } else if should_have_store(&job) {
            checks.push(Err(Error::damaged(&store::manifest_file(&folder), "it is missing")));
        }
        checks.extend(job.results.list().iter().map(|id| {
            job.results.record(id)?;
            job.results.scratch(id).verify().map(|()| String::new())
        }));
        if let Some(finished) = &job.manifest.finished {
            let check = |name: &String| finished.check_output(root, name).map(|()| String::new());
            checks.extend(finished.outputs.keys().map(check));
            if checks.iter().all(Result::is_ok) {
                checks.push(rescore(engine, &job, finished));
            }
        }
        if !job.manifest.is_finished() {
            checks.push(Ok("The job is not finished; what it has saved is sound.\n".to_owned()));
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

/// A job has none before its first is prepared, or while a later one takes that one's place.
fn should_have_store(job: &Job) -> bool {
    let stages = job.results.list();
    let is_preparing =
        |id: &StageId| id.name() == stage_id::PREPARE && job.results.scratch_folder(id).exists();
    !stages.is_empty() && !stages.iter().any(is_preparing)
}

fn verify_store(engine: &Engine, store: &Store) -> Result<String> {
    engine.on_threads(0, || store.verify())?;
    let nodes = figures::counted(store.info().nodes.into(), "node", "nodes");
    let edges = figures::counted(store.info().edges, "edge", "edges");
    Ok(format!("The store is sound: {nodes} and {edges}.\n"))
}

/// Scores `communities.tsv` afresh, as any other partition file, on a store that was verified.
fn rescore(engine: &Engine, job: &Job, finished: &Finished) -> Result<String> {
    let (store, _lock) = job.store(finished.origin.store, &job.settings(&finished.settings)?)?;
    job.records(&finished.origin.stages)?;
    if !finished.outputs.contains_key(COMMUNITIES) {
        return Ok("The sweep's results are sound.\n".to_owned());
    }
    let (path, nodes, scratch) =
        (job.root.join(COMMUNITIES), store.info().nodes, TemporaryFolder::new());
    let context = engine.context(scratch.path(), nodes);
    let claimed = job.summary(finished)?;
    let (found, quality) = engine.on_threads(nodes, || {
        let (labels, _) = partition::read(&path, None, &store, &context)?;
        partition::evaluate(
            &store.graph_unchecked()?,
            &labels,
            claimed.quality.objective(),
            &context,
        )
    })?;
    let score = format!(
        "quality {} and {}",
        figures::quality(quality.model, quality.value),
        figures::counted(found.edits, "edit", "edits")
    );
    if (found, quality) != (claimed.measures, claimed.quality) {
        return Err(Error::damaged(
            &path,
            format!("its score of {score} is not that of {SUMMARY}"),
        ));
    }
    Ok(format!("The result is sound: {COMMUNITIES} rescores to {score}, as {SUMMARY} says.\n"))
}
