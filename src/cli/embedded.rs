//! The command line as the Python package enters it, with arguments that are not the process's.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Command, FromArgMatches};

use super::flags::Flags;
use crate::error::{Error, Result};
use crate::generate;
use crate::pipeline::Settings;

/// The whole of the program that the first argument names.
pub fn program(arguments: Vec<OsString>) -> ExitCode {
    match arguments.first().and_then(|name| name.to_str()) {
        Some("fastfp-gen") => generate::main(arguments),
        Some("fastfp-prep") => super::fastfp_prep_with(arguments),
        _ => super::fastfp_with(arguments),
    }
}

/// What a command makes of these inputs, of which one may be a job file, and of any settings' flags.
pub fn job_settings(inputs: &[PathBuf], flags: Vec<OsString>) -> Result<Settings> {
    type All = Flags<{ u16::MAX }>;
    let command = All::augment_args(Command::new("fastfp").no_binary_name(true));
    let flags = command.try_get_matches_from(flags).and_then(|all| All::from_arg_matches(&all));
    flags.map_err(Error::input)?.job_settings(inputs)
}
