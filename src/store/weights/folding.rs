//! How the rows for one pair become its stored weight.

use serde::{Deserialize, Serialize};

use crate::graph::Weight;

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
