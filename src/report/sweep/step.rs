//! What a sweep knows of one resolution.

use crate::partition::{Agreement, Likeness, Measures, Quality};

#[derive(Clone, Copy, Debug, Default)]
pub struct ResolutionStep {
    pub quality: Quality,
    pub measures: Measures,
    pub median_size: u64,
    /// To the step before, which the first step lacks.
    pub likeness: Option<Likeness>,
    pub truth: Option<Agreement>,
    pub seconds: f64,
}

/// The greatest size such that half of the nodes are in communities at least that large. The
/// median over communities would be 1 or 2 for nearly any partition.
pub fn median_size(mut sizes: Vec<u32>) -> u64 {
    sizes.sort_unstable();
    let (nodes, mut seen) = (sizes.iter().copied().map(u64::from).sum::<u64>(), 0);
    let reaches_half = |&size: &u64| {
        seen += size;
        2 * seen >= nodes
    };
    sizes.into_iter().rev().map(u64::from).find(reaches_half).unwrap_or(0)
}
