//! What did the user type? One file a subcommand.

mod completions;
mod embedded;
mod export;
mod flags;
mod inspect;
mod manual;
mod plan;
mod prep;
mod run;
mod score;
mod signals;
mod status;
mod sweep;
mod verify;

use std::env::args_os;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{Error, ErrorKind, Result};
use crate::{generate, input, memory};

pub use embedded::{job_settings, program};

/// Finds communities in graphs too big for memory by maximising Fortunato's performance (fp)
#[derive(Parser)]
#[command(
    name = "fastfp",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  fastfp run edges.txt --out out/first
  fastfp run night.toml
  fastfp status out/first

Exit status:
  0 done, 1 failed, 2 bad usage, settings or input, 130 or 143 stopped by a signal and resumable"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Score(score::Score),
    Inspect(inspect::Inspect),
    Plan(plan::Plan),
    Status(status::Status),
    Verify(verify::Verify),
    Export(export::Export),
    Sweep(sweep::Sweep),
    Completions(completions::Completions),
    Man(manual::Man),
}

/// The whole of the `fastfp` program.
pub fn fastfp() -> ExitCode {
    fastfp_with(args_os().collect())
}

fn fastfp_with(arguments: Vec<OsString>) -> ExitCode {
    set_up_process();
    exit(match Cli::parse_from(arguments).command {
        Command::Run(run) => run.execute(),
        Command::Score(score) => score.execute(),
        Command::Inspect(inspect) => inspect.execute(),
        Command::Plan(plan) => plan.execute(),
        Command::Status(status) => status.execute(),
        Command::Verify(verify) => verify.execute(),
        Command::Export(export) => export.execute(),
        Command::Sweep(sweep) => sweep.execute(),
        Command::Completions(completions) => completions.execute(),
        Command::Man(man) => man.execute(),
    })
}

/// The whole of the `fastfp-prep` program.
pub fn fastfp_prep() -> ExitCode {
    fastfp_prep_with(args_os().collect())
}

fn fastfp_prep_with(arguments: Vec<OsString>) -> ExitCode {
    set_up_process();
    exit(prep::Prep::parse_from(arguments).execute())
}

/// The whole of the `fastfp-gen` program.
pub fn fastfp_gen() -> ExitCode {
    generate::main(args_os().collect())
}

/// What the library leaves alone, as it holds for the whole process.
fn set_up_process() {
    input::silence_caught_panics();
    memory::return_large_blocks_eagerly();
}

/// The definitions of the installed programs.
fn programs() -> [clap::Command; 3] {
    [Cli::command(), prep::Prep::command(), generate::Arguments::command()]
}

fn exit(outcome: Result<()>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    let (prefix, status) = match error.kind() {
        ErrorKind::Input => ("error: ", 2),
        ErrorKind::Io | ErrorKind::Damaged => ("error: ", 1),
        ErrorKind::Stopped => ("", signals::exit_status()),
    };
    let _ = writeln!(io::stderr(), "{prefix}{error}");
    ExitCode::from(status)
}

/// Writes a result to standard output. A reader that has gone away is no failure.
fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
        Err(cause) if ![Some(libc::EPIPE), Some(libc::EIO)].contains(&cause.raw_os_error()) => {
            Err(Error::io("write to", Path::new("standard output"), cause))
        }
        _ => Ok(()),
    }
}
