//! How far a job has come.

use std::path::Path;

use super::Job;
use crate::error::Result;
use crate::pipeline::folder::{COMMUNITIES, LOCK, Lock, STATUS, stage_id};
use crate::pipeline::watch::Status;
use crate::report::verdict::{objective_rows, quality_rows};
use crate::report::{figures, labelled_lines};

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
                let summary = job.summary(finished)?;
                rows.extend(quality_rows(&summary.quality));
                rows.push(("edits", figures::count(summary.measures.edits)));
            }
            let outputs: Vec<_> = finished.outputs.keys().map(String::as_str).collect();
            rows.push(("outputs", outputs.join(", ")));
        }
        (_, _, status) => {
            let status = status.unwrap_or_else(|| Status::at(stage_id::PREPARE));
            let unknown = || "not known yet".to_owned();
            rows.push(("state", if running { "running" } else { "stopped" }.to_owned()));
            rows.extend(status.objective.into_iter().flat_map(objective_rows));
            rows.push(("best quality", status.best_quality().unwrap_or_else(unknown)));
            rows.extend(status.best_edits.map(|edits| ("best edits", figures::count(edits))));
            rows.extend([
                ("stage", status.stage.clone()),
                ("progress", status.progress()),
                (
                    "time left",
                    status.time_left().map_or_else(unknown, |left| left + " in this task"),
                ),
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
