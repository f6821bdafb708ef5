//! Step 2: the threshold graph, which is every pair with `weight >= threshold`, heaviest first.
//!
//! It can be a hundred times the size of the graph, but the peel uses only pairs of two free nodes.
//! So pairs are listed as late as possible, under this invariant. A pair of two free nodes
//!
//! - is in the queue, or
//! - comes after a marked pair of one of its ends, which is in the queue, or
//! - has an end that waits for admission, and so comes after the admission's frontier.
//!
//! The order of admission takes 4 bytes a node. The queue spills what passes its allowance.
//!
//! | step | file |
//! |---|---|
//! | the order of pairs | `pair` |
//! | when a node is first weighed | `admission` |
//! | which of its pairs are listed | `listing` |
//! | where they wait | `queue`, `run` |

pub mod admission;
pub mod listing;
pub mod pair;
pub mod queue;
pub mod run;
