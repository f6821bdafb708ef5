//! Turns one bucket of weighted arcs into its nodes' lists, with the repeats folded.
//!
//! As in [`lists`](super::lists), a sparse bucket is grouped by a counting sort and a dense one goes
//! into a matrix, whose cells here hold a count of rows and what their weights come to.

use super::buckets::{Bucket, WeightedArc};
use super::lists::{BucketLists, Capacity, SortLists};
use crate::disk::Scratch;
use crate::error::Result;
use crate::graph::{Node, Weight};
use crate::memory;
use crate::store::weights::Folding;

/// One thread's arrays. `neighbours` and `weights` run in step, and also serve as the matrix, with
/// the counts in `neighbours`: so the list of a node that is joined to all others fits the floor.
pub struct WeightedSorter {
    graph_nodes: u32,
    folding: Folding,
    ends: Vec<u32>,
    neighbours: Vec<Node>,
    weights: Vec<Weight>,
    one_list: Vec<(Node, Weight)>,
    sorted: BucketLists,
}

impl SortLists for WeightedSorter {
    const WEIGHTED: bool = true;

    fn sort(&mut self, bucket: &Bucket, scratch: &Scratch) -> Result<&BucketLists> {
        self.sorted.clear();
        if Capacity::of(bucket, self.graph_nodes, Self::WEIGHTED).matrix_words > 0 {
            self.fold_in_matrix(bucket, scratch)?;
        } else {
            self.group(bucket, scratch)?;
            self.fold_groups(bucket);
        }
        Ok(&self.sorted)
    }
}

impl WeightedSorter {
    pub fn new(capacity: Capacity, graph_nodes: u32, folding: Folding) -> Self {
        let slots = capacity.arcs.max(capacity.matrix_words) as usize;
        Self {
            graph_nodes,
            folding,
            ends: memory::zeroed(capacity.nodes as usize),
            neighbours: memory::zeroed(slots),
            weights: memory::zeroed(slots),
            one_list: Vec::new(),
            sorted: BucketLists::default(),
        }
    }

    /// Groups the arcs by node, and notes where each group ends. Reading the spills twice spares
    /// a copy of them.
    fn group(&mut self, bucket: &Bucket, scratch: &Scratch) -> Result<()> {
        const AHEAD: usize = 16;
        let (first, ends) = (bucket.nodes.start, &mut self.ends[..bucket.nodes.len()]);
        ends.fill(0);
        for spill in &bucket.spills {
            spill.read(scratch, |arcs: &[WeightedArc]| {
                arcs.iter().for_each(|arc| ends[(arc.from - first) as usize] += 1);
                Ok(())
            })?;
        }
        let mut start = 0;
        for end in ends.iter_mut() {
            start += std::mem::replace(end, start);
        }
        for spill in &bucket.spills {
            spill.consume(scratch, |arcs: &[WeightedArc]| {
                for (at, arc) in arcs.iter().enumerate() {
                    if let Some(later) = arcs.get(at + AHEAD) {
                        let slot = ends[(later.from - first) as usize] as usize;
                        memory::prefetch(&self.neighbours, slot);
                        memory::prefetch(&self.weights, slot);
                    }
                    let end = &mut ends[(arc.from - first) as usize];
                    self.neighbours[*end as usize] = arc.to;
                    self.weights[*end as usize] = self.folding.fixed(arc.weight);
                    *end += 1;
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    fn fold_groups(&mut self, bucket: &Bucket) {
        let mut start = 0;
        for (node, &end) in bucket.nodes.clone().zip(&self.ends) {
            let group = std::mem::replace(&mut start, end as usize)..end as usize;
            let (neighbours, weights) =
                (&mut self.neighbours[group.clone()], &mut self.weights[group]);
            self.one_list.clear();
            self.one_list.extend(neighbours.iter().copied().zip(weights.iter().copied()));
            self.one_list.sort_unstable_by_key(|arc| arc.0);
            let mut degree = 0;
            for arc in self.folding.fold_sorted(&self.one_list) {
                (neighbours[degree], weights[degree]) = arc;
                degree += 1;
            }
            self.sorted.push_weighted(node, &neighbours[..degree], &weights[..degree]);
        }
    }

    fn fold_in_matrix(&mut self, bucket: &Bucket, scratch: &Scratch) -> Result<()> {
        let (first, row, folding) = (bucket.nodes.start, self.graph_nodes as usize, self.folding);
        let (counts, weights) =
            (&mut self.neighbours[..row * bucket.nodes.len()], &mut self.weights);
        counts.fill(0);
        for spill in &bucket.spills {
            spill.consume(scratch, |arcs: &[WeightedArc]| {
                for arc in arcs {
                    let cell = (arc.from - first) as usize * row + arc.to as usize;
                    let weight = folding.fixed(arc.weight);
                    weights[cell] =
                        if counts[cell] == 0 { weight } else { folding.add(weights[cell], weight) };
                    counts[cell] = counts[cell].saturating_add(1);
                }
                Ok(())
            })?;
        }
        let rows = counts.chunks_mut(row).zip(weights.chunks_mut(row));
        for (node, (counts, weights)) in bucket.nodes.clone().zip(rows) {
            // The list is written over the cells that have been read.
            let mut degree = 0;
            for to in 0..row {
                if counts[to] > 0 {
                    weights[degree] = folding.finish(weights[to], counts[to].into());
                    counts[degree] = to as Node;
                    degree += 1;
                }
            }
            self.sorted.push_weighted(node, &counts[..degree], &weights[..degree]);
        }
        Ok(())
    }
}
