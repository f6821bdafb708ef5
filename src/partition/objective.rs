//! What a run maximises: over the pairs in one community, the sum of `w(u, v) - R a(u) a(v)`.

use serde::{Deserialize, Serialize};

/// The choice of the node sizes `a`, and of how `R` follows from the resolution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Model {
    /// The constant Potts model: every size is 1, and `R` is the resolution.
    Potts,
    /// Newman's modularity: a size is the weighted degree, and `R` is the resolution over their sum.
    Modularity,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Objective {
    pub model: Model,
    /// For potts, in the user's unit of weight.
    pub resolution: f64,
}

impl Objective {
    /// Fortunato's performance, on a graph without weights.
    pub const FP: Self = Self { model: Model::Potts, resolution: 0.5 };
}
