//! What every kernel of [`choice`](super::choice) is asked, in the same lanes.

use crate::refine::Label;

/// The most lanes that are weighed at once.
pub const LANES: usize = 64;

/// What one node asks of the communities around it.
#[derive(Clone, Copy, Debug)]
pub struct Query {
    pub source: Label,
    /// `R` times the node's size.
    pub cost: f32,
    /// It may take only so many labels from this one on.
    pub first_allowed: Label,
    pub allowed: u32,
    /// Random bits, which break ties.
    pub salt: u32,
}

/// The bits of a rank that hold its lane.
pub const LANE_MASK: i32 = LANES as i32 - 1;
