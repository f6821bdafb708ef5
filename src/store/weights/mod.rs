//! Turns rows with real weights into one fixed-point weight an edge.
//!
//! A [`WeightCensus`] of all rows chooses a [`Folding`]: the unit, a power of ten, and the rule for
//! repeats. Each row is rounded to the unit by itself and all later arithmetic is in integers, so
//! no result depends on the order of the rows. Stores and graphs in memory both fold this way.

mod census;
mod folding;
#[cfg(test)]
mod tests;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::graph::{Graph, Node, WeightRange};

pub use census::WeightCensus;
pub use folding::{Folding, Repeats};

/// What a store's manifest says of its weights.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct WeightInfo {
    pub range: WeightRange,
    pub folding: Folding,
}

impl WeightInfo {
    /// How the weights were taken, in one line. `repeated` says whether any pair had several rows.
    pub fn notice(&self, repeated: bool) -> String {
        let Folding { unit, rounded, repeats, mirrored, .. } = self.folding;
        let mut line = format!("the edges have weights, {}", self.range);
        if rounded {
            line += &format!(", rounded to multiples of {unit:e}");
        }
        line + match repeats {
            _ if !repeated => "",
            _ if mirrored => "; every row has its reverse, and the two count as one",
            Repeats::Sum => "; rows for the same pair add up",
            Repeats::Max => "; rows for the same pair give their greatest",
            Repeats::Mean => "; rows for the same pair give their mean",
        }
    }

    pub fn warning(&self) -> Option<String> {
        self.folding.coarse.then(|| {
            format!(
                "the largest weights are so far above the typical ones that all were rounded to \
                 multiples of {:e}; cap the largest, or take logarithms",
                self.folding.unit
            )
        })
    }
}

/// The graph that a store of these rows would hold, in memory. Every end must be below `nodes`, and
/// every weight finite.
pub fn weighted_graph(
    nodes: u32,
    rows: impl Iterator<Item = (Node, Node, f64)> + Clone,
    repeats: Option<Repeats>,
) -> Result<(Graph, WeightInfo)> {
    let rows = rows.filter(|(u, v, _)| u != v);
    let mut census = WeightCensus::default();
    rows.clone().for_each(|(u, v, weight)| census.note(u, v, weight));
    let folding = census.folding(repeats)?;
    let mut rows: Vec<_> =
        rows.map(|(u, v, weight)| ((u.min(v), u.max(v)), folding.fixed(weight))).collect();
    rows.par_sort_unstable_by_key(|row| row.0);
    let edges = folding.fold_sorted(&rows).map(|((u, v), weight)| (u, v, weight));
    let graph = Graph::from_weighted_edges(nodes, edges, folding.unit);
    let range = *graph.weights().expect("it was made with weights");
    Ok((graph, WeightInfo { range, folding }))
}
