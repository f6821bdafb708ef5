//! Step 1: the weight of a pair.
//!
//! ```text
//! weight(u, v) = 2 k + e + (1 if u and v are adjacent)
//! ```
//!
//! k counts the common neighbours of u and v, and e the edges among those. A *wedge* is a path
//! centre - middle - end, so the pairs of one centre come from grouping its wedges by their ends.
//! Only a thread's scratch space and the hubs' tables are held, and neither grows with the graph.
//!
//! | step | file |
//! |---|---|
//! | list a centre's wedges | `wedges` |
//! | drop the ends that only one wedge reaches | `counting_filter` |
//! | group the rest, which gives k | `partners` |
//! | count e | `inner_edges` |
//! | spare the reading of the longest lists | `hubs`, `shortlists`, `covers` |

mod counting_filter;
mod covers;
pub mod hubs;
mod inner_edges;
pub mod partners;
mod shortlists;
pub mod wedges;

/// The least weight that is computed: below it, every edge and every wedge would make a pair.
pub const LOWEST_THRESHOLD: u64 = 3;
/// A weight is at most twice the nodes plus the edges, and no store holds 2^55 edges.
pub const HEAVIEST: u64 = (1 << 56) - 1;

/// The weight of two nodes with so many `common` neighbours, and `inner_edges` among those.
#[inline(always)]
pub fn weight(common: u32, inner_edges: u64, adjacent: bool) -> u64 {
    2 * u64::from(common) + inner_edges + u64::from(adjacent)
}
