//! `summary.json`: what a run found and what it cost.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::context::{Metrics, SERIAL_MICROS};
use crate::disk::{AtomicFile, read_failure};
use crate::error::{Error, Result};
use crate::partition::{Measures, Objective, Quality};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    #[serde(flatten)]
    pub quality: Quality,
    /// The version of fastfp that wrote it.
    pub version: String,
    pub algorithm: String,
    #[serde(flatten)]
    pub measures: Measures,
    /// No partition has fewer edits.
    pub lower_bound: Option<u64>,
    pub self_loops: u64,
    pub duplicate_edges: u64,
    /// Of all stages, over all attempts.
    pub seconds: f64,
    pub peak_memory_bytes: u64,
    pub stages: Vec<StageSummary>,
    /// How the input was understood, and what was ignored in it.
    pub notices: Vec<String>,
    /// Where a wrong reading is likely.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StageSummary {
    pub name: String,
    pub seconds: f64,
    /// The part of that in which at most one worker was busy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub serial_seconds: Option<f64>,
    /// Of the partition that the stage ends in, if it does, as are the edits.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quality: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub edits: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub peak_memory_bytes: Option<u64>,
    #[serde(flatten)]
    pub counts: BTreeMap<String, u64>,
    /// The fewest edits so far, by seconds into the stage.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub edits_over_time: Vec<(f64, u64)>,
    /// The same for the highest quality.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub quality_over_time: Vec<(f64, f64)>,
}

impl StageSummary {
    pub fn new(name: &str, metrics: Metrics, peak_memory: u64) -> Self {
        let Metrics { seconds, mut counts, edits_over_time, quality_over_time } = metrics;
        Self {
            name: name.to_owned(),
            seconds,
            serial_seconds: counts.remove(SERIAL_MICROS).map(|micros| micros as f64 / 1e6),
            quality: None,
            edits: None,
            peak_memory_bytes: Some(peak_memory),
            counts,
            edits_over_time,
            quality_over_time,
        }
    }
}

pub fn write_summary(path: &Path, summary: &Summary) -> Result<()> {
    let mut text = serde_json::to_vec_pretty(summary).expect("a summary has string keys");
    text.push(b'\n');
    AtomicFile::holding(path, &text)?.commit()
}

/// A summary of release 0.1.0 has no quality, and is given that by `objective`.
pub fn read_summary(path: &Path, objective: Objective) -> Result<Summary> {
    let text = std::fs::read(path).map_err(|cause| read_failure(path, cause))?;
    let mut summary: Summary =
        serde_json::from_slice(&text).map_err(|cause| Error::damaged(path, cause))?;
    if summary.quality == Quality::default() {
        summary.quality = Quality::of(&summary.measures, objective);
    }
    Ok(summary)
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::testing::temporary_folder;

    #[test]
    fn measures_and_counts_are_flat_and_read_back() {
        let counts = BTreeMap::from([("pairs".to_owned(), 9)]);
        let metrics = Metrics {
            seconds: 0.5,
            counts,
            edits_over_time: vec![(0.25, 4)],
            ..Metrics::default()
        };
        let summary = Summary {
            quality: Quality { value: Some(1.5), ..Quality::default() },
            measures: Measures { edits: 3, ..Measures::default() },
            stages: vec![StageSummary { edits: Some(3), ..StageSummary::new("peel", metrics, 7) }],
            ..Summary::default()
        };
        let folder = temporary_folder();
        let path = folder.path().join("summary.json");
        write_summary(&path, &summary).unwrap();

        let json: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        assert_eq!((&json["objective"], &json["quality"]), (&json!("potts"), &json!(1.5)));
        assert_eq!(json["edits"], 3);
        assert_eq!(json.get("fp"), Some(&Value::Null));
        assert_eq!(json.get("lower_bound"), Some(&Value::Null));
        assert_eq!(
            json["stages"][0],
            json!({"name": "peel", "seconds": 0.5, "edits": 3, "peak_memory_bytes": 7, "pairs": 9, "edits_over_time": [[0.25, 4]]})
        );
        assert_eq!(read_summary(&path, Objective::FP).unwrap(), summary);
    }
}
