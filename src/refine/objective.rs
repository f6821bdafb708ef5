//! The general objective, exactly: over the pairs in one community, the sum of `w(u, v) - R a(u) a(v)`.
//!
//! That sum is a partition's *saving* against singletons, in the units of the stored weights.

use crate::graph::{Graph, Weight};
use crate::partition::{self, Model};

/// `R` as the fraction `pair / edge`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Objective {
    edge: i128,
    pair: i128,
    /// `R` to the nearest float.
    pub resolution: f64,
}

impl Objective {
    /// Potts takes its resolution to 12 decimal places of the weights' unit, and modularity to 6.
    pub fn of(graph: &Graph, asked: partition::Objective) -> Self {
        let (resolution, scale, divisor) = match asked.model {
            Model::Potts => {
                let unit = graph.weights().map_or(1.0, |range| range.unit);
                (asked.resolution / unit, 10i128.pow(12), 1)
            }
            Model::Modularity => (asked.resolution, 10i128.pow(6), 2 * total_weight(graph).max(1)),
        };
        // No sum of weights reaches the limit, so any higher resolution has the same answers.
        let resolution = resolution.min(1e17);
        // Fifteen digits leave out the error of the float, which would spoil ties.
        let whole_digits = (0..).take_while(|&digits| 10i128.pow(digits) as f64 <= resolution);
        let scale = scale.min(10i128.pow(15u32.saturating_sub(whole_digits.count() as u32)));
        let pair = (resolution * scale as f64).round() as i128;
        let common = greatest_common_divisor(scale, pair);
        let (edge, pair) = (scale / common * i128::from(divisor), pair / common);
        Self { edge, pair, resolution: pair as f64 / edge as f64 }
    }

    /// What it saves to join two sets of nodes with these `links` between them, times `edge`.
    #[inline(always)]
    pub fn joining(self, links: Weight, size: u64, other_size: u64) -> i128 {
        // Weights and sizes are below 2^53, so only a cost that settles the matter can saturate.
        let cost = self.pair.saturating_mul(i128::from(size) * i128::from(other_size));
        self.edge * i128::from(links) - cost.min(i128::MAX / 2)
    }

    /// Two sets of at least these sizes gain nothing by joining unless they have more links.
    pub fn most_links_without_gain(self, size: u64, other_size: u64) -> Weight {
        (-self.joining(0, size, other_size) / self.edge).min(Weight::MAX.into()) as Weight
    }

    /// A result of [`joining`](Self::joining) as a saving.
    pub fn saving(self, gain: i128) -> f64 {
        gain as f64 / self.edge as f64
    }

    /// No gain lies between nothing and this.
    pub fn least_gain(self) -> f64 {
        self.saving(1)
    }
}

pub fn total_weight(graph: &Graph) -> Weight {
    graph.weights().map_or(graph.edges() as Weight, |range| range.total)
}

fn greatest_common_divisor(one: i128, other: i128) -> i128 {
    if other == 0 { one } else { greatest_common_divisor(other, one % other) }
}
