//! `fastfp man`

use std::path::PathBuf;

use super::programs;
use crate::disk;
use crate::error::{Error, Result};

/// Write a man page for each program and subcommand
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fastfp man ~/.local/share/man/man1")]
pub struct Man {
    /// The folder to write them to
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Man {
    pub fn execute(self) -> Result<()> {
        disk::create_folder(&self.folder)?;
        let written = programs()
            .into_iter()
            .try_for_each(|program| clap_mangen::generate_to(program, &self.folder));
        written.map_err(|cause| Error::io("write man pages to", &self.folder, cause))
    }
}
