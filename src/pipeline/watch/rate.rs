//! How fast a task is going, and how long it has left once that can be told.
//!
//! Some tasks, such as the peel, do their hardest part first. So no time left is given until a
//! fifth of the task was seen done, with both halves of that at about one pace, or until half of
//! the task is done.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// Long enough to smooth over batches, short enough to follow a task whose pace changes.
const WINDOW: Duration = Duration::from_secs(60);
/// The most that one pace may be of another, for the two to count as one.
const STEADY: f64 = 1.25;

/// When, and how many units were done by then.
type Sample = (Instant, u64);

#[derive(Default)]
pub struct Rate {
    task: u64,
    recent: VecDeque<Sample>,
    /// One for each hundredth of the task, from where this attempt took it up.
    milestones: Vec<Sample>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pace {
    pub per_second: Option<f64>,
    pub seconds_left: Option<f64>,
}

impl Rate {
    pub fn update(&mut self, task: u64, done: u64, total: Option<u64>, now: Instant) -> Pace {
        if task != self.task {
            *self = Self { task, ..Self::default() };
        }
        self.recent.push_back((now, done));
        while self.recent.front().is_some_and(|&(then, _)| now - then > WINDOW) {
            self.recent.pop_front();
        }
        let per_second = pace(self.recent[0], (now, done));
        let Some(total) = total else { return Pace { per_second, seconds_left: None } };
        if self.milestones.last().is_none_or(|last| done > last.1 + total / 100) {
            self.milestones.push((now, done));
        }
        let telling = per_second.filter(|_| done >= total / 2 || self.is_steady(total));
        Pace {
            per_second,
            seconds_left: telling.map(|pace| total.saturating_sub(done) as f64 / pace),
        }
    }

    fn is_steady(&self, total: u64) -> bool {
        let [first, .., last] = self.milestones[..] else { return false };
        let middle = self.milestones[self.milestones.len() / 2];
        let paces = pace(first, middle).zip(pace(middle, last));
        last.1 - first.1 >= total / 5
            && paces.is_some_and(|(early, late)| early.max(late) <= STEADY * early.min(late))
    }
}

/// Units a second, if there is something to tell it from.
fn pace((then, before): Sample, (now, done): Sample) -> Option<f64> {
    (done > before && now > then).then(|| (done - before) as f64 / (now - then).as_secs_f64())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rate_ignores_earlier_attempts_and_tasks_and_follows_a_change_of_pace() {
        let (mut rate, start) = (Rate::default(), Instant::now());
        let mut at = |task, done, seconds| {
            rate.update(task, done, None, start + Duration::from_secs(seconds)).per_second
        };
        assert_eq!(at(1, 5000, 0), None);
        assert_eq!(at(1, 6000, 10), Some(100.0));
        assert_eq!(at(1, 6060, 70), Some(1.0));
        assert_eq!(at(2, 7000, 71), None);
    }

    /// The first time left that is given for a task of 1,500 s, and the true one.
    fn first_promise(share_done: impl Fn(f64) -> f64) -> (f64, f64) {
        let (mut rate, start) = (Rate::default(), Instant::now());
        let promise = |second: u32| {
            let done = (1e9 * share_done(f64::from(second) / 1500.0)) as u64;
            let now = start + Duration::from_secs(second.into());
            let left = rate.update(1, done, Some(1_000_000_000), now).seconds_left?;
            Some((left, f64::from(1500 - second)))
        };
        (0..1500).find_map(promise).unwrap()
    }

    #[test]
    fn time_left_comes_early_at_a_steady_pace_and_late_after_a_slow_start() {
        let (promised, left) = first_promise(|time| time);
        assert!(left > 1100.0 && (promised / left - 1.0).abs() < 0.01, "{promised} for {left}");
        // Its first minutes point to three hours.
        let (promised, left) = first_promise(|time| 0.14 * time + 0.86 * time.powi(3));
        assert!(promised < 1.5 * left, "{promised} for {left}");
    }
}
