//! The weighted fp that the paper proposes in its discussion.

use serde::Serialize;

use super::measure::{Measures, WeightSums, pairs};
use crate::store::WeightInfo;

/// Neither fp is defined if a weight is negative.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Weighted {
    /// As the paper prints it: missing edges inside communities are in neither numerator nor
    /// denominator, so one community of all nodes scores 1.
    pub fp: Option<f64>,
    /// With every non-edge in the denominator, so that weights of 1 give the plain fp.
    pub fp_all_pairs: Option<f64>,
    pub total_weight: f64,
    pub inner_weight: f64,
    /// Every row has its reverse with the same weight, and the two count as one.
    pub mirrored: bool,
}

/// There is none unless the measures are of a graph with weights.
pub fn weigh(&WeightInfo { range, folding }: &WeightInfo, measures: &Measures) -> Option<Weighted> {
    let WeightSums { total, inner, .. } = measures.weights?;
    let right = inner + (pairs(measures.nodes) - measures.edges - measures.missing_edges) as f64;
    let share =
        |wrong: f64| (range.least >= 0 && right + wrong > 0.0).then(|| right / (right + wrong));
    Some(Weighted {
        fp: share(total - inner),
        fp_all_pairs: share(total - inner + measures.missing_edges as f64),
        total_weight: total,
        inner_weight: inner,
        mirrored: folding.mirrored,
    })
}
