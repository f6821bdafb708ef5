//! What a run maximises: over the pairs in one community, the sum of `w(u, v) - R a(u) a(v)`.

use serde::{Deserialize, Serialize};

/// The kind of objective: what the size `a` of a node is, and how `R` follows from the resolution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Model {
    /// The constant Potts model: every size is 1, and `R` is the resolution.
    Potts,
    /// Newman's modularity: a size is the weighted degree, and `R` is the resolution over their sum.
    Modularity,
}

impl Model {
    /// As the `objective` setting spells it.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Potts => "potts",
            Self::Modularity => "modularity",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Objective {
    pub model: Model,
    /// For potts, in the user's unit of weight.
    pub resolution: f64,
}

impl Objective {
    /// Fortunato's performance, on a graph without weights.
    pub const FP: Self = Self { model: Model::Potts, resolution: 0.5 };
}
