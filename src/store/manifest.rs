//! The file that makes a folder a store. It is written last and removed first.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::table::Table;
use super::weights::WeightInfo;
use crate::disk::{self, AtomicFile, Kind, Writer};
use crate::error::{Error, Result};
use crate::graph::ShardInfo;

const STORE: Kind = Kind(*b"STOR");
const MANIFEST_FILE: &str = "store.ffp";
pub const IDS_FILE: &str = "ids.ffp";
pub const LABELS_FILE: &str = "labels.ffp";

pub fn shard_file(index: usize) -> String {
    format!("shard-{index:05}.ffp")
}

/// What a store holds, and what was dropped on the way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Info {
    pub nodes: u32,
    pub edges: u64,
    pub self_loops: u64,
    /// Edges that repeat an earlier one, in either direction.
    pub duplicate_edges: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weights: Option<WeightInfo>,
    /// The size of the shards and tables.
    pub bytes: u64,
    /// Identifies the graph with its ids and weights, however they were written and prepared.
    pub digest: u64,
    /// The caller's fingerprint of the input.
    pub source: String,
    /// How the input was understood, in one line.
    pub understood: String,
    pub notices: Vec<String>,
    pub warnings: Vec<String>,
}

impl Info {
    pub fn bits_per_edge(&self) -> Option<f64> {
        (self.edges > 0).then(|| 8.0 * self.bytes as f64 / self.edges as f64)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub info: Info,
    /// Every id is a whole number, so `7.0` means `7`.
    pub whole_numbers: bool,
    pub ids: Table,
    pub labels: Option<Table>,
    pub shards: Vec<ShardInfo>,
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Self> {
        if !is_store(folder) {
            return Err(Error::input(format!(
                "{} is not a finished store, as it has no {MANIFEST_FILE}; make one with fastfp-prep",
                folder.display()
            )));
        }
        disk::read_json(&folder.join(MANIFEST_FILE), STORE)
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let header = STORE.header_of_graph(self.info.weights.is_some());
        let mut writer = Writer::with_header(&folder.join(MANIFEST_FILE), header)?;
        writer.put_json(self)?;
        writer.finish().map(drop)
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        std::iter::once(&self.ids).chain(&self.labels)
    }
}

/// Whether `path` is a folder whose store was finished.
pub fn is_store(path: &Path) -> bool {
    manifest_file(path).is_file()
}

pub fn manifest_file(folder: &Path) -> PathBuf {
    folder.join(MANIFEST_FILE)
}

/// Makes way for a new store, which has so many shards as yet and perhaps its labels. Unmakes the
/// folder's old store, then removes all other shards and labels.
pub fn retire(folder: &Path, shards: usize, labels: bool) -> Result<()> {
    if is_store(folder) {
        disk::remove_file(&folder.join(MANIFEST_FILE))?;
        disk::sync(folder)?;
    }
    let entries = std::fs::read_dir(folder).map_err(|cause| Error::io("list", folder, cause))?;
    for entry in entries.flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let name = name.strip_suffix(AtomicFile::PARTIAL_SUFFIX).unwrap_or(&name);
        if name == LABELS_FILE && !labels || shard_index(name).is_some_and(|at| at >= shards) {
            disk::remove_file(&entry.path())?;
        }
    }
    Ok(())
}

fn shard_index(name: &str) -> Option<usize> {
    let index = name.strip_prefix("shard-")?.strip_suffix(".ffp")?.parse().ok()?;
    (shard_file(index) == name).then_some(index)
}
