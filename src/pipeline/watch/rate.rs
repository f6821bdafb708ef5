//! How fast a task is going.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// Long enough to smooth over batches, short enough to follow a task whose pace changes.
const WINDOW: Duration = Duration::from_secs(60);

#[derive(Default)]
pub struct Rate {
    task: u64,
    samples: VecDeque<(Instant, u64)>,
}

impl Rate {
    /// Units a second, once there is something to tell it from.
    pub fn update(&mut self, task: u64, done: u64, now: Instant) -> Option<f64> {
        if task != self.task {
            *self = Self { task, samples: VecDeque::new() };
        }
        self.samples.push_back((now, done));
        while self.samples.front().is_some_and(|&(then, _)| now - then > WINDOW) {
            self.samples.pop_front();
        }
        let (then, before) = self.samples[0];
        (done > before && now > then).then(|| (done - before) as f64 / (now - then).as_secs_f64())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rate_ignores_earlier_attempts_and_tasks_and_follows_a_change_of_pace() {
        let (mut rate, start) = (Rate::default(), Instant::now());
        let mut at =
            |task, done, seconds| rate.update(task, done, start + Duration::from_secs(seconds));
        assert_eq!(at(1, 5000, 0), None);
        assert_eq!(at(1, 6000, 10), Some(100.0));
        assert_eq!(at(1, 6060, 70), Some(1.0));
        assert_eq!(at(2, 7000, 71), None);
    }
}
