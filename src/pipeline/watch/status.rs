//! Where a job has got to, as the log shows it and as other processes read it.

use std::fmt::{self, Display};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::rate::Pace;
use crate::context::Snapshot;
use crate::disk::AtomicFile;
use crate::partition::Objective;
use crate::pipeline::event::Progress;
use crate::report::figures;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Status {
    pub stage: String,
    pub later: Vec<String>,
    pub task: String,
    pub unit: String,
    pub done: u64,
    pub total: Option<u64>,
    per_second: Option<f64>,
    /// Of the task in hand, once that can be told.
    pub seconds_left: Option<f64>,
    pub objective: Option<Objective>,
    pub best_quality: Option<f64>,
    /// Of the partition of that quality.
    pub best_edits: Option<u64>,
    /// The stop or failure that ended the last attempt.
    pub ended_by: Option<String>,
}

impl Status {
    pub fn at(stage: &str) -> Self {
        Self { stage: stage.to_owned(), ..Self::default() }
    }

    /// The file is only advice, so one that cannot be read is as good as none.
    pub fn read(file: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(file).ok()?).ok()
    }

    pub(super) fn write(&self, path: &Path) {
        let text = serde_json::to_vec(self).expect("a status has string keys");
        let _ = AtomicFile::holding(path, &text).and_then(AtomicFile::commit_unsynced);
    }

    pub(super) fn update(&mut self, snapshot: &Snapshot, pace: Pace) {
        self.task = snapshot.task.to_owned();
        self.unit = snapshot.unit.to_owned();
        (self.done, self.total, self.per_second) = (snapshot.done, snapshot.total, pace.per_second);
        self.seconds_left = match self.total {
            Some(total) if self.is_timed() => Some(total.saturating_sub(self.done) as f64),
            _ => pace.seconds_left,
        };
        if snapshot.best_quality >= self.best_quality {
            (self.best_quality, self.best_edits) = (snapshot.best_quality, snapshot.best_edits);
        }
    }

    pub fn best_quality(&self) -> Option<String> {
        Some(figures::quality(self.objective?.model, Some(self.best_quality?)))
    }

    pub(super) fn share_done(&self) -> Option<f64> {
        self.total
            .filter(|&total| total > 0)
            .map(|total| (self.done as f64 / total as f64).min(1.0))
    }

    pub fn time_left(&self) -> Option<String> {
        let seconds = self.seconds_left?;
        Some(if seconds < 120.0 {
            format!("{} s", seconds.ceil())
        } else {
            figures::seconds(seconds)
        })
    }

    /// The task, how much of it is done, and its pace.
    pub fn progress(&self) -> String {
        let done = match (self.share_done(), self.total) {
            _ if self.task.is_empty() => return "starting".to_owned(),
            (Some(share), Some(total)) => format!("{} of {}", percent(share), self.amount(total)),
            _ => self.amount(self.done),
        };
        joined([Some(self.task.clone()), Some(done), self.pace()])
    }

    pub(super) fn for_listener(&self) -> Progress {
        Progress {
            stage: self.stage.clone(),
            share_done: self.share_done(),
            best_quality: self.best_quality,
            line: self.brief(),
        }
    }

    /// For one line of a terminal, with what matters most first.
    pub(super) fn brief(&self) -> String {
        let done = (!self.task.is_empty())
            .then(|| self.share_done().map_or(self.amount(self.done), percent));
        let stage = format!("{} {}", self.stage, done.unwrap_or_default()).trim_end().to_owned();
        joined([Some(stage), self.left(), self.pace(), self.best(), Some(self.task.clone())])
    }

    fn is_timed(&self) -> bool {
        self.unit == "seconds"
    }

    fn amount(&self, units: u64) -> String {
        match self.unit.as_str() {
            "bytes" => figures::bytes(units),
            "seconds" => format!("{} s", figures::count(units)),
            unit => format!("{} {unit}", figures::count(units)),
        }
    }

    fn pace(&self) -> Option<String> {
        self.per_second.filter(|_| !self.is_timed()).map(|pace| match pace {
            10.0.. => format!("{}/s", self.amount(pace as u64)),
            _ => format!("{pace:.2} {}/s", self.unit),
        })
    }

    fn left(&self) -> Option<String> {
        self.time_left().map(|time| time + " left")
    }

    fn best(&self) -> Option<String> {
        let quality = self.best_quality().map(|quality| format!("quality {quality}"));
        let edits = self.best_edits.map(|edits| figures::counted(edits, "edit", "edits"));
        Some(joined([quality, edits]))
            .filter(|both| !both.is_empty())
            .map(|both| format!("best {both}"))
    }
}

impl Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&joined([Some(self.progress()), self.left(), self.best()]))
    }
}

fn percent(share: f64) -> String {
    format!("{}%", (100.0 * share) as u8)
}

fn joined<const N: usize>(parts: [Option<String>; N]) -> String {
    Vec::from_iter(parts.into_iter().flatten().filter(|part| !part.is_empty())).join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_has_the_share_rate_time_left_and_best_so_far() {
        let mut status = Status { objective: Some(Objective::FP), ..Status::default() };
        let snapshot = Snapshot {
            task: "annealing",
            unit: "nodes",
            done: 1000,
            total: Some(4000),
            best_quality: Some(20.5),
            best_edits: Some(1234),
            ..Snapshot::default()
        };
        status.update(&snapshot, Pace { per_second: Some(20.0), seconds_left: Some(150.0) });
        assert_eq!(
            status.to_string(),
            "annealing, 25% of 4,000 nodes, 20 nodes/s, 2 min 30 s left, best quality 20.5, 1,234 edits"
        );
    }
}
