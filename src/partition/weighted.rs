//! The weighted fp that the paper proposes in its discussion.

use serde::Serialize;

use super::measure::{Measures, pairs, window_bytes};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Buffer, Graph};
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

/// `measures` are those of `labels`.
pub fn weigh(
    graph: &Graph,
    &WeightInfo { range, folding }: &WeightInfo,
    labels: &[u32],
    measures: &Measures,
    context: &Context,
) -> Result<Weighted> {
    let mut lists = graph.lists(context, window_bytes(graph))?;
    let (mut first, mut inner, mut buffer) = (0, 0, Buffer::default());
    while first < graph.nodes() {
        let loaded = lists.load_from(first)?;
        first = loaded.end;
        for node in loaded {
            lists.visit_arcs(node, &mut buffer, |neighbours, weights| {
                for (&other, weight) in neighbours.iter().zip(weights) {
                    if other < node && labels[other as usize] == labels[node as usize] {
                        inner += weight;
                    }
                }
            });
        }
    }
    let (total, inner) = (range.value(range.total), range.value(inner));
    let right = inner + (pairs(measures.nodes) - measures.edges - measures.missing_edges) as f64;
    let share =
        |wrong: f64| (range.least >= 0 && right + wrong > 0.0).then(|| right / (right + wrong));
    Ok(Weighted {
        fp: share(total - inner),
        fp_all_pairs: share(total - inner + measures.missing_edges as f64),
        total_weight: total,
        inner_weight: inner,
        mirrored: folding.mirrored,
    })
}
