//! A sweep with each step's labels. On a loaded graph it takes the same steps as a job, and writes nothing.

use std::path::PathBuf;
use std::time::Instant;

use super::ids::{Ids, result_of};
use super::loaded::{Loaded, Partition, Truth, no_effect, warn};
use crate::error::{Error, Result};
use crate::partition::{self, Likeness};
use crate::pipeline::engine::Stop;
use crate::pipeline::settings::{Algorithm, Settings};
use crate::pipeline::sweep::{Sweep, sweep};
use crate::report::{self, ResolutionStep, Steps, ThresholdStep};

impl Loaded {
    pub fn sweep(
        &self,
        mut start: Option<Partition>,
        truth: Option<&Truth>,
        settings: &Settings,
        stop: &Stop,
    ) -> Result<(Sweep, Vec<Vec<u32>>)> {
        let (graph, runs) = (&self.graph.0, runs_of(settings)?);
        let by_resolution = settings.thresholds.is_empty();
        let (mut steps, mut partitions) = (Vec::new(), Vec::<Vec<u32>>::new());
        // A truth that cannot be read must not come to light only after the search.
        self.agreement(&Vec::from_iter(0..graph.nodes()), truth, settings, stop)?;
        for run in &runs {
            let began = Instant::now();
            let labels = self.search(start.take(), run, stop)?.labels;
            let (seconds, objective) =
                (began.elapsed().as_secs_f64(), run.objective(graph.weights())?);
            let ((measures, quality), likeness) = self.with_context(run, stop, |context| {
                let likeness = partitions.last().map(|before| Likeness::of(before, &labels));
                Ok((partition::evaluate(graph, &labels, objective, context)?, likeness))
            })?;
            let median_size = report::median_size(partition::sizes(&labels));
            let truth = self.agreement(&labels, truth, run, stop)?;
            steps.push(ResolutionStep { quality, measures, median_size, likeness, truth, seconds });
            start = by_resolution.then(|| Partition::Labels(labels.clone()));
            partitions.push(labels);
        }
        let of_threshold = |(step, run): (&ResolutionStep, &Settings)| ThresholdStep {
            threshold: run.fastfp.threshold,
            measures: step.measures,
            spill_bytes: 0,
            seconds: step.seconds,
        };
        let steps = if by_resolution {
            Steps::Resolutions(steps)
        } else {
            Steps::Thresholds(steps.iter().zip(&runs).map(of_threshold).collect())
        };
        Ok((Sweep::new(PathBuf::new(), &steps), partitions))
    }
}

/// Each step's settings, by falling resolution or rising threshold.
fn runs_of(settings: &Settings) -> Result<Vec<Settings>> {
    if settings.resolutions.is_empty() == settings.thresholds.is_empty() {
        return Err(Error::input(
            "a sweep takes either resolutions, as in [0.5, 0.1, 0.01], or thresholds, as in [3, 5, 8]",
        ));
    }
    let mut all = settings.clone();
    all.algorithm = if all.thresholds.is_empty() { Algorithm::Refined } else { Algorithm::FastFp };
    warn(&all, all.without_effect().iter().map(no_effect));
    all.resolutions.sort_by(|a, b| b.total_cmp(a));
    all.thresholds.sort_unstable();
    let at_threshold = |&threshold: &u64| all.clone().with_threshold(threshold);
    let at_resolution = |&resolution: &f64| Ok(all.at_resolution(resolution));
    all.thresholds
        .iter()
        .map(at_threshold)
        .chain(all.resolutions.iter().map(at_resolution))
        .collect()
}

/// Runs or resumes a sweep in a job's folder.
pub fn sweep_job(settings: &Settings, stop: &Stop) -> Result<(Sweep, Vec<Vec<u32>>, Ids)> {
    if !settings.thresholds.is_empty() {
        return Err(Error::input(
            "a job that sweeps thresholds keeps no partitions; give the graph's path and no out, \
             or use `fastfp sweep`",
        ));
    }
    let found = sweep(settings, stop)?;
    let (mut partitions, mut ids) = (Vec::new(), Ids::Numbers(Vec::new()));
    for step in &found.steps {
        let labels;
        (labels, ids) = result_of(&found.folder, Some(step.score.resolution), settings, stop)?;
        partitions.push(labels);
    }
    Ok((found, partitions, ids))
}
