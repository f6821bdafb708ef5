//! Results in the forms that other tools read. Every export streams.

mod communities;
mod disagreements;
mod gexf;
mod kind;
mod ledger;
mod membership;
mod named;
mod pairs;
mod selection;
mod spellings;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::figures::counted;
use crate::context::Context;
use crate::disk;
use crate::error::{Error, Result};
use crate::partition::{self, Output};
use ledger::Ledger;
use selection::Selection;

pub use kind::Export;
pub use selection::Source;

/// Fails if a file is in the way of an export, so that a job can say so before it starts. `written`
/// has the digests of the job's last outputs, which mend a ledger that was lost.
pub fn check_exports(
    exports: &[Export],
    folder: &Path,
    written: &BTreeMap<String, u64>,
) -> Result<()> {
    exports.iter().map(|export| export.file_name()).try_for_each(|name| {
        let mut ledger = Ledger::open(folder)?;
        ledger.claim(&name).or_else(|refusal| {
            ledger.record(&name, *written.get(&name).ok_or(refusal)?)?;
            ledger.claim(&name)
        })
    })
}

/// Writes each export into `folder`, leaving out the nodes of communities with under `min_size`
/// members, and returns the files' paths.
pub fn export(
    source: &Source,
    exports: &[Export],
    min_size: u32,
    folder: &Path,
    context: &Context,
) -> Result<Vec<PathBuf>> {
    if exports.is_empty() {
        return Ok(Vec::new());
    }
    let kept = partition::sizes(source.labels).partition_point(|&size| size >= min_size) as u32;
    let selection = Selection { source, kept, context };
    let mut ledger = Ledger::open(folder)?;
    for &export in exports {
        if let Export::Subgraph(community) = export
            && community >= kept
        {
            let filter =
                if min_size > 1 { format!(" of {min_size} or more") } else { String::new() };
            return Err(Error::input(format!(
                "cannot export {export}: the result has {}{filter}, numbered from 0",
                counted(kept.into(), "community", "communities"),
            )));
        }
        if export == Export::ThresholdGraph && source.graph.weights().is_some() {
            return Err(Error::input(format!(
                "cannot export {export} of a graph with weights: it is fastFp's, which knows none"
            )));
        }
        ledger.claim(&export.file_name())?;
    }
    disk::create_folder(folder)?;
    let write = |export: &Export| {
        let path = folder.join(export.file_name());
        let mut output = Output::create(&path)?;
        match *export {
            Export::Csv => membership::csv(&selection, &mut output),
            Export::Parquet => membership::parquet(&selection, &mut output),
            Export::Snap => communities::lines(&selection, &mut output),
            Export::Table => communities::table(&selection, &mut output),
            Export::ThresholdGraph => pairs::threshold_graph(&selection, &mut output),
            Export::Edits => pairs::edits(&selection, &mut output),
            Export::Disagreements => disagreements::table(&selection, &mut output),
            Export::Gexf => gexf::graph(&selection, &mut output),
            Export::Subgraph(community) => pairs::subgraph(&selection, community, &mut output),
        }?;
        ledger.record(&export.file_name(), output.digest()?)?;
        output.commit().map(|()| path)
    };
    exports.iter().map(write).collect()
}

#[cfg(test)]
mod tests;
