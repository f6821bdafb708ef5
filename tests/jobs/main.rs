//! Jobs as a user meets them, through the real programs.

#[path = "../common/mod.rs"]
mod common;

mod clusters;
mod commands;
mod documented;
mod folders;
mod library;
mod memory;
mod nights;
mod objectives;
mod reruns;
mod rescues;
mod results;
mod signals;
mod starts;
mod sweeps;
mod weighted_stores;
mod weights;

// These make jobs fail through FASTFP_FAIL_AT, which only debug builds have.
#[cfg(debug_assertions)]
mod failures;
#[cfg(debug_assertions)]
mod format_v1;
