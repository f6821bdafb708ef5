//! Which graph did the user mean? A folder of shards, with the ids of their nodes.

mod build;
mod id_map;
mod manifest;
mod table;
mod weights;

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::error::Result;
use crate::graph::Graph;
use manifest::Manifest;

pub use build::{Settings, prepare};
pub use id_map::IdLookup;
pub use manifest::{Info, is_store, manifest_file};
pub use table::Names;
pub use weights::{Repeats, WeightInfo, weighted_graph};

/// A prepared graph. Each of its files is checked as it is read.
#[derive(Clone, Debug)]
pub struct Store {
    folder: PathBuf,
    manifest: Manifest,
}

impl Store {
    /// Reads the manifest alone.
    pub fn open(folder: &Path) -> Result<Self> {
        Ok(Self { folder: folder.to_owned(), manifest: Manifest::read(folder)? })
    }

    pub fn info(&self) -> &Info {
        &self.manifest.info
    }

    pub fn graph(&self) -> Result<Graph> {
        Graph::open(&self.folder, &self.manifest.shards).map(|graph| self.with_weights(graph))
    }

    /// For a store that was just verified or written.
    pub fn graph_unchecked(&self) -> Result<Graph> {
        Graph::index(&self.folder, &self.manifest.shards).map(|graph| self.with_weights(graph))
    }

    fn with_weights(&self, graph: Graph) -> Graph {
        match self.info().weights {
            Some(weights) => graph.with_weights(weights.range),
            None => graph,
        }
    }

    /// The user's ids, in node order.
    pub fn ids(&self) -> Result<Names> {
        self.manifest.ids.open(&self.folder)
    }

    /// The nodes' labels in node order, if the input gave any. A node without one has "".
    pub fn labels(&self) -> Result<Option<Names>> {
        self.manifest.labels.as_ref().map(|labels| labels.open(&self.folder)).transpose()
    }

    /// Finds nodes by id, in at most 15 bytes a node.
    pub fn id_lookup(&self) -> Result<IdLookup> {
        IdLookup::read(&self.folder, &self.manifest.ids, self.manifest.whole_numbers)
    }

    /// Checks every file against the manifest.
    pub fn verify(&self) -> Result<()> {
        self.manifest.tables().try_for_each(|table| table.verify(&self.folder))?;
        self.manifest.shards.par_iter().try_for_each(|shard| shard.verify(&self.folder))
    }
}

#[cfg(test)]
mod tests;
