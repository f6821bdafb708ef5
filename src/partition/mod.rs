//! Which community is each node in, and how good is that?
//!
//! A partition is its labels: one `u32` a node, each below the number of nodes.

mod labels;
mod measure;

pub use labels::{canonical, sizes};
pub use measure::{Measures, WINDOW_BYTES, measure, pairs};
