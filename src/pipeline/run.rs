//! One job, from its input to communities, summary, report and exports.

use std::path::PathBuf;

use serde_json::json;

use super::engine::Stop;
use super::folder::{COMMUNITIES, MANIFEST, Manifest, REPORT, Record, SUMMARY};
use super::outputs::{Rewrite, write_outputs};
use super::settings::Settings;
use super::stages::{self, Runner, Step};
use super::{fingerprint, job, recorded, replaced};
use crate::error::{Error, Result};
use crate::partition::{Measures, Model, Quality};
use crate::report::{self, Summary};

/// How good a partition is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// What was optimised.
    pub objective: Model,
    /// The objective's resolution, whether it was given or is the default.
    pub resolution: f64,
    /// The objective's value, which is higher for a better partition. Modularity has none if there
    /// are no edges.
    pub quality: Option<f64>,
    /// For potts, how far the quality is below that of a partition that suited every pair.
    pub disagreement: Option<f64>,
    /// The number of communities, nodes that are alone included.
    pub communities: u64,
    /// Edges between communities, plus missing edges inside them.
    pub edits: u64,
    /// The share of node pairs that need no edit, if there are any pairs.
    pub fp: Option<f64>,
    /// Newman's modularity, if there are any edges.
    pub modularity: Option<f64>,
    /// With the `bound` setting, a number of edits that no partition goes below.
    pub lower_bound: Option<u64>,
}

impl Score {
    pub(super) fn new(quality: Quality, measures: Measures, lower_bound: Option<u64>) -> Self {
        let Measures { communities, edits, fp, modularity, .. } = measures;
        let Quality { model: objective, resolution, value: quality, disagreement } = quality;
        Self {
            objective,
            resolution,
            quality,
            disagreement,
            communities,
            edits,
            fp,
            modularity,
            lower_bound,
        }
    }
}

/// A finished job.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The folder that holds `communities.tsv` and the other outputs.
    pub folder: PathBuf,
    /// The score of those communities.
    pub score: Score,
}

/// Runs or resumes a job, as `fastfp run` does, until it is done or `stop` is requested.
///
/// Progress and warnings go to the [listener](Settings::on_event), or else to standard error. The
/// memory budget counts only what the job holds: not the rest of your program, nor the freed blocks
/// that its allocator keeps.
pub fn run(settings: &Settings, stop: &Stop) -> Result<Outcome> {
    let summary = run_job(settings, stop)?;
    Ok(Outcome {
        folder: settings.folder(),
        score: Score::new(summary.quality, summary.measures, summary.lower_bound),
    })
}

pub fn run_job(settings: &Settings, stop: &Stop) -> Result<Summary> {
    if settings.is_sweep() {
        let key = if settings.thresholds.is_empty() { "resolution" } else { "threshold" };
        return Err(Error::input(match &settings.job_file {
            Some(file) => {
                format!("{0} sets {key}s, so it is a sweep; use `fastfp sweep {0}`", file.display())
            }
            None => format!("{key}s is a setting of `fastfp sweep`; a run takes {key}"),
        }));
    }
    let start = recorded::starts_of(settings)?;
    let exports: Vec<_> = settings.exports.iter().map(|export| export.file_name()).collect();
    let standard = [COMMUNITIES, SUMMARY, REPORT];
    let outputs: Vec<_> = standard.into_iter().chain(exports.iter().map(String::as_str)).collect();
    let last = Manifest::read(&settings.folder().join(MANIFEST)).ok().and_then(|all| all.finished);
    let written = last.map(|last| last.outputs).unwrap_or_default();
    report::check_exports(&settings.exports, &settings.folder(), &written)?;

    job::in_folder(settings, stop, &standard, |runner, prepared, folder| {
        let info = prepared.store.info();
        let weights = runner.graph.weights();
        let stages = stages::of_job(info.digest, weights, &start, settings)?;
        remark_on_resolution(runner);
        job::begin(runner, prepared, folder, &stages)?;
        let exported = json!([exports, settings.min_size, settings.fastfp.threshold]);
        let origin = |records: &[Record]| {
            prepared.origin(fingerprint::of_value(&(info, records, &exported)), records)
        };
        let (log, results) = (runner.engine.log(), runner.results);

        let bound = stages.last().filter(|stage| matches!(stage.step, Step::Bound { .. }));
        let records = runner.run_on(&stages, Vec::new(), stages.len() - bound.iter().len())?;
        replaced::keep_better_result(runner, folder, info.digest, &records)?;
        // The bound can take longer than the search, and changes no community.
        let is_early = bound.is_some_and(|bound| !results.has_result(&bound.id));
        if is_early {
            folder.publish_early(origin(&records), &outputs, log, |folder| {
                write_outputs(runner, prepared, &stages, &records, folder, Rewrite::All)
            })?;
        }
        let records = runner.run_on(&stages, records, stages.len())?;
        let stand = is_early && folder.outputs_stand(&outputs);
        folder.publish(origin(&records), &outputs, log, results, |folder| {
            let which = if stand { Rewrite::SummaryAndReport } else { Rewrite::All };
            write_outputs(runner, prepared, &stages, &records, folder, which)
        })?;
        report::read_summary(&folder.path(SUMMARY), settings.objective(weights)?)
    })
}

/// Says if the weights have set the resolution, or if it leaves nothing to find.
pub fn remark_on_resolution(runner: &Runner) {
    let (settings, log, graph) = (runner.engine.settings, runner.engine.log(), runner.graph);
    settings.resolution_notice(graph.weights()).inspect(|notice| log.note(notice));
    settings.trivial_resolution(graph.nodes(), graph.weights()).inspect(|line| log.warn(line));
}
