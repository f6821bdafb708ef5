//! The edges that a partition goes against.
//!
//! An edge above the cut-off speaks for keeping its ends together, and one below it for keeping them
//! apart. Going against it costs its distance from the cut-off. For potts the cut-off is the
//! resolution, and the costs add up to the disagreement once the pairs that are together without an
//! edge are counted as edges of weight 0. Modularity has no cut-off for a pair, and takes 0.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Buffer, Graph, Node, Weight, WeightRange};
use crate::partition::{self, Model, Objective};

/// They are ordered by falling cost, then by their ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Disagreement {
    /// Of the cost in units. The bits of positive numbers rise as the numbers do.
    cost_bits: Reverse<u64>,
    /// The smaller first.
    pub ends: [Node; 2],
    pub weight: Weight,
}

impl Disagreement {
    /// Bytes that sort in the same order.
    pub fn to_bytes(self) -> [[u8; 8]; 3] {
        let ends = u64::from(self.ends[0]) << 32 | u64::from(self.ends[1]);
        [!self.cost_bits.0, ends, self.weight as u64].map(u64::to_be_bytes)
    }

    pub fn from_bytes(bytes: &[u8]) -> Self {
        let [cost, ends, weight] =
            bytemuck::pod_read_unaligned::<[u64; 3]>(bytes).map(u64::from_be);
        let ends = [(ends >> 32) as Node, ends as Node];
        Self { cost_bits: Reverse(!cost), ends, weight: weight as Weight }
    }
}

#[derive(Clone, Copy)]
pub struct CutOff {
    pub range: WeightRange,
    units: f64,
}

impl CutOff {
    pub fn of(graph: &Graph, objective: Objective) -> Self {
        let range = graph.weights().copied().unwrap_or(WeightRange::of(1.0, [1].into_iter()));
        let resolution = if objective.model == Model::Potts { objective.resolution } else { 0.0 };
        let units = resolution / range.unit;
        // An edge of 0.3 is not above a resolution of 0.3, whatever the division's last bit.
        let is_whole = (units - units.round()).abs() <= units * 1e-15;
        Self { range, units: if is_whole { units.round() } else { units } }
    }

    /// In the user's unit. It is also the cost of a pair that is together without an edge.
    pub fn value(&self) -> f64 {
        self.range.scaled(self.units)
    }

    pub fn cost(&self, edge: &Disagreement) -> f64 {
        self.range.scaled(f64::from_bits(edge.cost_bits.0))
    }

    /// `Some` if the labels go against this edge.
    #[inline]
    pub fn against(&self, ends: [Node; 2], weight: Weight, labels: &[u32]) -> Option<Disagreement> {
        let excess = weight as f64 - self.units;
        let together = labels[ends[0] as usize] == labels[ends[1] as usize];
        let cost = if together { -excess } else { excess };
        (cost > 0.0).then_some(Disagreement { cost_bits: Reverse(cost.to_bits()), ends, weight })
    }

    /// The first `count` disagreements, from one pass on all threads.
    pub fn heaviest(
        &self,
        count: usize,
        graph: &Graph,
        labels: &[u32],
        context: &Context,
    ) -> Result<Vec<Disagreement>> {
        let heaps = partition::scan(
            graph,
            context,
            |kept: &mut BinaryHeap<Disagreement>, lists, nodes| {
                let mut buffer = Buffer::default();
                for node in nodes {
                    lists.visit_arcs(node, &mut buffer, |neighbours, weights| {
                        let last = kept.peek().filter(|_| kept.len() == count);
                        let least = last.map_or(0.0, |last| f64::from_bits(last.cost_bits.0));
                        // Most edges are too light to matter, which spares a look at their labels.
                        let arcs = neighbours.iter().zip(weights).filter(|&(&other, &weight)| {
                            other > node && (weight as f64 - self.units).abs() >= least
                        });
                        for (&other, &weight) in arcs {
                            kept.extend(self.against([node, other], weight, labels));
                            if kept.len() > count {
                                kept.pop();
                            }
                        }
                    });
                }
            },
        )?;
        let mut all: Vec<_> = heaps.iter().flat_map(|kept| kept.iter().copied()).collect();
        all.sort_unstable();
        all.truncate(count);
        Ok(all)
    }
}
