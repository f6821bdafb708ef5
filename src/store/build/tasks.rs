//! A parallel loop that can fail, and can pause for a checkpoint.

use std::sync::Mutex;

use crate::context::{for_each_task, worker_count};
use crate::error::Result;

/// Like [`worker_count`], but few enough that their files and the buckets' stay well under the
/// limit of 256 that some systems set.
pub fn workers_with_files(bytes_for_all: u64, bytes_each: u64) -> usize {
    worker_count(bytes_for_all, bytes_each).min(48)
}

/// Hands out tasks in order until they run out, one fails, or `pause` holds. The first task is
/// taken even then, so each call gets somewhere. A task that is taken is run to its end.
pub fn run_tasks<State: Send, Task>(
    workers: &mut [State],
    tasks: impl Iterator<Item = Task> + Send,
    pause: impl Fn() -> bool + Sync,
    work: impl Fn(&mut State, Task) -> Result<()> + Sync,
) -> Result<()> {
    let queue = Mutex::new((tasks, false, Ok(())));
    let lock = || queue.lock().expect("nothing panics under this lock");
    let take = || {
        let (tasks, started, outcome) = &mut *lock();
        let halt = outcome.is_err() || std::mem::replace(started, true) && pause();
        if halt { None } else { tasks.next() }
    };
    let count = workers.len();
    for_each_task(workers, count, |state, _| {
        while let Some(task) = take() {
            if let Err(error) = work(state, task) {
                lock().2 = Err(error);
            }
        }
    });
    lock().2.clone()
}
