//! `fastfp sweep`

use std::path::PathBuf;

use super::flags::Flags;
use super::{print, signals};
use crate::error::Result;
use crate::pipeline::{self, group};

/// Compare several resolutions and suggest one, or compare fastFp's thresholds
///
/// It writes the table sweep.tsv and the plots sweep.html, and resumes like any job. Each resolution
/// gets the whole --effort or --time-limit, and `fastfp export DIR --resolution R` gives its partition.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fastfp sweep edges.txt --resolutions 0.5,0.2,0.1,0.05,0.02,0.01
  fastfp sweep edges.txt --objective modularity --resolutions 0.5,1,2,4 --truth teams.csv
  fastfp sweep edges.txt --thresholds 3,5,8,16
  fastfp sweep out/first/graph --thresholds 3,8 --common-neighbours input --out out/sweep")]
pub struct Sweep {
    /// Graph files, a folder of parts, `-` for standard input, a prepared store, or a JOB.toml
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags<{ !(group::SEARCH | group::EXPORT) }>,
}

impl Sweep {
    pub fn execute(self) -> Result<()> {
        let settings = self.flags.job_settings(&self.inputs)?;
        let steps = signals::resumable(|stop| pipeline::sweep_steps(&settings, stop))?;
        print(steps.table(&settings.folder()))
    }
}
