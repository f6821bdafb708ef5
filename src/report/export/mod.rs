//! Results in the forms that other tools read. Every export streams.

mod communities;
mod disagreements;
mod gexf;
mod kind;
mod ledger;
mod membership;
mod named;
mod pairs;
mod spellings;

use std::path::{Path, PathBuf};

use super::figures::counted;
use super::walk::for_each_piece;
use crate::context::Context;
use crate::disk;
use crate::error::{Error, Result};
use crate::graph::{Graph, Node, Weight};
use crate::partition::{self, Members, Objective, Output};
use crate::store::Store;
use ledger::Ledger;

pub use kind::Export;

/// A finished job's result.
pub struct Source<'a> {
    pub store: &'a Store,
    pub graph: &'a Graph,
    /// Canonical.
    pub labels: &'a [u32],
    pub objective: Objective,
    pub threshold: u64,
    /// The peel's scratch folder, if `--spill full` kept the threshold graph there.
    pub kept_pairs: Option<&'a Path>,
}

/// Fails if a file is in the way of an export, so that a job can say so before it starts.
pub fn check_exports(exports: &[Export], folder: &Path) -> Result<()> {
    exports.iter().try_for_each(|export| Ledger::open(folder)?.claim(&export.file_name()))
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

/// The part of a result to export: its first `kept` communities, which are the largest.
struct Selection<'a> {
    source: &'a Source<'a>,
    kept: u32,
    context: &'a Context,
}

impl Selection<'_> {
    fn has(&self, node: Node) -> bool {
        self.source.labels[node as usize] < self.kept
    }

    fn nodes(&self) -> impl Iterator<Item = Node> + Clone {
        super::walk::members(self.source.labels, |label| label < self.kept)
    }

    /// Starts a pass over the nodes, to be followed by [`Selection::reach`].
    fn begin(&self, task: &'static str) {
        self.context.progress().begin(task, "nodes", 0, Some(self.source.labels.len() as u64));
    }

    fn reach(&self, node: Node) -> Result<()> {
        self.context.progress().set(node.into());
        self.context.check_stop()
    }

    /// Visits the edges from these rising nodes to larger ones that are selected.
    fn for_each_edge(
        &self,
        nodes: impl Iterator<Item = Node> + Clone,
        mut visit: impl FnMut([Node; 2], Weight) -> Result<()>,
    ) -> Result<()> {
        for_each_piece(self.source.graph, nodes, self.context, |node, neighbours, weights| {
            let arcs = neighbours.iter().zip(weights);
            arcs.filter(|&(&other, _)| other > node && self.has(other))
                .try_for_each(|(&other, &weight)| visit([node, other], weight))?;
            self.reach(node)
        })
    }

    fn members(&self) -> Members {
        Members::of_first(self.source.labels, self.kept)
    }
}

#[cfg(test)]
mod tests;
