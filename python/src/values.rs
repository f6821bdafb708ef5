//! Results as Python gets them: arrays as bytes in the machine's order, and figures as JSON.

use fastfp::bindings::Ids;
use fastfp::{Score, Sweep, SweepStep};
use serde_json::{Value, json};

pub fn labels(labels: Vec<u32>) -> Vec<u8> {
    bytemuck::cast_slice(&labels).to_vec()
}

/// Whether they are numbers, and their bytes.
pub fn ids(ids: Ids) -> (bool, Vec<u8>) {
    match ids {
        Ids::Numbers(numbers) => (true, bytemuck::cast_slice(&numbers).to_vec()),
        Ids::Texts(texts) => (false, texts),
    }
}

pub fn score(score: &Score) -> Value {
    json!({
        "objective": score.objective,
        "resolution": score.resolution,
        "quality": score.quality,
        "disagreement": score.disagreement,
        "communities": score.communities,
        "edits": score.edits,
        "fp": score.fp,
        "modularity": score.modularity,
        "lower_bound": score.lower_bound,
    })
}

/// For each step: its score, the other cells of its row, and its labels.
pub fn steps(sweep: &Sweep, partitions: Vec<Vec<u32>>) -> Vec<(String, String, Vec<u8>)> {
    let of_step = |(at, (step, partition)): (usize, (&SweepStep, _))| {
        let cells = json!({
            "threshold": step.threshold,
            "singletons": step.singletons,
            "largest_community": step.largest_community,
            "median_size": step.median_size,
            "previous_nmi": step.previous_nmi,
            "previous_ari": step.previous_ari,
            "truth_nmi": step.truth_nmi,
            "truth_ari": step.truth_ari,
            "truth_pair_f1": step.truth_pair_f1,
            "truth_f1": step.truth_f1,
            "seconds": step.seconds,
            "suggested": at == sweep.suggested,
        });
        (score(&step.score).to_string(), cells.to_string(), labels(partition))
    };
    sweep.steps.iter().zip(partitions).enumerate().map(of_step).collect()
}
