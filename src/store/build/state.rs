//! How far a store has been built: all that a checkpoint holds.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::buckets::Bucket;
use super::census::Census;
use super::misread;
use super::shards::Shards;
use crate::disk::{Run, SpillId};
use crate::graph::WeightRange;
use crate::input::{Notes, Position};
use crate::store::manifest::{Info, Manifest};
use crate::store::table::Table;
use crate::store::weights::{Folding, WeightCensus, WeightInfo};

/// The fields are in the order in which they are filled.
#[derive(Default, Serialize, Deserialize)]
pub struct State {
    pub source: String,
    pub position: Option<Position>,
    pub census: Census,
    /// The parser's spills that are yet to be scattered.
    pub parsed: VecDeque<SpillId>,
    /// Set once the input has ended.
    pub notes: Option<Notes>,
    /// How many of the parser's spills have their ids in `id_runs`.
    pub collected: usize,
    pub id_runs: Vec<Run>,
    pub ids: Option<Table>,
    pub labels: Option<Table>,
    pub look_alikes: Option<String>,
    pub self_loops: u64,
    /// Of the edges scattered so far, if they have weights.
    #[serde(default)]
    pub weights: Option<WeightCensus>,
    #[serde(default)]
    pub folding: Option<Folding>,
    /// The arcs that are not yet in shards, in node order.
    pub buckets: VecDeque<Bucket>,
    pub shards: Shards,
}

impl State {
    pub fn nodes(&self) -> u32 {
        self.ids.as_ref().map_or(0, |ids| ids.names as u32)
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.ids.iter().chain(&self.labels)
    }

    pub fn into_manifest(self) -> Manifest {
        let shards = &self.shards.finished;
        let edges = shards.iter().map(|shard| shard.arcs).sum::<u64>() / 2;
        let sizes = shards.iter().map(|shard| shard.bytes);
        let bytes = sizes.chain(self.tables().map(|table| table.bytes)).sum();
        let (ids, notes) = self.ids.zip(self.notes).expect("every step is done");
        let duplicate_edges = self.census.edges - self.self_loops - edges;
        let weights = self.folding.map(|folding| {
            let range = self.shards.weights.unwrap_or(WeightRange::of(1.0, std::iter::empty()));
            WeightInfo { range: WeightRange { unit: folding.unit, ..range }, folding }
        });
        let mut identity = vec![ids.checksum, self.shards.lists_digest];
        identity.extend(weights.map(|weights| weights.range.unit.to_bits()));
        let rows = self.census.edges;
        let misread =
            misread::warning(rows, self.self_loops, ids.names, edges, self.shards.largest);
        // A column that never repeats gives a node for every row.
        let if_keyed = notes.if_keyed.into_iter().filter(|_| ids.names >= rows);
        let info = Info {
            nodes: ids.names as u32,
            edges,
            self_loops: self.self_loops,
            duplicate_edges,
            weights,
            bytes,
            digest: xxh3_64(bytemuck::cast_slice(&identity)),
            source: self.source,
            understood: notes.understood,
            notices: (notes.notices.into_iter())
                .chain(self.census.notice())
                .chain(weights.map(|weights| weights.notice(duplicate_edges > 0)))
                .collect(),
            warnings: (notes.warnings.into_iter())
                .chain(if_keyed)
                .chain(self.census.warning())
                .chain(self.look_alikes)
                .chain(weights.and_then(|weights| weights.warning()))
                .chain(misread)
                .collect(),
        };
        let (whole_numbers, shards) = (self.census.whole_numbers, self.shards.finished);
        Manifest { info, whole_numbers, ids, labels: self.labels, shards }
    }
}
