//! `fastfp status`

use std::path::PathBuf;

use super::print;
use crate::error::Result;
use crate::pipeline;

/// Show how far a running or stopped job has come
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fastfp status out/first")]
pub struct Status {
    /// The job's folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Status {
    pub fn execute(self) -> Result<()> {
        print(pipeline::status(&self.folder)?)
    }
}
