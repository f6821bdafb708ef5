//! A job's partition, opened for exporting or scoring: its result, or its best so far.
//!
//! The job may be running. It is not locked, and only its store is.

use std::path::Path;

use super::step;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::pipeline::engine::{Engine, Stop};
use crate::pipeline::folder::{ExportScratch, Finished, StageId, WORK, stage_id};
use crate::pipeline::outputs::final_partition;
use crate::pipeline::recorded::Job;
use crate::pipeline::settings::Settings;
use crate::pipeline::stages::{self, Best, Saved};
use crate::{partition, report};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The last result, even if a later run has begun.
    Export,
    /// The latest run's result, or its best so far.
    ExportPartial,
    /// The same. A resolution is the scorer's own, unless it picks a step of a sweep.
    Score,
}

/// A run, and the stages that may hold its partition.
struct Chosen {
    settings: Settings,
    saved: Saved,
    is_partial: bool,
}

/// Runs `work` on the partition of the job in `root`, and tells it whether that is partial.
/// `resources` gives the budget and threads, and the resolution that picks a step of a sweep.
pub fn with_result<T: Send>(
    root: &Path,
    purpose: Purpose,
    resources: &Settings,
    stop: &Stop,
    work: impl FnOnce(&report::Source, bool, &Context) -> Result<T> + Send,
) -> Result<T> {
    let (job, name) = (Job::open(root)?, root.display());
    let is_sweep = job.settings(&job.manifest.settings)?.is_sweep();
    let step = resources.resolution.filter(|_| is_sweep || purpose != Purpose::Score);
    let Chosen { settings, saved, is_partial } =
        match (job.manifest.current(), &job.manifest.finished, purpose) {
            (Some(last), ..) | (_, Some(last), Purpose::Export) => finished(&job, last, step)?,
            (_, None, Purpose::Export) => {
                return Err(Error::input(format!(
                    "{name} holds no finished run; add --partial for its best partition so far"
                )));
            }
            _ => unfinished(&job, step)?,
        };
    let (store, _store_lock) = job.store(saved.store, &settings)?;
    // A peel that is not done is still writing its pairs.
    let kept = stages::of_fastfp(saved.store, settings.fastfp).into_iter().find(|stage| {
        stage.keeps_spills() && settings.runs_fastfp() && job.results.has_result(&stage.id)
    });
    let kept = kept.map(|stage| job.results.scratch_folder(&stage.id));
    Engine::drive(resources, stop, |engine| {
        if !is_partial && job.manifest.current().is_none() {
            engine.log().warn(format_args!(
                "this is the result of an older run than the latest in {name}, which is not \
                 finished; add --partial for that one's best partition so far"
            ));
        }
        let task = if purpose == Purpose::Score { "score" } else { "export" };
        engine.watch.begin_stage(task, Vec::new());
        let (scratch, nodes) = (ExportScratch::new(&root.join(WORK)), store.info().nodes);
        let context = engine.context(scratch.path(), nodes);
        engine.on_threads(nodes, || {
            let (store, graph) = (&store, &store.graph()?);
            let objective = settings.objective(graph.weights())?;
            let labels = match &saved.stages[..] {
                [last] if !is_partial => job.results.array(last)?,
                _ => {
                    let best = saved.best(graph, objective, &context)?;
                    let best = best.ok_or_else(|| nothing_saved(root))?;
                    engine.log().warn(describe_partial(root, &best));
                    best.labels
                }
            };
            let labels = &partition::canonical(labels);
            let (threshold, kept_pairs) = (settings.fastfp.threshold, kept.as_deref());
            let source = report::Source { store, graph, labels, objective, threshold, kept_pairs };
            work(&source, is_partial, &context)
        })
    })
}

fn finished(job: &Job, last: &Finished, step: Option<f64>) -> Result<Chosen> {
    let mut records = job.records(&last.origin.stages)?;
    let settings = step::choose(job.root, job.settings(&last.settings)?, &mut records, step)?;
    let (results, stages) = (job.results.clone(), vec![final_partition(&records).0.id.clone()]);
    let saved = Saved { results, store: last.origin.store, stages };
    Ok(Chosen { settings, saved, is_partial: false })
}

fn unfinished(job: &Job, step: Option<f64>) -> Result<Chosen> {
    let (mut settings, mut saved) = job.latest_run()?.ok_or_else(|| nothing_saved(job.root))?;
    if settings.is_sweep() {
        // A sweep records its resolutions in the order of its searches.
        let all = &settings.resolutions;
        let Some(at) = all.iter().position(|&own| Some(own) == step) else {
            let all: Vec<_> = all.iter().copied().map(report::figures::resolution).collect();
            return Err(Error::input(format!(
                "{} holds a sweep; give --resolution one of its steps: {}",
                job.root.display(),
                all.join(", ")
            )));
        };
        let is_search = |id: &&StageId| id.name() == stage_id::REFINE;
        let searches: Vec<_> = saved.stages.iter().filter(is_search).cloned().collect();
        let names_each = (searches.len() / all.len()).max(1);
        saved.stages = searches.chunks(names_each).nth(at).unwrap_or_default().to_vec();
        settings = settings.at_resolution(all[at]);
    } else if step.is_some() {
        let name = job.root.display();
        return Err(Error::input(format!("{name} holds a run; leave --resolution out")));
    }
    Ok(Chosen { settings, saved, is_partial: true })
}

fn nothing_saved(root: &Path) -> Error {
    Error::input(format!(
        "{0} has saved no such partition yet; `fastfp status {0}` shows how far it has come",
        root.display()
    ))
}

fn describe_partial(root: &Path, best: &Best) -> String {
    let place = if best.is_checkpoint { "the last checkpoint of" } else { "the last result of" };
    let is_untouched = best.is_checkpoint && best.labels.iter().zip(0..).all(|(&a, b)| a == b);
    format!(
        "this partition is partial: {} is not finished, and its best so far is from {place} {}{}",
        root.display(),
        best.stage.name(),
        if is_untouched {
            "; every node is alone until a cycle of the search has gained"
        } else {
            ""
        }
    )
}
