//! A finished sweep, as the library's callers get it.

use std::path::PathBuf;

use crate::partition::{Measures, Objective, Quality};
use crate::pipeline::run::Score;
use crate::report::{ResolutionStep, Steps, ThresholdStep};

/// A finished sweep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// The folder that holds `sweep.tsv`, `sweep.html` and each step's partition.
    pub folder: PathBuf,
    /// By falling resolution, or by rising threshold.
    pub steps: Vec<SweepStep>,
    /// The place in `steps` of the suggested resolution, or of the threshold with the fewest edits.
    pub suggested: usize,
}

/// One row of a sweep. A sweep over thresholds compares no partitions, and has no median size.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SweepStep {
    /// fastFp's threshold, in a sweep over those.
    pub threshold: Option<u64>,
    /// The step's resolution, and how good its partition is.
    pub score: Score,
    /// The number of nodes that are alone.
    pub singletons: u64,
    /// Half of the nodes are in communities of at least this size.
    pub median_size: Option<u64>,
    /// The size of the largest community.
    pub largest_community: u64,
    /// The normalised mutual information with the step before.
    pub previous_nmi: Option<f64>,
    /// The adjusted Rand index with the step before.
    pub previous_ari: Option<f64>,
    /// The normalised mutual information with a `truth` that has every node once.
    pub truth_nmi: Option<f64>,
    /// The adjusted Rand index with such a truth.
    pub truth_ari: Option<f64>,
    /// The F1 over pairs of nodes, with a truth that does not overlap.
    pub truth_pair_f1: Option<f64>,
    /// The best-match F1, with any truth.
    pub truth_f1: Option<f64>,
    /// What the step took, over all attempts.
    pub seconds: f64,
}

impl Sweep {
    pub(crate) fn new(folder: PathBuf, steps: &Steps) -> Self {
        let rows = match steps {
            Steps::Resolutions(steps) => steps.iter().map(SweepStep::of_resolution).collect(),
            Steps::Thresholds(steps) => steps.iter().map(SweepStep::of_threshold).collect(),
        };
        Self { folder, steps: rows, suggested: steps.suggested() }
    }
}

impl SweepStep {
    fn of_resolution(step: &ResolutionStep) -> Self {
        let ResolutionStep { quality, measures, median_size, likeness, truth, seconds } = *step;
        let Measures { singletons, largest_community, .. } = measures;
        Self {
            threshold: None,
            score: Score::new(quality, measures, None),
            singletons,
            median_size: Some(median_size),
            largest_community,
            previous_nmi: likeness.map(|alike| alike.nmi),
            previous_ari: likeness.map(|alike| alike.ari),
            truth_nmi: truth.and_then(|truth| truth.nmi),
            truth_ari: truth.and_then(|truth| truth.ari),
            truth_pair_f1: truth.and_then(|truth| truth.pair_f1),
            truth_f1: truth.map(|truth| truth.f1),
            seconds,
        }
    }

    fn of_threshold(&ThresholdStep { threshold, measures, seconds, .. }: &ThresholdStep) -> Self {
        let quality = Quality::of(&measures, Objective::FP);
        let step = ResolutionStep { quality, measures, seconds, ..ResolutionStep::default() };
        Self { threshold: Some(threshold), median_size: None, ..Self::of_resolution(&step) }
    }
}
