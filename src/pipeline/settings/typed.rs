//! Setters with types, for the settings that programs use most. They check what `set` checks.

use std::ffi::OsStr;
use std::path::Path;
use std::time::Duration;

use super::values::duration_text;
use super::{Algorithm, Key, Settings};
use crate::error::{Error, Result};
use crate::partition::Model;
use crate::pipeline::event::{Event, Listener};

impl Settings {
    /// Sets `algorithm`.
    pub fn with_algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Sets `threshold`, the least weight of a pair that fastFp uses, from 3.
    pub fn with_threshold(self, threshold: u64) -> Result<Self> {
        self.set("threshold", threshold)
    }

    /// Sets `objective`.
    pub fn with_objective(self, model: Model) -> Self {
        Self { model, ..self }
    }

    /// Sets `resolution`. Whether the objective and the weights allow it is checked by the call.
    pub fn with_resolution(self, resolution: f64) -> Result<Self> {
        self.set("resolution", resolution)
    }

    /// Sets `start` to partition files or job folders, which a job combines.
    pub fn with_starts(mut self, paths: &[impl AsRef<Path>]) -> Result<Self> {
        let paths: Vec<&OsStr> = paths.iter().map(|path| path.as_ref().as_os_str()).collect();
        let set = Key::named("start").and_then(|key| key.apply(&mut self, &paths, Path::new("")));
        set.map(|()| self).map_err(Error::input)
    }

    /// Sets `effort`, which scales the work of refinement and of the bound.
    pub fn with_effort(self, effort: f64) -> Result<Self> {
        self.set("effort", effort)
    }

    /// Sets `time-limit`, for which refinement then runs in place of `effort`.
    pub fn with_time_limit(self, limit: Duration) -> Result<Self> {
        self.set("time-limit", duration_text(limit))
    }

    /// Sets `seed`.
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.refine.seed = seed;
        self
    }

    /// Sets `bound`: whether to prove a lower bound on the edits too.
    pub fn with_bound(self, bound: bool) -> Self {
        Self { bound, ..self }
    }

    /// Sets `memory`, in bytes.
    pub fn with_memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Sets `threads`.
    pub fn with_threads(self, threads: usize) -> Result<Self> {
        self.set("threads", threads)
    }

    /// Sends progress, notices and warnings to `listen`, and nothing to standard error. With the
    /// `quiet` setting it gets only the warnings.
    ///
    /// It is called from the call's own threads, perhaps from two at once, and never after the
    /// call has returned. It may request a [`Stop`](crate::Stop).
    pub fn on_event(self, listen: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Listener::new(listen)), ..self }
    }
}
