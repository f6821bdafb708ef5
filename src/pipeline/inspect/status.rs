//! How far a job has come.

use std::path::Path;

use serde_json::{Value, json};

use crate::error::Result;
use crate::pipeline::folder::{COMMUNITIES, Finished, LOCK, Lock, STATUS, stage_id};
use crate::pipeline::recorded::Job;
use crate::pipeline::watch::Status;
use crate::report::verdict::{objective_rows, quality_rows};
use crate::report::{Summary, figures, labelled_lines};

enum State {
    /// A sweep has no summary.
    Finished(Option<Box<Summary>>),
    Running(Status),
    Stopped(Status),
}

/// Lines for standard output, or one JSON object.
pub fn status(root: &Path, as_json: bool) -> Result<String> {
    // A job that finishes meanwhile must not pass for one that was killed, so the lock comes first.
    let is_running = Lock::is_held_exclusively(&root.join(LOCK));
    let (job, status) = (Job::open(root)?, Status::read(&root.join(STATUS)));
    let state = match (job.manifest.current(), status) {
        (Some(last), None) if !is_running && job.manifest.is_finished() => {
            let summary = last.outputs.contains_key(COMMUNITIES).then(|| job.summary(last));
            State::Finished(summary.transpose()?.map(Box::new))
        }
        (_, status) => {
            let mut status = status.unwrap_or_else(|| Status::at(stage_id::PREPARE));
            if is_running {
                status.ended_by = None;
                State::Running(status)
            } else {
                status.ended_by.get_or_insert_with(|| "the process was killed".to_owned());
                State::Stopped(status)
            }
        }
    };
    Ok(if as_json { format!("{:#}\n", state.json(&job)) } else { state.lines(&job) })
}

/// Those of the latest run.
fn outputs<'a>(job: &'a Job) -> Vec<&'a str> {
    let names = |last: &'a Finished| last.outputs.keys().map(String::as_str).collect();
    job.manifest.current().map(names).unwrap_or_default()
}

/// The command that gives the partition in hand. A sweep over thresholds keeps none.
fn partial_export(job: &Job, status: &Status) -> Option<String> {
    let settings = job.settings(&job.manifest.settings).ok()?;
    let mut command = format!("fastfp export {} --partial csv", job.root.display());
    if settings.is_sweep() {
        command += &format!(" --resolution {}", figures::resolution(status.objective?.resolution));
    }
    settings.thresholds.is_empty().then_some(command)
}

impl State {
    fn name(&self) -> &'static str {
        match self {
            Self::Finished(_) => "finished",
            Self::Running(_) => "running",
            Self::Stopped(_) => "stopped",
        }
    }

    fn lines(&self, job: &Job) -> String {
        let mut rows = vec![("state", self.name().to_owned())];
        match self {
            Self::Finished(None) => {}
            Self::Finished(Some(summary)) => {
                rows.extend(quality_rows(&summary.quality));
                rows.push(("edits", figures::count(summary.measures.edits)));
            }
            Self::Running(status) | Self::Stopped(status) => {
                let unknown = || "not known yet".to_owned();
                let left = status.time_left().map(|left| left + " in this task");
                rows.extend(status.objective.into_iter().flat_map(objective_rows));
                // Release 0.1.0 recorded only the edits.
                let has_best = status.best_quality.is_some() || status.best_edits.is_some();
                let quality = if has_best { status.best_quality() } else { Some(unknown()) };
                rows.extend(quality.map(|quality| ("best quality", quality)));
                rows.extend(status.best_edits.map(|edits| ("best edits", figures::count(edits))));
                rows.push(("stage", status.stage.clone()));
                rows.push(("progress", status.progress()));
                rows.push(("time left", left.unwrap_or_else(unknown)));
                rows.push(("still to come", status.later.join(", ")));
                if let Some(cause) = &status.ended_by {
                    rows.extend([("cause", cause.clone()), ("resume with", job.resume_command())]);
                }
                if has_best && job.manifest.current().is_none() {
                    rows.extend(partial_export(job, status).map(|line| ("best so far", line)));
                }
            }
        }
        rows.push(("outputs", outputs(job).join(", ")));
        rows.retain(|(_, value)| !value.is_empty());
        labelled_lines(&rows)
    }

    /// Every state has every field.
    fn json(&self, job: &Job) -> Value {
        let (summary, status) = match self {
            Self::Finished(summary) => (summary.as_deref(), None),
            Self::Running(status) | Self::Stopped(status) => (None, Some(status)),
        };
        let (objective, quality, edits) = match (summary, status) {
            (Some(Summary { quality, measures, .. }), _) => {
                (Some(quality.objective()), quality.value, Some(measures.edits))
            }
            (_, Some(status)) => (status.objective, status.best_quality, status.best_edits),
            _ => (None, None, None),
        };
        let task = status.filter(|status| !status.task.is_empty());
        json!({
            "state": self.name(),
            "folder": job.root.to_string_lossy(),
            "objective": objective.map(|objective| objective.model),
            "resolution": objective.map(|objective| objective.resolution),
            "quality": quality,
            "edits": edits,
            "stage": status.map(|status| &status.stage),
            "later_stages": status.map_or(&[][..], |status| &status.later),
            "task": task.map(|task| &task.task),
            "unit": task.map(|task| &task.unit),
            "done": task.map(|task| task.done),
            "total": task.and_then(|task| task.total),
            "seconds_left": task.and_then(|task| task.seconds_left),
            "cause": status.and_then(|status| status.ended_by.as_ref()),
            "outputs": outputs(job),
        })
    }
}
