//! What the log and the status say of a stage's result.

use super::{Stage, Step};
use crate::graph::Graph;
use crate::partition::{Model, Objective};
use crate::pipeline::folder::Record;
use crate::pipeline::watch::Watch;
use crate::report::figures;

/// Shows a partition's score as the best so far.
pub fn show_as_best(watch: &Watch, graph: &Graph, record: &Record, objective: Objective) {
    let progress = watch.progress();
    if let Some(quality) = record.quality_by(objective).and_then(|quality| quality.value) {
        progress.set_best_quality(quality);
    }
    if objective.model == Model::Potts && graph.weights().is_none() {
        record.edits().inspect(|&edits| progress.set_best_edits(edits));
    }
}

pub fn announce(watch: &Watch, record: &Record, stage: &Stage, worked: bool) {
    let (log, objective) = (watch.log(), stage.objective);
    let how = if worked { "done" } else { "already done" };
    record.warnings.iter().for_each(|line| log.warn(line));
    let found = match (record.edits(), record.lower_bound) {
        (Some(edits), _) => {
            let model = objective.model;
            let quality = record.quality_by(objective).and_then(|quality| quality.value);
            format!(
                ", quality {} by {} at {}, {}",
                figures::quality(model, quality),
                model.name(),
                figures::resolution(objective.resolution),
                figures::counted(edits, "edit", "edits")
            )
        }
        (None, Some(bound)) => {
            format!(", at least {}", figures::counted(bound, "edit", "edits"))
        }
        (None, None) => String::new(),
    };
    let time = figures::seconds(record.metrics.seconds);
    log.note(format_args!("{}: {how} in {time}{found}", record.id.name()));
    // The other stages give the same result in every revision.
    if record.id.revision() < stage.id.revision()
        && matches!(stage.step, Step::Refine(_) | Step::Bound { .. })
    {
        log.note(format_args!(
            "{}: that is an earlier release's result, and it stands; to redo it with the newer \
                 search, run the same command with another --out",
            record.id.name()
        ));
    }
    let counts = record.metrics.counts.iter().map(|(name, count)| format!(", {name} {count}"));
    let (counts, peak) = (counts.collect::<String>(), figures::bytes(record.peak_memory));
    log.record(format_args!("{}: peak memory {peak}{counts}", record.id.name()));
}
