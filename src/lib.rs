//! Finds communities in graphs too big for memory by maximising Fortunato's performance.
//!
//! Performance (fp) is the share of node pairs that a partition gets right: adjacent and together,
//! or neither. The pairs that it gets wrong are its *edits*, so this is also cluster editing.
//!
//! [`cluster`] works on edges that you hold in memory, and [`Graph`] adds weights, starting labels
//! and a way to [`Stop`]. [`run`] is `fastfp run`: it works from files within a memory budget, and
//! resumes where it was stopped. All take [`Settings`], which can also name a listener for
//! progress and warnings.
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
//!
//! # In your process
//!
//! Each call starts its own threads, and they have ended when it returns. No call uses rayon's
//! global pool, or sets a signal handler, a panic hook or an option of the allocator. So calls may
//! run on several threads at once, and after a fork.
//!
//! Stops, failed reads and malformed Parquet files unwind to the call, which returns them as an
//! [`Error`]. That needs `panic = "unwind"`, the default: under `panic = "abort"` they can end the
//! process. Your panic hook sees none of them but a panic of the Parquet reader.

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
pub use {input::fuzzing, partition::fuzz_partition};

#[doc(hidden)]
pub use pipeline::bindings;

pub use error::{Error, ErrorKind, Result};
pub use partition::Model;
pub use pipeline::{
    Algorithm, Communities, Event, Graph, Outcome, Progress, Score, Settings, Stop, Sweep,
    SweepStep, cluster, run, sweep,
};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
mod manual {}
