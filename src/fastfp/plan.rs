//! How the peel divides its memory.

use super::pair::Pair;
use super::partners::Scanner;
use super::weigh::PARCEL_PAIRS;
use crate::context::worker_count;
use crate::graph::{Graph, NodeSet};
use crate::memory::MIB;

pub struct Plan {
    pub workers: usize,
    /// The two-edge paths that a worker holds at once.
    pub most_paths: usize,
    pub queue_bytes: u64,
    pub hub_bytes: u64,
    /// The pairs looked at in advance to learn which lists to load.
    pub lookahead_pairs: usize,
    /// The nodes weighed, or pairs peeled, in one step.
    pub most_in_step: usize,
    /// The common neighbours held for a window.
    pub most_commons: usize,
    pub list_bytes: u64,
    /// The pairs listed for a node when it is first weighed.
    pub first_quota: usize,
}

impl Plan {
    pub fn new(graph: &Graph, memory: u64) -> Self {
        const FEWEST_PATHS: u64 = 1 << 15;
        const STEP_BYTES_EACH: u64 = 80;
        let nodes = u64::from(graph.nodes());
        // Labels and the order of admission, then the free, weighed, new and claimed nodes.
        let spare = memory.saturating_sub(8 * nodes + 4 * NodeSet::bytes_for(graph.nodes()));
        // A worker fills one parcel while another waits in the channel, and keeps its best pairs.
        let worker_base = 3 * (PARCEL_PAIRS * size_of::<Pair>()) as u64
            + Scanner::BYTES_PER_NEIGHBOUR * u64::from(graph.max_degree());
        let workers = worker_count(spare / 4, worker_base + FEWEST_PATHS * Scanner::BYTES_PER_PATH);
        let most_paths = (spare / 12 / workers as u64 / Scanner::BYTES_PER_PATH)
            .clamp(FEWEST_PATHS.min(2 + spare / 64), 1 << 20);
        let queue_bytes = (spare / 12).min(48 * MIB);
        let hub_bytes = (spare / 12).min(4 * MIB + 8 * nodes);
        let most_in_step = (spare / 64 / STEP_BYTES_EACH).clamp(2, 1 << 18);
        let most_commons = (spare / 256).min(1 << 20);
        // One community may take every node, and is then found outside the race.
        let others = workers as u64 * (worker_base + most_paths * Scanner::BYTES_PER_PATH)
            + queue_bytes
            + hub_bytes
            + most_in_step * STEP_BYTES_EACH
            + 8 * most_commons
            + 4 * nodes;
        // Those are peaks that do not coincide, and without its hubs' lists the peel would crawl.
        let left = spare.saturating_sub(others).max(spare / 3);
        let lookahead_pairs = if graph.list_bytes() <= left {
            0
        } else {
            (left / 16 / size_of::<Pair>() as u64).max(2)
        };
        Self {
            workers,
            most_paths: most_paths as usize,
            queue_bytes,
            hub_bytes,
            lookahead_pairs: lookahead_pairs as usize,
            most_in_step: most_in_step as usize,
            most_commons: most_commons as usize,
            list_bytes: left.saturating_sub(lookahead_pairs * size_of::<Pair>() as u64),
            first_quota: (2 + spare / 4096).min(8) as usize,
        }
    }
}
