//! What one command works with: a budget, a way to be stopped, and someone watching.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::budget::MemoryBudget;
use super::settings::Settings;
use super::watch::{Log, Watch};
use crate::context::{Context, Controls};
use crate::error::{Error, Result};

/// Asks a job, from any thread, to save a checkpoint and end.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    requested: Arc<AtomicBool>,
    reading_stream: Arc<AtomicBool>,
}

impl Stop {
    /// A stop that has not been requested.
    pub fn new() -> Self {
        Self::default()
    }

    /// The job fails soon after with [`ErrorKind::Stopped`](crate::ErrorKind::Stopped).
    pub fn request(&self) {
        self.requested.store(true, SeqCst);
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.requested.load(SeqCst) { Err(Error::stopped()) } else { Ok(()) }
    }

    /// Then there is nothing to save, and the job may be waiting for bytes that never come.
    pub(crate) fn is_reading_stream(&self) -> bool {
        self.reading_stream.load(SeqCst)
    }

    pub(crate) fn set_reading_stream(&self, reading: bool) {
        self.reading_stream.store(reading, SeqCst);
    }
}

pub struct Engine<'a> {
    pub settings: &'a Settings,
    pub stop: &'a Stop,
    pub budget: MemoryBudget,
    pub watch: Watch,
}

impl<'a> Engine<'a> {
    /// Runs `work`, and records how it ended.
    pub fn drive<T>(
        settings: &'a Settings,
        stop: &'a Stop,
        work: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<T> {
        let budget = MemoryBudget::of(settings);
        budget.floor.check(budget.bytes, 0)?;
        let watch = Watch::start(settings.quiet, settings.listener.clone());
        let engine = Self { settings, stop, budget, watch };
        let result = Error::catch(|| work(&engine));
        engine.watch.end(result.as_ref().err());
        result
    }

    pub fn log(&self) -> &Log {
        self.watch.log()
    }

    /// For a stage beside the index of so many nodes.
    pub fn context(&self, scratch: &Path, nodes: u32) -> Context {
        self.context_that_saves(true, scratch, nodes)
    }

    /// The same for work that nothing will resume. Only a spill creates its folder.
    pub fn context_without_checkpoints(&self, scratch: &Path, nodes: u32) -> Context {
        self.context_that_saves(false, scratch, nodes)
    }

    fn context_that_saves(&self, saves: bool, scratch: &Path, nodes: u32) -> Context {
        let controls = Controls {
            progress: self.watch.progress(),
            stop: Arc::clone(&self.stop.requested),
            checkpoint_every: saves.then_some(self.settings.checkpoint_every),
            never_save: !saves,
        };
        Context::new(scratch, self.budget.for_stage(nodes.into()), controls)
    }

    /// Refuses a graph that the budget is too small for, else runs `work` on its threads.
    pub fn on_threads<T: Send>(
        &self,
        nodes: u32,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        self.budget.floor.check(self.budget.bytes, nodes.into())?;
        self.budget.on_threads(nodes.into(), work)
    }
}
