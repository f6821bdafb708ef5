//! What the weights add to a partition's measures. Sums are integers until they are scaled.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::measure::{WeightSums, newman_modularity};
use super::scan::scan;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Buffer, Graph, Weight, WeightRange};
use crate::memory;

pub struct Sums {
    pub weights: WeightSums,
    pub inner_edges: u64,
    /// How far cut edges lie above the resolution, plus how far inner edges lie below it.
    pub disagreement_of_edges: f64,
}

/// Edges and their weight, by whether they are inside a community and then by whether they are
/// above the resolution.
type Classes = [[(u64, Weight); 2]; 2];

/// It holds 8 bytes a node and a window of lists.
pub fn sum_weights(
    graph: &Graph,
    range: &WeightRange,
    labels: &[u32],
    resolution: f64,
    context: &Context,
) -> Result<Sums> {
    let has_modularity = range.least >= 0 && range.total > 0;
    let mut volumes = Vec::new();
    volumes.resize_with(if has_modularity { labels.len() } else { 0 }, AtomicU64::default);
    let cut_off = (resolution / range.unit).floor() as Weight;
    let parts = scan(graph, context, |sums: &mut Classes, lists, nodes| {
        let mut buffer = Buffer::default();
        for node in nodes {
            let (label, mut degree) = (labels[node as usize], 0);
            lists.visit_arcs(node, &mut buffer, |neighbours, weights| {
                let lower = &neighbours[..neighbours.partition_point(|&other| other < node)];
                lower.iter().for_each(|&other| memory::prefetch(labels, other as usize));
                degree += weights.iter().sum::<Weight>();
                for (&other, &weight) in lower.iter().zip(weights) {
                    let inside = usize::from(labels[other as usize] == label);
                    let class = &mut sums[inside][usize::from(weight > cut_off)];
                    *class = (class.0 + 1, class.1 + weight);
                }
            });
            if has_modularity {
                volumes[label as usize].fetch_add(degree as u64, Relaxed);
            }
        }
    })?;
    let class = |inside: usize, above: usize| {
        let parts = parts.iter().map(|part| part[inside][above]);
        parts.fold((0, 0), |sum, part| (sum.0 + part.0, sum.1 + part.1))
    };
    let (cut_above, inner_below, inner_above) = (class(0, 1), class(1, 0), class(1, 1));
    let excess = |(edges, weight): (u64, Weight)| range.value(weight) - resolution * edges as f64;
    let inner = inner_below.1 + inner_above.1;
    let squares = volumes.into_iter().map(|volume| u128::from(volume.into_inner()).pow(2)).sum();
    let modularity =
        has_modularity.then(|| newman_modularity(range.total as u64, inner as u64, squares));
    Ok(Sums {
        weights: WeightSums {
            total: range.value(range.total),
            inner: range.value(inner),
            modularity,
        },
        inner_edges: inner_below.0 + inner_above.0,
        disagreement_of_edges: excess(cut_above).max(0.0) + (-excess(inner_below)).max(0.0),
    })
}
