//! `fastfp export`

use std::path::PathBuf;

use super::flags::{Flags, job_folder};
use super::{print, signals};
use crate::error::Result;
use crate::pipeline::{self, Purpose, Settings, group};
use crate::report;

/// Write a job's result in the forms that other tools read
///
/// It prints the files' paths, and replaces only files that an earlier export wrote.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fastfp export out/first csv table --min-size 3
  fastfp export out/first subgraph-0 --out gephi
  fastfp export night.toml --partial parquet
  fastfp export out/sweep csv --resolution 0.1")]
pub struct Export {
    /// The job's folder, or its JOB.toml
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// What to write
    ///
    /// csv              each node's community, safe to open in a spreadsheet
    /// parquet          the same in Parquet
    /// snap             one community a line
    /// table            each community's size, inner edges, density, cut edges and any weights
    /// gexf             the graph and its communities for Gephi, with ids intact
    /// threshold-graph  fastFp's pairs, with their weights
    /// edits            the edges to add or delete, in PACE's format
    /// disagreements    the pairs that the result goes against, costliest first
    /// subgraph-N       the edges inside community N
    #[arg(required = true, value_name = "KIND", value_delimiter = ',', verbatim_doc_comment)]
    exports: Vec<report::Export>,
    /// Leave out the nodes of communities with fewer members
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    min_size: u32,
    /// Take the best partition so far of a job that is running or stopped
    #[arg(long)]
    partial: bool,
    /// The step to export, if the job is a sweep
    #[arg(long, value_name = "R")]
    resolution: Option<f64>,
    /// The folder to write to [default: exports, or exports/resolution-R, in the job's folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags<{ group::RESOURCES }>,
}

impl Export {
    pub fn execute(self) -> Result<()> {
        let resources = Settings { resolution: self.resolution, ..self.flags.settings(&[])? };
        // Apart from the job's own outputs, which `verify` holds to the job's settings.
        let folder = job_folder(&self.folder)?;
        let mut usual = folder.join("exports");
        usual.extend(self.resolution.map(|value| format!("resolution-{value}")));
        let out = &self.out.unwrap_or(usual);
        let purpose = if self.partial { Purpose::ExportPartial } else { Purpose::Export };
        let paths = signals::stoppable(|stop| {
            pipeline::with_result(&folder, purpose, &resources, stop, |source, _, context| {
                report::export(source, &self.exports, self.min_size, out, context)
            })
        })?;
        print(paths.iter().map(|path| format!("{}\n", path.display())).collect::<String>())
    }
}
