//! `fastfp-prep`

use std::path::PathBuf;

use super::flags::Flags;
use super::{print, signals};
use crate::error::Result;
use crate::pipeline::{self, group};
use crate::report::figures::{bytes, count};
use crate::report::labelled_lines;

/// Prepare a graph as a store, which any number of fastfp jobs can share
///
/// Running the same command again resumes it, or does nothing if it is done.
#[derive(clap::Parser)]
#[command(
    name = "fastfp-prep",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  fastfp-prep edges.txt.gz --out stores/edges
  fastfp-prep parts/ --columns from,to --memory 1GiB --out stores/parts"
)]
pub struct Prep {
    /// Graph files, a folder of parts, or `-` for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The folder of the store
    #[arg(long, value_name = "STORE")]
    out: PathBuf,
    #[command(flatten)]
    flags: Flags<{ group::READING | group::RESOURCES | group::CHECKPOINTS }>,
}

impl Prep {
    pub fn execute(self) -> Result<()> {
        let settings = self.flags.settings(&self.inputs)?;
        let info = signals::resumable(|stop| pipeline::prepare(&settings, &self.out, stop))?;
        let bits = info.bits_per_edge().map_or("undefined".to_owned(), |bits| format!("{bits:.1}"));
        let repeats = if info.weights.is_some() { " folded" } else { " dropped" };
        let mut lines = vec![
            ("nodes", count(info.nodes.into())),
            ("edges", count(info.edges)),
            ("self-loops", count(info.self_loops) + " dropped"),
            ("repeated edges", count(info.duplicate_edges) + repeats),
            ("store", bytes(info.bytes)),
            ("bits per edge", bits),
        ];
        lines.extend(info.weights.map(|weights| ("weights", weights.range.to_string())));
        print(labelled_lines(&lines))
    }
}
