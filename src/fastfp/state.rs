//! How far the peel has come: all that a checkpoint holds, beside the queue's runs.

use super::admission::Admission;
use super::run::Place;
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::{Graph, Node, NodeSet};
use crate::memory;

/// The label of a node that no community has taken.
const FREE: u32 = u32::MAX;

/// Who is in which community so far.
pub struct Communities {
    labels: Vec<u32>,
    pub count: u32,
    /// The nodes not yet taken, but for those with fewer than two neighbours, which never are.
    pub free: NodeSet,
    /// The free nodes that have been weighed.
    pub weighed: NodeSet,
}

impl Communities {
    /// Makes the next community of those `nodes` that are free.
    pub fn add(&mut self, nodes: impl Iterator<Item = Node>) {
        for node in nodes {
            if self.free.contains(node) {
                self.labels[node as usize] = self.count;
                self.free.remove(node);
                self.weighed.remove(node);
            }
        }
        self.count += 1;
    }

    /// The nodes left free follow alone, in node order.
    pub fn into_labels(mut self) -> Vec<u32> {
        self.labels
            .iter_mut()
            .filter(|label| **label == FREE)
            .zip(self.count..)
            .for_each(|(label, alone)| *label = alone);
        self.labels
    }
}

pub struct State {
    pub communities: Communities,
    pub admission: Admission,
    /// How many nodes waited at the start.
    pub to_admit: u64,
    /// The runs of a full spill, once it is complete.
    pub whole: Option<Vec<Place>>,
}

impl State {
    pub fn new(graph: &Graph, admission: Admission) -> Self {
        let nodes = graph.nodes();
        let mut free = NodeSet::empty(nodes);
        (0..nodes).filter(|&node| graph.degree(node) > 1).for_each(|node| free.insert(node));
        let communities = Communities {
            labels: memory::filled(nodes as usize, FREE),
            count: 0,
            free,
            weighed: NodeSet::empty(nodes),
        };
        Self { communities, to_admit: admission.len() as u64, admission, whole: None }
    }

    pub fn write(&self, runs: &[Place], writer: &mut Writer) -> Result<()> {
        let Communities { labels, count, free, weighed } = &self.communities;
        writer.put_json(&(runs, &self.whole, self.to_admit, count))?;
        [labels, free.words(), weighed.words()]
            .iter()
            .try_for_each(|array| writer.put_array(array))?;
        self.admission.write(writer)
    }

    pub fn read(reader: &mut Reader) -> Result<(Self, Vec<Place>)> {
        let (runs, whole, to_admit, count) = reader.get_json()?;
        let (labels, free, weighed) =
            (reader.get_array()?, reader.get_array()?, reader.get_array()?);
        let communities = Communities {
            labels,
            count,
            free: NodeSet::from_words(free),
            weighed: NodeSet::from_words(weighed),
        };
        Ok((Self { communities, admission: Admission::read(reader)?, to_admit, whole }, runs))
    }
}
