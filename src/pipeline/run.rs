//! One job, from its input to communities, summary, report and exports.

use std::path::PathBuf;

use serde_json::json;

use super::engine::Stop;
use super::folder::{COMMUNITIES, Folder, REPORT, Record, SUMMARY, StageId, stage_id};
use super::machine::Resident;
use super::settings::Settings;
use super::stages::{self, Prepared, Runner, Stage};
use super::{fingerprint, job};
use crate::error::{Error, ErrorKind, Result};
use crate::partition::{self, Measures, Model, Objective, Quality};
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
    let start = stages::fingerprint_of_start(settings)?;
    let exports: Vec<_> = settings.exports.iter().map(|export| export.file_name()).collect();
    let standard = [COMMUNITIES, SUMMARY, REPORT];
    let outputs: Vec<_> = standard.into_iter().chain(exports.iter().map(String::as_str)).collect();
    report::check_exports(&settings.exports, &settings.folder())?;

    job::in_folder(settings, stop, &standard, |runner, prepared, folder| {
        let info = prepared.store.info();
        let weights = runner.graph.weights();
        let stages = stages::of_job(info.digest, weights, start, settings)?;
        remark_on_resolution(runner);
        let records = runner.run(&stages)?;
        let exported = json!([exports, settings.min_size, settings.fastfp.threshold]);
        let key = fingerprint::of_value(&(info, &records, exported));
        let mut origin = prepared.origin(key, &[]);
        origin.stages.extend(records.iter().map(|record| record.id.clone()));
        folder.publish(origin, &outputs, runner.engine.log(), runner.results, |folder| {
            write_outputs(runner, prepared, &stages, &records, folder)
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

/// The last of the records that ends in a partition, and that partition's measures.
pub fn final_partition(records: &[Record]) -> (&Record, Measures) {
    let scored = records.iter().rev().find_map(|record| Some((record, record.measures?)));
    scored.expect("every algorithm ends in a partition")
}

/// The quality of the same partition.
pub fn final_quality(records: &[Record], objective: Objective) -> Quality {
    final_partition(records).0.quality_by(objective).expect("a partition has measures")
}

fn write_outputs(
    runner: &mut Runner,
    prepared: &Prepared,
    stages: &[Stage],
    records: &[Record],
    folder: &Folder,
) -> Result<()> {
    let (engine, store, graph) = (runner.engine, &prepared.store, runner.graph);
    let settings = engine.settings;
    let objective = settings.objective(graph.weights())?;
    engine.stop.check()?;
    engine.watch.begin_stage(stage_id::REPORT, Vec::new());
    let id = StageId::new(stage_id::REPORT, &json!(null));
    runner.results.discard(&id)?;
    let context = engine.context(&runner.results.scratch_folder(&id), graph.nodes());

    let labels = partition::canonical(runner.labels(&final_partition(records).0.id)?);
    let kept = stages.iter().find(|stage| stage.keeps_spills());
    let kept = kept.map(|stage| runner.results.scratch_folder(&stage.id));
    let threshold = settings.fastfp.threshold;
    let source = report::Source {
        store,
        graph,
        labels: &labels,
        objective,
        threshold,
        kept_pairs: kept.as_deref(),
    };
    let summary = || {
        let own = Record::new(&id, context.metrics(), engine.watch.stage_peak());
        summarise(settings, objective, prepared, records, &own)
    };
    let write_the_rest = || {
        // An export that is refused must not cost the other outputs.
        let refusal = match report::export(
            &source,
            &settings.exports,
            settings.min_size,
            folder.root(),
            &context,
        ) {
            Err(error) if error.kind() == ErrorKind::Input => Some(error),
            exported => exported.map(|_| None)?,
        };
        let about = report::About { inputs: &settings.inputs, settings: folder.settings() };
        report::write_html(&folder.path(REPORT), &summary(), about, store, graph, &labels, &context)
            .map(|()| refusal)
    };
    let write_communities = || partition::write(&folder.path(COMMUNITIES), store, &labels);
    let (communities, rest) = rayon::join(write_communities, write_the_rest);
    let refusal = communities.and(rest)?;
    report::write_summary(&folder.path(SUMMARY), &summary())?;
    engine.log().note(format_args!(
        "{}: wrote {}",
        stage_id::REPORT,
        folder.path(COMMUNITIES).display()
    ));
    runner.results.discard(&id)?;
    refusal.map_or(Ok(()), Err)
}

fn summarise(
    settings: &Settings,
    objective: Objective,
    prepared: &Prepared,
    records: &[Record],
    own: &Record,
) -> Summary {
    let all = || [&prepared.record].into_iter().chain(records).chain([own]);
    let info = prepared.store.info();
    Summary {
        quality: final_quality(records, objective),
        version: env!("CARGO_PKG_VERSION").to_owned(),
        algorithm: settings.algorithm_name(),
        measures: final_partition(records).1,
        lower_bound: records.iter().find_map(|record| record.lower_bound),
        self_loops: info.self_loops,
        duplicate_edges: info.duplicate_edges,
        seconds: all().map(|record| record.metrics.seconds).sum(),
        peak_memory_bytes: all()
            .map(|record| record.peak_memory)
            .fold(Resident::measure().peak, u64::max),
        stages: all().flat_map(|record| rows(record, objective)).collect(),
        notices: [&info.understood].into_iter().chain(&info.notices).cloned().collect(),
        warnings: info
            .warnings
            .iter()
            .chain(all().flat_map(|record| &record.warnings))
            .cloned()
            .chain(
                settings
                    .trivial_resolution(info.nodes, info.weights.as_ref().map(|all| &all.range)),
            )
            .collect(),
    }
}

/// Weighing and peeling take turns within one stage, and are shown as two.
fn rows(record: &Record, objective: Objective) -> Vec<report::StageSummary> {
    let row = |name, metrics| report::StageSummary::new(name, metrics, record.peak_memory);
    let mut metrics = record.metrics.clone();
    let weights = (record.id.name() == stage_id::PEEL).then(|| metrics.split_off("weights"));
    let own = report::StageSummary {
        quality: record.quality_by(objective).and_then(|quality| quality.value),
        edits: record.edits(),
        ..row(record.id.name(), metrics)
    };
    weights.map(|weights| row("weights", weights)).into_iter().chain([own]).collect()
}
