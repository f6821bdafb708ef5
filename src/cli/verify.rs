//! `fastfp verify`

use std::path::PathBuf;

use super::flags::{Flags, job_folder};
use super::print;
use crate::error::Result;
use crate::pipeline::{self, group};

/// Check every file of a store or a job's folder, and rescore the result
///
/// It changes nothing. Damage is named, with exit status 1.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  fastfp verify out/first\n  fastfp verify out/first/graph")]
pub struct Verify {
    /// A job's folder or JOB.toml, or a prepared store
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    flags: Flags<{ group::RESOURCES }>,
}

impl Verify {
    pub fn execute(self) -> Result<()> {
        print(pipeline::verify(&job_folder(&self.folder)?, &self.flags.settings(&[])?)?)
    }
}
