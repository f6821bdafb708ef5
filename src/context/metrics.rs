//! What a stage costs, and how its result improved over time.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The most points that a curve keeps.
pub(super) const MOST_POINTS: usize = 512;

/// What a stage has counted. It is saved with each checkpoint, so it spans attempts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Metrics {
    pub seconds: f64,
    pub counts: BTreeMap<String, u64>,
    /// The fewest edits so far, by seconds into the stage.
    pub edits_over_time: Vec<(f64, u64)>,
    /// The same for the highest quality. Release 0.1.0 wrote none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub quality_over_time: Vec<(f64, f64)>,
}

impl Metrics {
    /// With the two counts that every stage has, for work that spilled nothing.
    pub fn of_reading(seconds: f64, bytes_read: u64) -> Self {
        let counts = [("bytes_read".to_owned(), bytes_read), ("bytes_spilled".to_owned(), 0)];
        Self { seconds, counts: counts.into(), ..Self::default() }
    }

    /// Of this work and then `later`, as one.
    pub fn then(mut self, later: Self) -> Self {
        for (name, amount) in later.counts {
            let count = self.counts.entry(name).or_default();
            *count = count.saturating_add(amount);
        }
        join_curves(&mut self.edits_over_time, later.edits_over_time, self.seconds);
        join_curves(&mut self.quality_over_time, later.quality_over_time, self.seconds);
        Self { seconds: self.seconds + later.seconds, ..self }
    }

    /// Takes out what was [accounted](super::Context::account) to `part`, and every count but the costs.
    pub fn split_off(&mut self, part: &str) -> Self {
        let mut counts = std::mem::take(&mut self.counts);
        let mut take = |cost: &str| counts.remove(&format!("{part}_{cost}"));
        let seconds = (take("micros").unwrap_or(0) as f64 / 1e6).min(self.seconds);
        self.seconds -= seconds;
        for (cost, share) in COSTS.map(|cost| (cost, take(cost))) {
            if let Some(all) = counts.get_mut(cost) {
                // Release 0.1.0 did not tell the two apart, and gave the part everything.
                let share = share.unwrap_or(*all).min(*all);
                self.counts.insert(cost.to_owned(), std::mem::replace(all, share) - share);
            }
        }
        Self { seconds, counts, ..Self::default() }
    }
}

/// The count of a stage's wall time in which at most one worker was busy.
pub const SERIAL_MICROS: &str = "serial_micros";
/// The counts that every stage has.
pub(super) const COSTS: [&str; 3] = ["bytes_read", "bytes_spilled", SERIAL_MICROS];

fn join_curves<T: Copy>(curve: &mut Vec<(f64, T)>, later: Vec<(f64, T)>, offset: f64) {
    curve.extend(later.into_iter().map(|(seconds, value)| (offset + seconds, value)));
    if curve.len() > MOST_POINTS {
        // Counting from the end keeps the last point.
        *curve = curve.iter().copied().rev().step_by(2).rev().collect();
    }
}
