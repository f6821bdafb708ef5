//! What runs when, in how much memory, and what is already done?
//!
//! Invariant: the budget, the threads, stops and kills change how a job gets to its result, and
//! never the result. The pipeline itself holds the graph's index, 8 bytes a node, and one stage's
//! result on its way to the next. A module imports only from those above it:
//!
//! | step | module |
//! |---|---|
//! | what is wanted, and who listens | `event`, `settings` |
//! | what the machine has, and each stage's share of it | `machine`, `budget` |
//! | the log, the progress and the way to stop | `watch`, `engine` |
//! | what a job has left on disk, and how to know it again | `fingerprint`, `folder` |
//! | what the input is, and how big | `source`, `survey` |
//! | the stages that are still to do, and doing them | `stages` |
//! | what a folder records, read from outside | `recorded` |
//! | a run's outputs, and what they take the place of | `outputs`, `replaced` |
//! | the commands that compute | `job`, `run`, `sweep`, `cluster` |
//! | the commands that look | `plan`, `inspect` |
//! | the same for the Python package | `bindings` |

pub mod bindings;
mod budget;
mod cluster;
mod engine;
mod event;
mod fingerprint;
mod folder;
mod inspect;
mod job;
mod machine;
mod outputs;
mod plan;
mod recorded;
mod replaced;
mod run;
mod settings;
mod source;
mod stages;
mod survey;
mod sweep;
mod watch;

pub use cluster::{Communities, Graph, cluster};
pub use engine::Stop;
pub use event::{Event, Progress};
pub use folder::{REPORT, is_job_folder};
pub use inspect::{Purpose, graph_at, status, verify, with_result};
pub use plan::plan;
pub use run::{Outcome, Score, run, run_job};
pub use settings::{Algorithm, Form, KEYS, Key, Settings, Word, group};
pub use stages::{prepare, with_graph};
pub use survey::preview;
pub use sweep::{Sweep, SweepStep, sweep, sweep_steps};
