//! Finds communities in graphs too big for memory by maximising Fortunato's performance.

mod error;

mod memory;

mod disk;

mod context;

mod input;

mod graph;

mod store;

mod partition;

mod fastfp;

mod refine;

mod bound;

mod report;

mod pipeline;

mod generate;

#[cfg(test)]
mod testing;

pub use error::{Error, ErrorKind, Result};
#[doc(hidden)]
pub use generate::main as generate_main;
