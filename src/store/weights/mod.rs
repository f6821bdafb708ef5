//! Turns rows with real weights into one fixed-point weight an edge.
//!
//! A [`WeightCensus`] of all rows chooses a [`Folding`]: the unit, a power of ten, and the rule for
//! repeats. Each row is rounded to the unit by itself and all later arithmetic is in integers, so
//! no result depends on the order of the rows. Stores and graphs in memory both fold this way.

mod census;
#[cfg(test)]
mod tests;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::graph::{Graph, Node, Weight, WeightRange};

pub use census::WeightCensus;

/// How the rows for one pair of nodes, in either direction, become one weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Repeats {
    Sum,
    Max,
    Mean,
}

/// The rule that makes an edge's stored weight of its rows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Folding {
    pub unit: f64,
    /// Some row's weight may not be a multiple of the unit.
    pub rounded: bool,
    /// The unit is too coarse for a typical weight, as others are so much larger.
    pub coarse: bool,
    pub repeats: Repeats,
    /// Every row has its reverse with the same weight, and the two count as one.
    pub mirrored: bool,
}

impl Folding {
    /// One row's weight in units.
    #[inline]
    pub fn fixed(&self, weight: f64) -> Weight {
        (weight / self.unit).round() as Weight
    }

    /// Takes one more row into what a pair's earlier rows came to.
    #[inline]
    pub fn add(&self, so_far: Weight, row: Weight) -> Weight {
        if self.repeats == Repeats::Max { so_far.max(row) } else { so_far + row }
    }

    /// The edge's weight, from what its `rows` rows came to.
    #[inline]
    pub fn finish(&self, all: Weight, rows: u64) -> Weight {
        match self.repeats {
            Repeats::Mean if rows > 1 => (all + all.signum() * (rows / 2) as i64) / rows as i64,
            _ if self.mirrored => all / 2,
            _ => all,
        }
    }

    /// Gives each distinct key of the sorted `rows` with its folded weight.
    pub fn fold_sorted<'a, Key: Copy + PartialEq>(
        self,
        rows: &'a [(Key, Weight)],
    ) -> impl Iterator<Item = (Key, Weight)> + Clone + 'a {
        rows.chunk_by(|a, b| a.0 == b.0).map(move |same| {
            let all = same[1..].iter().fold(same[0].1, |all, row| self.add(all, row.1));
            (same[0].0, self.finish(all, same.len() as u64))
        })
    }
}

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
