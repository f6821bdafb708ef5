//! `fastfp run`

use std::path::PathBuf;

use super::flags::Flags;
use super::{print, signals};
use crate::error::Result;
use crate::pipeline::{self, REPORT, group};
use crate::report;

/// Find a graph's communities, or resume doing so
///
/// Running the same command again resumes the job, or does nothing if it is done.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fastfp run edges.txt.gz --out out/first
  fastfp run edges.csv --columns payer,payee --bound --export csv
  fastfp run edges.txt --objective modularity
  fastfp run edges.txt --algorithm fastfp --threshold 8
  fastfp run night.toml --time-limit 8h --memory 2GiB
  fastfp run out/one/graph --start out/one --start out/two --out out/both")]
pub struct Run {
    /// Graph files, a folder of parts, `-` for standard input, a prepared store, or a JOB.toml
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags<{ !group::SWEEP }>,
}

impl Run {
    pub fn execute(self) -> Result<()> {
        let settings = self.flags.job_settings(&self.inputs)?;
        let summary = signals::resumable(|stop| pipeline::run_job(&settings, stop))?;
        let (table, page) = (report::closing_table(&summary), settings.folder().join(REPORT));
        print(format!("{table}The report is in {}\n", page.display()))
    }
}
