//! How an input would be read, how big its graph is, exactly or by estimate, and how much disk a job on it takes.

use std::ops::RangeInclusive;
use std::path::Path;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::budget::MemoryBudget;
use super::engine::Engine;
use super::machine::free_disk;
use super::settings::Settings;
use super::source::GraphSource;
use crate::context::worker_count;
use crate::error::{Error, Result};
use crate::fastfp::Spill;
use crate::graph::Graph;
use crate::input::{self, CHUNK_BYTES, Chunk, Id, Input, Preview, Sink, memory_for_parsing};
use crate::partition::pairs;
use crate::report::figures::bytes;

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub nodes: u64,
    pub edges: u64,
    /// The most pairs that the threshold graph can have, if that is known and matters.
    pub most_pairs: Option<u64>,
}

impl Size {
    /// From the size of a typical edge list, without reading it.
    pub fn of_text(bytes: u64) -> Self {
        Self { nodes: bytes / 100, edges: bytes / 14, most_pairs: None }
    }

    pub fn of_graph(graph: &Graph, settings: &Settings) -> Self {
        // A pair that is not an edge needs two common neighbours to reach the lowest threshold.
        let most_pairs = keeps_all_pairs(settings).then(|| {
            let wedges = (0..graph.nodes()).map(|node| pairs(graph.degree(node).into()));
            (wedges.fold(0, u64::saturating_add) / 2 + graph.edges())
                .min(pairs(graph.nodes().into()))
        });
        Self { nodes: graph.nodes().into(), edges: graph.edges(), most_pairs }
    }

    /// Reads the input once and writes nothing. Nodes are estimated, and repeated edges count.
    pub fn of_input(engine: &Engine) -> Result<Self> {
        let (Settings { inputs, reading, .. }, memory) =
            (engine.settings, engine.budget.for_stage(0));
        let mut input = Input::open(inputs, reading, memory - memory_for_parsing(memory))?;
        let mut counters =
            vec![Counter::new(); worker_count(memory_for_parsing(memory), 2 * CHUNK_BYTES as u64)];
        let progress = engine.watch.progress();
        progress.begin("counting", "edges", 0, None);
        loop {
            let (mut chunks, mut is_last) = (Vec::<Chunk>::new(), false);
            while !is_last && chunks.len() < counters.len() {
                match input.next_chunk()? {
                    Some(chunk) => chunks.push(chunk),
                    None => is_last = true,
                }
            }
            let parsed = chunks
                .into_par_iter()
                .zip(&mut counters)
                .map(|(chunk, counter)| chunk.parse(counter));
            parsed.collect::<Vec<_>>().into_iter().collect::<Result<()>>()?;
            progress.set(counters.iter().map(|counter| counter.edges).sum());
            if is_last {
                break;
            }
        }
        input.finish()?;
        let all = counters.into_iter().fold(Counter::new(), Counter::joined);
        Ok(Self { nodes: all.distinct_ids(), edges: all.edges, most_pairs: None })
    }

    /// Weights are taken to be long decimals, which need four bytes at each end of an edge.
    pub fn disk_for_store(&self, settings: &Settings) -> u64 {
        let per_edge = if settings.reading.weights_column.is_some() { 13 } else { 5 };
        per_edge * self.edges + 8 * self.nodes
    }

    /// The store, and the edges on their way through the sort.
    pub fn disk_to_prepare(&self, settings: &Settings) -> u64 {
        let per_edge = if settings.reading.weights_column.is_some() { 48 } else { 24 };
        self.disk_for_store(settings) + per_edge * self.edges
    }

    /// Results, checkpoints, spills and outputs.
    pub fn disk_to_run(&self, settings: &Settings) -> u64 {
        let pruned = if settings.runs_fastfp() { self.edges } else { 0 };
        let copies = settings.thresholds.len().max(1) as u64;
        let pairs = self.most_pairs.map_or(pruned, |pairs| pairs.saturating_mul(copies));
        let steps = 4 * self.nodes * settings.resolutions.len() as u64;
        pairs
            .saturating_mul(6)
            .saturating_add(64 * self.nodes + steps + self.disk_for_chains(settings))
    }

    /// Under a time limit each further thread may search by itself, as far as the budget holds them.
    /// Both checkpoints then have the partitions of each.
    fn disk_for_chains(&self, settings: &Settings) -> u64 {
        if !settings.refines() || settings.refine.time_limit.is_none() {
            return 0;
        }
        let budget = MemoryBudget::of(settings);
        let further = budget.threads(self.nodes) as u64 - 1;
        2 * (further * 16 * self.nodes).min(budget.bytes / 2)
    }
}

/// Reads the start of the input, as a job with these settings would.
pub fn preview(settings: &Settings) -> Result<Preview> {
    if let GraphSource::Store(store) = GraphSource::of(settings)? {
        return Err(Error::input(format!(
            "{} is a prepared store; name the file that it was made from",
            store.display()
        )));
    }
    let memory = MemoryBudget::of(settings).for_stage(0);
    input::preview(&settings.inputs, &settings.reading, memory - memory_for_parsing(memory))
}

pub fn warn_of_small_disk(engine: &Engine, folder: &Path, needed: u64) {
    if let Some(free) = free_disk(folder).filter(|&free| free < needed) {
        engine.log().warn(format_args!(
            "{} has {} free, and this job may need {}; if the disk fills up, make room and run it again",
            folder.display(),
            bytes(free),
            bytes(needed)
        ));
    }
}

pub fn keeps_all_pairs(settings: &Settings) -> bool {
    settings.runs_fastfp() && settings.fastfp.spill == Spill::Full
}

/// Counts edges, and distinct ids by HyperLogLog, whose standard error at this size is 0.4%.
#[derive(Clone)]
struct Counter {
    edges: u64,
    declared: u64,
    registers: Vec<u8>,
}

impl Counter {
    const INDEX_BITS: u32 = 16;

    fn new() -> Self {
        Self { edges: 0, declared: 0, registers: vec![0; 1 << Self::INDEX_BITS] }
    }

    fn see(&mut self, id: Id) {
        let hash = match id {
            Id::Number(number) => xxh3_64(&number.to_le_bytes()),
            Id::Text(text) => xxh3_64(text.as_bytes()),
        };
        let register = &mut self.registers[(hash >> (64 - Self::INDEX_BITS)) as usize];
        *register = (*register).max(1 + (hash << Self::INDEX_BITS).leading_zeros() as u8);
    }

    fn joined(mut self, other: Self) -> Self {
        self.registers
            .iter_mut()
            .zip(other.registers)
            .for_each(|(own, other)| *own = other.max(*own));
        Self {
            edges: self.edges + other.edges,
            declared: self.declared.max(other.declared),
            ..self
        }
    }

    fn distinct_ids(&self) -> u64 {
        let count = self.registers.len() as f64;
        let sum: f64 = self.registers.iter().map(|&rank| (-f64::from(rank)).exp2()).sum();
        let empty = self.registers.iter().filter(|&&rank| rank == 0).count() as f64;
        let estimate = match 0.7213 * count * count / sum {
            // While many registers are empty, their number says more.
            raw if raw < 3.0 * count && empty > 0.0 => count * (count / empty).ln(),
            raw => raw,
        };
        self.declared.max(estimate.round() as u64)
    }
}

impl Sink for Counter {
    fn edge(&mut self, from: Id, to: Id) {
        self.edges += 1;
        self.see(from);
        self.see(to);
    }

    fn node(&mut self, id: Id, _: Option<&str>) {
        self.see(id);
    }

    fn nodes(&mut self, ids: RangeInclusive<u64>) {
        self.declared = self.declared.max(ids.end() - ids.start() + 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_counted_within_two_percent_across_workers() {
        for ids in [34, 10_000, 200_000, 1_000_000] {
            let (mut first, mut second) = (Counter::new(), Counter::new());
            (0..ids * 2 / 3).for_each(|id| first.see(Id::Number(7 * id)));
            (ids / 3..ids).for_each(|id| second.see(Id::Number(7 * id)));
            let found = first.joined(second).distinct_ids();
            assert!(found.abs_diff(ids) <= ids / 50, "{found} for {ids}");
        }
    }
}
