//! What are the paper's communities? Weigh pairs, peel them by falling weight, merge by Lemma 1.
//!
//! The results are exact, so the batches, budgets and threads in here affect only the speed.

mod admission;
mod commons;
mod covers;
mod hubs;
mod inner_edges;
mod lookahead;
mod marks;
mod merge;
mod neighbourhoods;
mod pair;
mod partners;
mod peel;
mod plan;
mod queue;
mod reach;
mod run;
mod shortlists;
mod state;
#[cfg(test)]
mod tests;
mod triangles;
mod weed;
mod weigh;
mod window;

pub use merge::merge;
pub use peel::{for_each_pair, peel};
pub use triangles::count_triangles;

/// The lowest threshold: below it, every edge and every path of two edges would make a pair.
pub const LOWEST_THRESHOLD: u64 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Params {
    pub threshold: u64,
    pub common_neighbours: CommonNeighbours,
    pub spill: Spill,
}

/// Whose common neighbours join a peeled pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum CommonNeighbours {
    /// Those in the threshold graph, which gives the paper's figures
    #[default]
    Threshold,
    /// Those in the input graph: tighter communities, usually with far fewer edits
    Input,
}

/// How much of the threshold graph is written out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Spill {
    /// Only what the peel can still use
    #[default]
    Pruned,
    /// All of it, and it is kept
    Full,
}
