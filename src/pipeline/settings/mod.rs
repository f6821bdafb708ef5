//! What is to be done? Flags, job files and library calls all fill in one [`Settings`].

mod choices;
mod file;
mod keys;
mod objective;
#[cfg(test)]
mod tests;
mod typed;
mod values;
mod weights;

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::event::Listener;
use crate::error::{Error, Result};
use crate::fastfp::{self, CommonNeighbours, Spill};
use crate::input;
use crate::partition::{FileLayout, Model};
use crate::report::Export;
use crate::store::Repeats;

use choices::Choice;
pub use choices::Word;
pub use file::WRITTEN_BY_US;
pub use keys::{Form, KEYS, Key, group};
use objective::Search;

/// How communities are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// fastFp, then refinement: the fewest edits
    Refined,
    /// The paper's fastFp alone
    FastFp,
    /// The paper's greedy algorithm
    FpGreed,
}

impl Choice for Algorithm {
    const WORDS: &[(Self, &str, &str)] = &[
        (Self::Refined, "refined", "fastFp, then refinement: the fewest edits"),
        (Self::FastFp, "fastfp", "The paper's fastFp alone"),
        (Self::FpGreed, "fpgreed", "The paper's greedy algorithm"),
    ];
}

#[derive(Clone, Debug, PartialEq)]
pub enum Start {
    FastFp,
    Singletons,
    /// Partition files or job folders, to be combined.
    Paths(Vec<PathBuf>),
}

/// The settings of a job. Each is checked as it is set.
///
/// ```
/// let settings = fastfp::Settings::new().with_effort(4.0)?.with_seed(7).set("memory", "512MiB")?;
/// assert!(settings.set("threshold", 2).is_err());
/// # Ok::<(), fastfp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Settings {
    pub(crate) job_file: Option<PathBuf>,
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) out: Option<PathBuf>,
    pub(crate) reading: input::Options,
    pub(crate) repeats: Option<Repeats>,
    pub(crate) algorithm: Algorithm,
    pub(crate) fastfp: fastfp::Params,
    /// These three are as given; [`Self::start_on`] and [`Self::objective`] say what they come to.
    pub(crate) start: Option<Start>,
    pub(crate) model: Model,
    pub(crate) resolution: Option<f64>,
    /// The paths in the list that gave `start`. A word at its end overrides them.
    pub(crate) listed_starts: Vec<PathBuf>,
    pub(crate) refine: Search,
    pub(crate) bound: bool,
    pub(crate) exports: Vec<Export>,
    pub(crate) min_size: u32,
    /// Only a sweep has any of these four.
    pub(crate) thresholds: Vec<u64>,
    pub(crate) resolutions: Vec<f64>,
    pub(crate) truth: Option<PathBuf>,
    pub(crate) truth_layout: Option<FileLayout>,
    pub(crate) memory: Option<u64>,
    pub(crate) threads: Option<usize>,
    pub(crate) checkpoint_every: Duration,
    pub(crate) quiet: bool,
    pub(crate) listener: Option<Listener>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            job_file: None,
            inputs: Vec::new(),
            out: None,
            reading: input::Options::default(),
            repeats: None,
            algorithm: Algorithm::Refined,
            fastfp: fastfp::Params {
                threshold: fastfp::LOWEST_THRESHOLD,
                common_neighbours: CommonNeighbours::Threshold,
                spill: Spill::Pruned,
            },
            start: None,
            model: Model::Potts,
            resolution: None,
            listed_starts: Vec::new(),
            refine: Search { effort: 1.0, time_limit: None, limit_is_from_file: false, seed: 0 },
            bound: false,
            exports: Vec::new(),
            min_size: 1,
            thresholds: Vec::new(),
            resolutions: Vec::new(),
            truth: None,
            truth_layout: None,
            memory: None,
            threads: None,
            checkpoint_every: Duration::from_mins(5),
            quiet: false,
            listener: None,
        }
    }
}

impl Settings {
    /// The defaults of `fastfp run`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a TOML job file. Its paths are relative to the file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        file::read(path.as_ref())
    }

    /// Adds a graph file, a folder of parts or a prepared store to the input.
    pub fn input(mut self, path: impl Into<PathBuf>) -> Self {
        self.inputs.push(path.into());
        self
    }

    /// Sets the job's folder.
    pub fn out(mut self, folder: impl Into<PathBuf>) -> Self {
        self.out = Some(folder.into());
        self
    }

    /// Sets what the flag `--KEY` of `fastfp run` sets. A switch takes `true` or `false`.
    pub fn set(mut self, key: &str, value: impl ToString) -> Result<Self> {
        let value = value.to_string();
        Key::named(key)
            .and_then(|key| key.apply(&mut self, &[value], Path::new("")))
            .map_err(Error::input)?;
        Ok(self)
    }

    /// As a job file to be kept in `folder`.
    pub(crate) fn to_text(&self, folder: &Path) -> String {
        file::text(self, folder)
    }

    /// Reads what [`Self::to_text`] gave, as if from the file `path`.
    pub(crate) fn from_text(text: &str, path: &Path) -> Result<Self> {
        file::parse(text, path)
    }

    /// The job's folder, which by default is named after the job file or the first input.
    pub(crate) fn folder(&self) -> PathBuf {
        // Collecting the components drops the "." that a recorded job file's `out` ends in.
        self.out.as_ref().map(|out| out.components().collect()).unwrap_or_else(|| {
            let named_after = self.job_file.as_ref().or(self.inputs.first());
            let name = named_after.and_then(|path| path.file_name()).unwrap_or_default();
            let name = name.to_string_lossy();
            let name = match name.split('.').find(|part| !part.is_empty()) {
                Some("-") => "stdin",
                name => name.unwrap_or("job"),
            };
            let beside = self.job_file.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
            let suffix = if self.is_sweep() { "-sweep" } else { "" };
            beside.join("out").join(format!("{name}{suffix}"))
        })
    }

    /// The files and folders that the job was told to read.
    pub(crate) fn paths_to_read(&self) -> impl Iterator<Item = &PathBuf> {
        let start = self.start_paths();
        self.inputs.iter().chain(&self.reading.nodes_file).chain(start).chain(&self.truth)
    }

    /// Those that refinement starts from, if it runs.
    pub(crate) fn start_paths(&self) -> &[PathBuf] {
        match &self.start {
            Some(Start::Paths(all)) if self.refines() => all,
            _ => &[],
        }
    }

    pub(crate) fn overridden_starts(&self) -> &[PathBuf] {
        if matches!(self.start, Some(Start::Paths(_))) { &[] } else { &self.listed_starts }
    }

    /// Whether both name the same input, and read it in the same way.
    pub(crate) fn reads_as(&self, other: &Self) -> bool {
        let text = |Self { inputs, reading, repeats, .. }: Self| {
            Self { inputs, reading, repeats, ..Self::default() }.to_text(Path::new("/"))
        };
        text(self.clone()) == text(other.clone())
    }

    pub(crate) fn is_sweep(&self) -> bool {
        !self.thresholds.is_empty() || !self.resolutions.is_empty()
    }

    /// The run that is one step of this sweep.
    pub(crate) fn at_resolution(&self, resolution: f64) -> Self {
        Self { resolution: Some(resolution), resolutions: Vec::new(), ..self.clone() }
    }

    pub(crate) fn runs_fastfp(&self) -> bool {
        self.algorithm == Algorithm::FastFp
            || self.refines() && *self.start_on(None) == Start::FastFp
    }

    pub(crate) fn refines(&self) -> bool {
        self.algorithm == Algorithm::Refined
    }

    pub(crate) fn algorithm_name(&self) -> String {
        self.algorithm.word().to_owned()
    }

    /// The settings that were changed but that nothing in this job reads.
    pub(crate) fn without_effect(&self) -> Vec<&'static str> {
        let is_read = |key: &Key| match key.name {
            "threshold" => self.runs_fastfp() || self.exports.contains(&Export::ThresholdGraph),
            "common-neighbours" | "spill" => self.runs_fastfp(),
            "effort" => self.bound || self.refines() && self.refine.time_limit.is_none(),
            "objective" | "time-limit" | "seed" => self.refines(),
            // Release 0.1.0 recorded these two even where they were not given.
            "start" => self.refines() || self.start == Some(Start::FastFp),
            "resolution" => self.refines() && !self.is_sweep() || self.resolution == Some(0.5),
            "truth" => !self.resolutions.is_empty(),
            "truth-layout" => self.truth.is_some(),
            "min-size" => !self.exports.is_empty(),
            _ => true,
        };
        let defaults = Self::default();
        let unread = KEYS.iter().filter(|key| !is_read(key));
        unread.filter(|key| (key.get)(self) != (key.get)(&defaults)).map(|key| key.name).collect()
    }
}
