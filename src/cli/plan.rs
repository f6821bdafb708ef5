//! `fastfp plan`

use std::path::PathBuf;

use super::flags::Flags;
use super::print;
use crate::error::Result;
use crate::pipeline::{self, group};

/// Say what a job needs in memory and disk, and what is free
///
/// It takes the arguments of `fastfp run` and writes nothing. A graph that is not prepared yet is
/// read once, to count its nodes and edges.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fastfp plan edges.txt.gz --memory 256MiB
  fastfp plan night.toml")]
pub struct Plan {
    /// Graph files, a folder of parts, `-` for standard input, a prepared store, or a JOB.toml
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags<{ !group::SWEEP }>,
}

impl Plan {
    pub fn execute(self) -> Result<()> {
        let (text, fits) = pipeline::plan(&self.flags.job_settings(&self.inputs)?)?;
        print(text).and(fits)
    }
}
