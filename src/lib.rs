//! Finds communities in graphs too big for memory by maximising Fortunato's performance.
//!
//! Performance (fp) is the share of node pairs that a partition gets right: adjacent and together,
//! or neither. The pairs that it gets wrong are its *edits*, so this is also cluster editing.
//!
//! [`cluster`] works on edges that you hold in memory. [`run`] is `fastfp run`: it works from files
//! within a memory budget, and resumes where it was stopped. Both take [`Settings`].
//!
//! ```
//! use fastfp::{Settings, Stop};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! let settings = Settings::new().input("examples/karate.txt").out(folder.path());
//! let outcome = fastfp::run(&settings.set("memory", "64MiB")?, &Stop::new())?;
//! assert_eq!(outcome.score.edits, 50);
//! assert!(outcome.folder.join("communities.tsv").exists());
//! # Ok::<(), fastfp::Error>(())
//! ```

#![warn(missing_docs)]

mod error;

mod memory;

mod split_mix;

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

#[doc(hidden)]
pub mod cli;

#[cfg(test)]
mod testing;

#[cfg(fuzzing)]
pub use input::fuzzing;

pub use error::{Error, ErrorKind, Result};
pub use partition::Model;
pub use pipeline::{Communities, Outcome, Score, Settings, Stop, cluster, run};
