//! How far the peel has come: all that a checkpoint holds, beside the queue's runs.

use super::rule::{Communities, FREE};
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::fastfp::threshold::admission::Admission;
use crate::fastfp::threshold::run::SpilledRun;
use crate::graph::{Graph, NodeSet};
use crate::memory;

pub struct State {
    pub communities: Communities,
    pub admission: Admission,
    /// How many nodes waited at the start.
    pub to_admit: u64,
    /// The runs of a full spill, once it is complete.
    pub whole: Option<Vec<SpilledRun>>,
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

    pub fn write(&self, runs: &[SpilledRun], writer: &mut Writer) -> Result<()> {
        let Communities { labels, count, free, weighed } = &self.communities;
        writer.put_json(&(runs, &self.whole, self.to_admit, count))?;
        [labels, free.words(), weighed.words()]
            .iter()
            .try_for_each(|array| writer.put_array(array))?;
        self.admission.write(writer)
    }

    pub fn read(reader: &mut Reader) -> Result<(Self, Vec<SpilledRun>)> {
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
