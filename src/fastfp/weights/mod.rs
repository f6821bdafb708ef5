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
//! | a centre's partners and their weights | `weigher`, `centre`, `partner` |
//! | k: group its wedges by their ends | `wedges`, `ends`, `dense` |
//! | e: from a matrix of bits that the same wedges fill | `matrix` |
//! | e for a hub, whose matrix would be too large | `inner_edges` |
//! | reading little of the longest lists | `scope`, `hubs`, `shortlists`, `covers` |

mod centre;
mod covers;
mod dense;
mod ends;
pub mod hubs;
mod inner_edges;
mod matrix;
mod partner;
pub mod scope;
mod shortlists;
mod wedges;
pub mod weigher;

/// The least weight that is computed: below it, every edge and every wedge would make a pair.
pub const LOWEST_THRESHOLD: u64 = 3;
/// A weight is at most twice the nodes plus the edges, and no store holds 2^55 edges.
pub const HEAVIEST: u64 = (1 << 56) - 1;

/// The weight of two nodes with so many `common` neighbours, and `inner_edges` among those.
#[inline(always)]
pub fn weight(common: u32, inner_edges: u64, adjacent: bool) -> u64 {
    2 * u64::from(common) + inner_edges + u64::from(adjacent)
}
