//! Telling the user what is going on: the log, the progress bar and the status file.

mod log;
mod rate;
mod status;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam::channel::{self, RecvTimeoutError, Sender};

use super::event::Listener;
use super::machine::Resident;
use crate::context::{Progress, Snapshot};
use crate::error::Error;
use crate::partition::Objective;

pub use log::Log;
use rate::Rate;
pub use status::Status;

const TICK: Duration = Duration::from_millis(100);
const STATUS_EVERY: Duration = Duration::from_secs(1);
const FIRST_LINE_AFTER: Duration = Duration::from_secs(5);
const LINE_EVERY: Duration = Duration::from_secs(30);

/// Polls the progress on a thread of its own, which ends the moment that the job does.
pub struct Watch {
    shared: Arc<Shared>,
    poller: Option<(Sender<()>, JoinHandle<()>)>,
}

struct Shared {
    log: Log,
    progress: Arc<Progress>,
    status_file: OnceLock<PathBuf>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    status: Status,
    rate: Rate,
    /// The process's peak when the stage began, and the most that was seen resident since.
    memory: Resident,
    next_status: Option<Instant>,
    next_line: Option<Instant>,
}

impl Watch {
    pub fn start(quiet: bool, listener: Option<Listener>) -> Self {
        let shared = Arc::new(Shared {
            log: Log::new(quiet, listener),
            progress: Arc::default(),
            status_file: OnceLock::new(),
            state: Mutex::default(),
        });
        let (alive, ended) = channel::bounded::<()>(0);
        let polled = Arc::clone(&shared);
        let poller = thread::Builder::new().stack_size(256 << 10).spawn(move || {
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                polled.tick();
            }
        });
        // A job can do without its display.
        Self { shared, poller: poller.ok().map(|poller| (alive, poller)) }
    }

    pub fn log(&self) -> &Log {
        &self.shared.log
    }

    pub fn progress(&self) -> Arc<Progress> {
        Arc::clone(&self.shared.progress)
    }

    pub fn keep_status_in(&self, file: &Path) {
        self.shared.status_file.get_or_init(|| file.to_owned());
    }

    /// `later` names the stages that are still to come.
    pub fn begin_stage(&self, stage: &str, later: Vec<String>) {
        self.shared.progress.begin("", "", 0, None);
        let mut state = self.shared.state();
        state.status.stage = stage.to_owned();
        state.status.later = later;
        state.memory = Resident::measure();
        state.next_status = None;
        state.next_line = Some(Instant::now() + FIRST_LINE_AFTER);
        state.refresh(&self.shared.progress);
        let status = state.status.clone();
        drop(state);
        self.shared.log.show_progress(&status);
    }

    /// The best so far is forgotten if it was by another objective.
    pub fn judge_by(&self, objective: Objective) {
        let status = &mut self.shared.state().status;
        if status.objective.replace(objective) != Some(objective) {
            self.shared.progress.forget_best();
            (status.best_quality, status.best_edits) = (None, None);
        }
    }

    /// The stage's peak memory: exact if it is the process's highest so far, else sampled.
    pub fn stage_peak(&self) -> u64 {
        let (seen, latest) = (self.shared.state().memory, Resident::measure());
        if latest.peak > seen.peak { latest.peak } else { seen.now.max(latest.now) }
    }

    /// Leaves the status file saying why the job ended early, or removes it if it did not.
    pub fn end(mut self, failure: Option<&Error>) {
        self.stop_polling();
        let mut state = self.shared.state();
        let Some(file) = self.shared.status_file.get() else { return };
        match failure {
            None => drop(std::fs::remove_file(file)),
            Some(failure) => {
                self.shared.log.record(failure);
                state.refresh(&self.shared.progress);
                state.status.ended_by = Some(failure.to_string());
                state.status.write(file);
            }
        }
    }

    fn stop_polling(&mut self) {
        if let Some((alive, poller)) = self.poller.take() {
            drop(alive);
            let _ = poller.join();
        }
        self.shared.log.clear_bar();
    }
}

/// For a job that ends in a panic.
impl Drop for Watch {
    fn drop(&mut self) {
        self.stop_polling();
    }
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("nothing panics under this lock")
    }

    fn tick(&self) {
        let mut state = self.state();
        let Some(next_line) = state.next_line else { return };
        let now = Instant::now();
        state.memory.now = state.memory.now.max(Resident::measure().now);
        state.refresh(&self.progress);
        let status_is_due = state.next_status.is_none_or(|due| due <= now);
        if status_is_due {
            state.next_status = Some(now + STATUS_EVERY);
        }
        if next_line <= now {
            state.next_line = Some(now + LINE_EVERY);
        }
        // The job must not wait on this lock while a slow disk or terminal is written to.
        let status = state.status.clone();
        drop(state);
        if let Some(file) = self.status_file.get().filter(|_| status_is_due) {
            status.write(file);
        }
        self.log.show_progress(&status);
        if next_line <= now {
            self.log.progress_line(&status);
        }
    }
}

impl State {
    fn refresh(&mut self, progress: &Progress) {
        let snapshot = progress.snapshot();
        let Snapshot { task_number, done, total, .. } = snapshot;
        self.status.update(&snapshot, self.rate.update(task_number, done, total, Instant::now()));
    }
}
