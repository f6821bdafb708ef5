//! Offers each node its best move, at 10 bytes a node, with the same outcome on any threads.
//!
//! `pass` goes over the nodes. `proposals` weighs many at once, `choice` finds one node's best
//! community from its `label_counts`, and `acceptance` decides. `workspace` holds the lists.

pub mod acceptance;
mod choice;
#[cfg(target_arch = "x86_64")]
mod choice_avx2;
mod label_counts;
pub mod pass;
mod proposals;
pub mod workspace;
