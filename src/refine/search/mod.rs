//! The search: cycle after cycle makes a candidate, and crossover takes what is better in it.
//!
//! | step | file |
//! |---|---|
//! | how much searching is left | `allowance` |
//! | how many chains there is room for | `resources` |
//! | several chains at once, which pool their best | `portfolio` |
//! | one chain of cycles, and its best partition | `chain` |
//! | which kind of cycle comes next | `yields` |
//! | its settings | `plan` |
//! | one cycle: up the levels by grouping, down them by annealing | `cycle` |
//! | the sweeps on one level | `sweeps` |
//! | changes to whole groups before annealing | `perturb` |

mod allowance;
mod chain;
mod cycle;
mod perturb;
mod plan;
mod portfolio;
mod resources;
mod sweeps;
mod yields;

pub use allowance::Allowance;
pub use portfolio::Portfolio;
pub use resources::{chain_bytes, portfolio_size};
