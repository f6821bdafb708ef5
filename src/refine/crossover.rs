//! The best partition so far, and how another improves it region by region.
//!
//! Lay two partitions over each other, and join communities that share a node. Each resulting region
//! is a union of communities in both, so its saving does not depend on the rest, and the better side
//! can be taken in each. One sweep thus tries thousands of local changes and undoes just the bad ones.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use super::Label;
use super::amounts::Amounts;
use super::communities::singletons;
use super::level::Level;
use super::union_find::UnionFind;
use super::workspace::Scan;
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::{Node, NodeSet, Weight};

/// The region of a community that both partitions have.
const SHARED: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Best {
    /// Each community is labelled by its first member.
    pub labels: Vec<Label>,
    pub saving: f64,
}

impl Best {
    pub fn singletons(nodes: u32) -> Self {
        Self { labels: singletons(nodes), saving: 0.0 }
    }

    /// Takes `other`, also labelled by first members, in each region where it is no worse. Returns
    /// whether the two still differ. A stop leaves everything as it was.
    pub fn cross(&mut self, scan: &mut Scan, other: &[Label]) -> Result<bool> {
        let own = &self.labels[..];
        let (regions, count) = regions(own, other);
        if count == 0 {
            return Ok(false);
        }
        // The two sums of pairs are exact as floats up to 2^53, and near enough beyond.
        let mut pairs = vec![0.0; count];
        for (labels, sign) in [(own, -1.0), (other, 1.0)] {
            scan.check_stop()?;
            for_each_pairs(scan.level, labels, &regions, |region, amount| {
                pairs[region as usize] += sign * amount;
            });
        }
        let links = added_links(scan, own, other, &regions, count)?;
        let (resolution, mut gains) = (scan.problem.objective.resolution, pairs);
        for (gain, links) in gains.iter_mut().zip(links) {
            *gain = links.into_inner() as f64 - resolution * *gain;
        }
        // A tie should pass, whichever way its terms were rounded.
        let least = -(scan.problem.objective.least_gain() / 4.0);
        for ((label, &other), &region) in self.labels.iter_mut().zip(other).zip(&regions) {
            let taken = gains.get(region as usize).is_some_and(|&gain| gain >= least);
            *label = if taken { other } else { *label };
        }
        self.saving += gains.iter().filter(|&&gain| gain > -least).sum::<f64>();
        Ok(gains.iter().any(|&gain| gain < least))
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put_array(&self.labels)?;
        writer.put(self.saving)
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        Ok(Self { labels: reader.get_array()?, saving: reader.get()? })
    }
}

/// Each node's region, and their number. That is at most half the nodes, as [`SHARED`] is not counted.
fn regions(own: &[Label], other: &[Label]) -> (Vec<u32>, usize) {
    let sets = UnionFind::new(own.len() as u32);
    let mut differing = NodeSet::empty(own.len() as u32);
    for (&own, &other) in own.iter().zip(other).filter(|(own, other)| own != other) {
        sets.join(own, other);
        differing.insert(own.min(other));
    }
    let (mut regions, mut count) = (sets.into_roots(), 0);
    for (node, &label) in own.iter().enumerate() {
        let earlier = label.min(regions[node]) as usize;
        regions[node] = if earlier < node {
            regions[earlier]
        } else if differing.contains(label) {
            count += 1;
            count - 1
        } else {
            SHARED
        };
    }
    (regions, count as usize)
}

/// By region, the weight inside the communities of `other` less that inside those of `own`.
fn added_links(
    scan: &mut Scan,
    own: &[Label],
    other: &[Label],
    regions: &[u32],
    count: usize,
) -> Result<Vec<AtomicI64>> {
    let links: Vec<_> = (0..count).map(|_| AtomicI64::new(0)).collect();
    // Each edge is counted at its later end, which is not the first member of its community.
    scan.for_each_node(
        |node| {
            let at = node as usize;
            (regions[at] != SHARED) & ((own[at] != node) | (other[at] != node))
        },
        |node, lists, buffer| {
            let (at, mut sum) = (node as usize, 0);
            let change = |to: Node| {
                Weight::from(other[to as usize] == other[at])
                    - Weight::from(own[to as usize] == own[at])
            };
            if lists.graph().weights().is_some() {
                lists.visit_arcs(node, buffer, |neighbours, weights| {
                    let earlier = neighbours.iter().zip(weights).filter(|arc| *arc.0 < node);
                    sum += earlier.map(|(&to, weight)| change(to) * weight).sum::<Weight>();
                });
            } else {
                lists.visit_neighbours(node, buffer, |neighbours| {
                    let earlier = neighbours.iter().take_while(|&&to| to < node);
                    sum += earlier.map(|&to| change(to)).sum::<Weight>();
                });
            }
            if sum != 0 {
                links[regions[at] as usize].fetch_add(sum, Relaxed);
            }
        },
    )?;
    Ok(links)
}

/// Calls `each` for every node in a region, with the sum of `a(u) a(v)` over its pairs with the
/// earlier members of its community.
fn for_each_pairs(
    level: &Level,
    labels: &[Label],
    regions: &[u32],
    mut each: impl FnMut(u32, f64),
) {
    // Wide totals take two passes, so that they hold no more than narrow ones.
    let at_once = (4 * labels.len()).div_ceil(Amounts::bytes_each(level.total_size) as usize);
    for first in (0..labels.len()).step_by(at_once) {
        let mut totals = Amounts::zeroed(at_once, level.total_size);
        // A label is a first member, so the members of these labels come from `first` on.
        for node in (first..labels.len()).filter(|&node| regions[node] != SHARED) {
            let at = labels[node].wrapping_sub(first as u32);
            if (at as usize) < at_once {
                let (size, before) = (level.size(node as Node), totals.get(at));
                totals.set(at, before + size);
                each(regions[node], size as i64 as f64 * before as i64 as f64);
            }
        }
    }
}
