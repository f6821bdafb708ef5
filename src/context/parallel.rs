//! Parallel loops whose scratch space is counted: one state a worker, and no more workers than fit.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

/// How many workers of `bytes_each` fit in `bytes_for_all`: at least one, at most one a thread.
pub fn worker_count(bytes_for_all: u64, bytes_each: u64) -> usize {
    (bytes_for_all / bytes_each.max(1)).clamp(1, rayon::current_num_threads() as u64) as usize
}

/// Runs `work(state, task)` for each task in `0..tasks`. Workers take tasks in rising order.
pub fn for_each_task<State: Send>(
    workers: &mut [State],
    tasks: usize,
    work: impl Fn(&mut State, usize) + Sync,
) {
    let next = AtomicUsize::new(0);
    let drain = |state: &mut State| {
        loop {
            let task = next.fetch_add(1, Ordering::Relaxed);
            if task >= tasks {
                break;
            }
            work(state, task);
        }
    };
    let busy = workers.len().min(tasks);
    match &mut workers[..busy] {
        [only] => drain(only),
        several => several.par_iter_mut().with_max_len(1).for_each(drain),
    }
}
