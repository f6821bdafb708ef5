//! A run may take the place of a stopped search, or of a better result. It then says so, and keeps
//! a way back.

use super::folder::{COMMUNITIES, Folder, Record, SETTINGS, SUMMARY, StageId, Started};
use super::outputs::final_quality;
use super::settings::Settings;
use super::stages::Runner;
use crate::error::Result;
use crate::report::{figures, read_summary};

/// Before `next` is recorded as the folder's latest run.
pub fn keep_stopped_search(runner: &Runner, folder: &mut Folder, next: &Started) -> Result<()> {
    let is_left_stopped = |id: &StageId| {
        !next.stages.iter().any(|own| own.stem() == id.stem())
            && runner.results.is_stopped_search(id)
    };
    let earlier = folder.manifest().started.clone().filter(|run| {
        run.store == next.store
            && run.settings != next.settings
            && run.stages.iter().any(is_left_stopped)
    });
    if let Some(Started { settings, stages, .. }) = earlier {
        let command = if runner.engine.settings.is_sweep() { "sweep" } else { "run" };
        runner.engine.log().warn(format_args!(
            "these settings begin another search than the one that was stopped here; that one is \
             kept, and `fastfp {command} {}` resumes it",
            folder.keep_run(&settings, &stages)?.display()
        ));
    }
    Ok(())
}

/// Before outputs are written from these records, on the store with this digest.
pub fn keep_better_result(
    runner: &Runner,
    folder: &mut Folder,
    store: u64,
    records: &[Record],
) -> Result<()> {
    let weights = runner.graph.weights();
    let objective = runner.engine.settings.objective(weights)?;
    let last = folder.manifest().finished.clone().filter(|last| last.origin.store == store);
    let Some(last) = last else { return Ok(()) };
    let settings = Settings::from_text(&last.settings, &folder.path(SETTINGS))?;
    let summary = read_summary(&folder.path(SUMMARY), objective).ok();
    let theirs = summary.and_then(|summary| summary.quality.value);
    let ours = final_quality(records, objective).value;
    if settings.objective(weights).ok() != Some(objective) || theirs <= ours {
        return Ok(());
    }

    // Its settings bring it back only if they lead to a result that is still whole.
    let id = last.origin.stages.iter().rfind(|id| id.ends_in_partition());
    let saved = id.and_then(|id| runner.results.record(id).ok()??.quality_by(objective)?.value);
    let way_back = if saved == theirs && settings.start_paths().is_empty() {
        let job_file = folder.keep_run(&last.settings, &last.origin.stages)?;
        format!("`fastfp run {}` brings that back", job_file.display())
    } else if folder.outputs_stand(&[COMMUNITIES]) {
        let kept = folder.copy_aside(COMMUNITIES)?;
        format!("that is kept as {}, which --start can go on from", kept.display())
    } else {
        return Ok(());
    };
    let [theirs, ours] = [theirs, ours].map(|value| figures::quality(objective.model, value));
    runner.engine.log().warn(format_args!(
        "this result, of quality {ours}, replaces a better one, of {theirs}; {way_back}"
    ));
    Ok(())
}
