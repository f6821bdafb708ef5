//! `fastfp sweep`

use std::path::PathBuf;

use super::flags::Flags;
use super::{print, signals};
use crate::error::Result;
use crate::pipeline::{self, group};
use crate::report;

/// Run fastFp at several thresholds, and compare the results
///
/// It writes the table sweep.tsv and the plots sweep.html, and resumes like any job.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fastfp sweep edges.txt --thresholds 3,5,8,16
  fastfp sweep out/first/graph --thresholds 3,8 --common-neighbours input --out out/sweep")]
pub struct Sweep {
    /// Graph files, a folder of parts, `-` for standard input, a prepared store, or a JOB.toml
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags<{ !(group::SEARCH | group::REFINE | group::OBJECTIVE | group::EXPORT) }>,
}

impl Sweep {
    pub fn execute(self) -> Result<()> {
        let settings = self.flags.job_settings(&self.inputs)?;
        let rows = signals::resumable(|stop| pipeline::sweep(&settings, stop))?;
        print(report::sweep_table(&rows))
    }
}
