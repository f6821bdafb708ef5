//! What runs when, in how much memory, and what is already done?
//!
//! `settings` say what is wanted, and `stages` turns them into a list of stages, each keyed by what
//! it depends on. `runner` does those whose `results` are not on disk. `run`, `sweep` and `cluster`
//! put that between a `store` and their outputs, in a `folder` whose `manifest` says it is finished.

mod budget;
mod cluster;
mod engine;
mod fingerprint;
mod folder;
mod inspect;
mod job;
mod lock;
mod machine;
mod manifest;
mod plan;
mod prepare;
mod results;
mod run;
mod runner;
mod settings;
mod source;
mod stages;
mod survey;
mod sweep;
mod watch;

pub use cluster::{Communities, cluster};
pub use engine::Stop;
pub use inspect::{graph_at, status, verify, with_finished_job};
pub use plan::plan;
pub use prepare::{prepare, with_graph};
pub use run::{Outcome, Score, run, run_job};
pub use settings::{Form, KEYS, Key, Settings, group};
pub use sweep::sweep;

/// Names and values in two columns, for standard output.
pub fn labelled_lines(rows: &[(&str, String)]) -> String {
    rows.iter().map(|(name, value)| format!("{name:<16}{value}\n")).collect()
}
