//! How far the work has come. Algorithms write it; whoever shows it polls.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

#[derive(Default)]
pub struct Progress {
    done: AtomicU64,
    rest: Mutex<Snapshot>,
}

#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    /// Rises with each [`Progress::begin`], so that a poller can restart its estimate of the rate.
    pub task_number: u64,
    pub task: &'static str,
    /// A plural noun, such as "bytes" or "nodes".
    pub unit: &'static str,
    pub done: u64,
    pub total: Option<u64>,
    pub best_quality: Option<f64>,
    pub best_edits: Option<u64>,
}

impl Progress {
    /// Starts a task, of which `done` units were finished by an earlier attempt.
    pub fn begin(&self, task: &'static str, unit: &'static str, done: u64, total: Option<u64>) {
        let mut rest = self.rest();
        *rest = Snapshot { task_number: rest.task_number + 1, task, unit, done, total, ..*rest };
        self.set(done);
    }

    pub fn advance(&self, units: u64) {
        self.done.fetch_add(units, Relaxed);
    }

    pub fn set(&self, done: u64) {
        self.done.store(done, Relaxed);
    }

    pub fn set_best_edits(&self, edits: u64) {
        self.rest().best_edits = Some(edits);
    }

    pub fn set_best_quality(&self, quality: f64) {
        self.rest().best_quality = Some(quality);
    }

    pub fn forget_best(&self) {
        let mut rest = self.rest();
        (rest.best_quality, rest.best_edits) = (None, None);
    }

    pub fn snapshot(&self) -> Snapshot {
        let rest = self.rest();
        Snapshot { done: self.done.load(Relaxed), ..rest.clone() }
    }

    fn rest(&self) -> MutexGuard<'_, Snapshot> {
        self.rest.lock().expect("nothing panics under this lock")
    }
}
