//! The weights of a list's arcs, as fixed-point integers.
//!
//! They follow the list's gaps, all at the least byte width that holds them, and one last byte gives
//! that width. So code that knows no weights reads a weighted list as any other.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A user's weight is this times the graph's [unit](WeightRange::unit).
pub type Weight = i64;

/// What is known of a graph's weights without reading them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct WeightRange {
    pub unit: f64,
    /// Zero if there are no edges, as is `greatest`.
    pub least: Weight,
    pub greatest: Weight,
    /// The sum over the edges.
    pub total: Weight,
    /// The sum of their absolute values, which is below [`Self::MAGNITUDE_LIMIT`].
    pub magnitude: Weight,
}

impl WeightRange {
    /// Below it any sum of weights is exact as an `f64`, and any product of two fits 128 bits with
    /// room for a resolution.
    pub const MAGNITUDE_LIMIT: Weight = 1 << 52;

    /// Of one weight an edge.
    pub fn of(unit: f64, weights: impl Iterator<Item = Weight> + Clone) -> Self {
        Self {
            unit,
            least: weights.clone().min().unwrap_or(0),
            greatest: weights.clone().max().unwrap_or(0),
            total: weights.clone().sum(),
            magnitude: weights.map(Weight::abs).sum(),
        }
    }

    /// A stored weight, or a sum of them, as the user would write it.
    pub fn value(&self, weight: Weight) -> f64 {
        self.scaled(weight as f64)
    }

    /// The same for any number of units. Dividing gives 0.3 where multiplying by 0.1 would not.
    pub fn scaled(&self, units: f64) -> f64 {
        let inverse = self.unit.recip().round();
        if inverse.recip() == self.unit { units / inverse } else { units * self.unit }
    }
}

impl fmt::Display for WeightRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [least, greatest] = [self.least, self.greatest].map(|end| Decimal(self.value(end)));
        write!(f, "from {least} to {greatest}")
    }
}

/// Shows a weight in the fewest digits that give it back, with an exponent only if it is extreme.
pub struct Decimal(pub f64);

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0.0 || (1e-9..1e16).contains(&self.0.abs()) {
            write!(f, "{}", self.0)
        } else {
            write!(f, "{:e}", self.0)
        }
    }
}

/// Appends the weights of one list. An empty list takes no bytes.
pub(super) fn encode(weights: &[Weight], bytes: &mut Vec<u8>) {
    if weights.is_empty() {
        return;
    }
    let spread = weights.iter().fold(0, |bits, &weight| bits | (weight ^ (weight >> 63)));
    let width = (Weight::BITS + 1 - spread.leading_zeros()).div_ceil(8) as usize;
    let start = bytes.len();
    bytes.resize(start + width * weights.len() + 8, 0);
    for (at, weight) in weights.iter().enumerate() {
        bytes[start + at * width..][..8].copy_from_slice(&weight.to_le_bytes());
    }
    bytes.truncate(start + width * weights.len());
    bytes.push(width as u8);
}

/// The weights of one list, still encoded.
#[derive(Clone, Copy)]
pub struct Weights<'a> {
    /// From the first weight to at least eight bytes past the last.
    bytes: &'a [u8],
    width: usize,
}

impl<'a> Weights<'a> {
    /// Those of a graph without weights.
    pub(super) const ONES: Self = Self { bytes: &[], width: 0 };

    /// `list` starts with a list of `len` arcs that takes `list_bytes`, and is padded.
    #[inline(always)]
    pub(super) fn of(list: &'a [u8], list_bytes: usize, len: usize) -> Self {
        let Some(last) = list_bytes.checked_sub(1) else { return Self::ONES };
        let width = usize::from(list[last]);
        Self { bytes: &list[last - width * len..], width }
    }

    /// Calls `each` with the first `count` weights, of a graph that has them.
    #[inline(always)]
    pub fn for_each(&self, count: usize, mut each: impl FnMut(Weight)) {
        let unused = (64 - 8 * self.width) % 64;
        for at in 0..count {
            let word: Weight = bytemuck::pod_read_unaligned(&self.bytes[at * self.width..][..8]);
            each(word << unused >> unused);
        }
    }

    /// Fills `out` with the weights of the arcs from `first` on.
    #[inline(always)]
    pub fn decode(&self, first: usize, out: &mut [Weight]) {
        let (bytes, width) = (&self.bytes[first * self.width..], self.width);
        match width {
            0 => out.fill(1),
            1 => out.iter_mut().zip(bytes).for_each(|(out, &byte)| *out = (byte as i8).into()),
            _ => {
                let mut at = 0;
                Self { bytes, width }.for_each(out.len(), |weight| {
                    out[at] = weight;
                    at += 1;
                });
            }
        }
    }
}
