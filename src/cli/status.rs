//! `fastfp status`

use std::path::PathBuf;

use super::flags::job_folder;
use super::print;
use crate::error::Result;
use crate::pipeline;

/// Show how far a running or stopped job has come
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  fastfp status out/first\n  fastfp status night.toml --json")]
pub struct Status {
    /// The job's folder, or its JOB.toml
    job: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Status {
    pub fn execute(self) -> Result<()> {
        print(pipeline::status(&job_folder(&self.job)?, self.json)?)
    }
}
