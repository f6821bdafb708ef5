//! Simulated annealing from the best partition, which only crossover changes. 14 bytes a node.
//!
//! A `portfolio` of one or more `search`es runs `cycle`s until its `allowance` is spent.

pub mod allowance;
mod cycle;
pub mod portfolio;
mod search;
