//! A sparse matrix in compressed rows, as a graph without weights.
//!
//! The rows of a symmetric matrix are the graph's lists already, so they need no sort. Symmetry is
//! tested in one pass in order: the hashes of the entries above the diagonal and below it, mirrored,
//! have equal sums.

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use crate::error::{Error, Result};
use crate::graph;
use crate::input::MOST_NODES;
use crate::pipeline::cluster::{Graph, drive};
use crate::pipeline::engine::Stop;
use crate::pipeline::settings::Settings;

/// Row `u` has entries in the columns `columns[starts[u]..starts[u + 1]]`, and each is an edge.
pub fn graph_of_rows(
    starts: &[u64],
    columns: &[u32],
    settings: &Settings,
    stop: &Stop,
) -> Result<Graph> {
    if !(2..=MOST_NODES + 1).contains(&(starts.len() as u64)) {
        return Err(Error::input(format!("a graph has from 1 to {MOST_NODES} nodes")));
    }
    if !starts.is_sorted() || starts.last().is_some_and(|&end| end > columns.len() as u64) {
        return Err(Error::input(
            "the matrix is malformed: its rows' starts do not fit its entries",
        ));
    }
    let nodes = (starts.len() - 1) as u32;
    let row = |u: u32| &columns[starts[u as usize] as usize..starts[u as usize + 1] as usize];
    let direct = drive(settings, stop, nodes, |_| {
        let imbalances = (0..nodes).into_par_iter().map(|u| imbalance(u, row(u), nodes));
        let all = imbalances.try_reduce(|| 0, |a, b| Some(a.wrapping_add(b)));
        Ok((all == Some(0)).then(|| Graph(graph::Graph::from_lists(nodes, row))))
    })?;
    let entries = (0..nodes).flat_map(|u| row(u).iter().map(move |&v| (u, v)));
    direct.map_or_else(|| Graph::from_edges(nodes, entries, settings, stop), Ok)
}

/// The row's share of the difference of the two sums, or `None` if it is no rising list of nodes.
fn imbalance(u: u32, row: &[u32], nodes: u32) -> Option<u64> {
    let hash =
        |low: u32, high: u32| xxh3_64(&(u64::from(low) << 32 | u64::from(high)).to_le_bytes());
    let signed = |&v: &u32| hash(u.min(v), u.max(v)).wrapping_mul(u.cmp(&v) as i64 as u64);
    (row.is_sorted_by(|a, b| a < b) && row.last().is_none_or(|&last| last < nodes))
        .then(|| row.iter().map(signed).fold(0, u64::wrapping_add))
}
