//! What is exported: a result, and the part of it that is wanted.

use std::path::Path;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, Node, Weight};
use crate::partition::{Members, Objective};
use crate::report::walk::{for_each_piece, members};
use crate::store::Store;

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

/// The part of a result to export: its first `kept` communities, which are the largest.
pub struct Selection<'a> {
    pub source: &'a Source<'a>,
    pub kept: u32,
    pub context: &'a Context,
}

impl Selection<'_> {
    pub fn has(&self, node: Node) -> bool {
        self.source.labels[node as usize] < self.kept
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> + Clone {
        members(self.source.labels, |label| label < self.kept)
    }

    /// Starts a pass over the nodes, to be followed by [`Selection::reach`].
    pub fn begin(&self, task: &'static str) {
        self.context.progress().begin(task, "nodes", 0, Some(self.source.labels.len() as u64));
    }

    pub fn reach(&self, node: Node) -> Result<()> {
        self.context.progress().set(node.into());
        self.context.check_stop()
    }

    /// Visits the edges from these rising nodes to larger ones that are selected.
    pub fn for_each_edge(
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

    pub fn members(&self) -> Members {
        Members::of_first(self.source.labels, self.kept)
    }
}
