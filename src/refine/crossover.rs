//! The best partition so far, and how another improves it region by region.
//!
//! Lay two partitions over each other, and join communities that share a node. Each resulting region
//! is a union of communities in both, so its saving does not depend on the rest, and the better side
//! can be taken in each. One sweep thus tries thousands of local changes and undoes just the bad ones.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use super::Label;
use super::communities::{inner_pairs, singletons};
use super::moves::workspace::Workspace;
use super::union_find::UnionFind;
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::NodeSet;
use crate::memory;

/// The region of a community that both partitions have.
const SHARED: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Best {
    /// Each community is labelled by its first member.
    pub labels: Vec<Label>,
    pub saving: i64,
}

impl Best {
    pub fn singletons(nodes: u32) -> Self {
        Self { labels: singletons(nodes), saving: 0 }
    }

    pub fn edits(&self, workspace: &Workspace) -> u64 {
        workspace
            .objective
            .edits(workspace.graph.edges(), self.saving, || inner_pairs(&self.labels))
    }

    /// Whether the graph is a union of cliques, and these are they.
    pub fn is_flawless(&self, workspace: &Workspace) -> bool {
        self.saving == workspace.graph.edges() as i64 * workspace.objective.joining(1, 1)
    }

    /// Takes `other`, also labelled by first members, in each region where it is no worse. A stop
    /// leaves everything as it was.
    pub fn cross(&mut self, workspace: &mut Workspace, other: &[Label]) -> Result<()> {
        let (own, objective) = (&self.labels[..], workspace.objective);
        let (regions, count) = regions(own, other);
        let mut gains = vec![0i64; count];
        let mut seen = memory::zeroed::<u32>(own.len());
        for (labels, cost) in [(own, objective.pair), (other, -objective.pair)] {
            workspace.check_stop()?;
            seen.fill(0);
            for (&label, &region) in labels.iter().zip(&regions) {
                if let Some(gain) = gains.get_mut(region as usize) {
                    // A giant community of a start can cost more than 64 bits hold.
                    *gain = gain.saturating_add(cost * i64::from(seen[label as usize]));
                    seen[label as usize] += 1;
                }
            }
        }
        drop(seen);
        let gains: Vec<_> = gains.into_iter().map(AtomicI64::new).collect();
        // Each edge is counted at its later end, which is not the first member of its community.
        workspace.for_each_list(
            |node| {
                let at = node as usize;
                (regions[at] != SHARED) & ((own[at] != node) | (other[at] != node))
            },
            |node, neighbours| {
                let at = node as usize;
                let earlier = neighbours.iter().take_while(|&&neighbour| neighbour < node);
                let links: i64 = earlier
                    .map(|&neighbour| neighbour as usize)
                    .map(|to| i64::from(other[to] == other[at]) - i64::from(own[to] == own[at]))
                    .sum();
                if links != 0 {
                    gains[regions[at] as usize].fetch_add(objective.edge * links, Relaxed);
                }
            },
        )?;
        let gains: Vec<_> = gains.into_iter().map(AtomicI64::into_inner).collect();
        for ((label, &other), &region) in self.labels.iter_mut().zip(other).zip(&regions) {
            let taken = gains.get(region as usize).is_some_and(|&gain| gain >= 0);
            *label = if taken { other } else { *label };
        }
        self.saving += gains.iter().map(|&gain| gain.max(0)).sum::<i64>();
        Ok(())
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
    let mut sets = UnionFind::new(own.len() as u32);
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
