//! `fastfp completions`

use clap_complete::Shell;

use super::{print, programs};
use crate::error::Result;

/// Print a shell's completions for one of the programs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fastfp completions bash > ~/.local/share/bash-completion/completions/fastfp
  fastfp completions zsh fastfp-prep > ~/.zfunc/_fastfp-prep")]
pub struct Completions {
    /// The shell
    shell: Shell,
    /// The program to complete
    #[arg(default_value = "fastfp", value_parser = ["fastfp", "fastfp-prep", "fastfp-gen"])]
    program: String,
}

impl Completions {
    pub fn execute(self) -> Result<()> {
        let mut script = Vec::new();
        for mut program in programs().into_iter().filter(|found| found.get_name() == self.program) {
            clap_complete::generate(self.shell, &mut program, &self.program, &mut script);
        }
        print(script)
    }
}
