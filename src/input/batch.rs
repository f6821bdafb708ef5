//! Edges and nodes that are already parsed, from the formats that can only be read in order.

use std::ops::{Range, RangeInclusive};

use super::id::decimal;
use super::notes::{Counts, Oddity};
use super::text::CHUNK_BYTES;
use super::{Id, Sink, weight};
use crate::error::Result;

/// A reader that parses as it goes. It must cut the same batches each time, for resuming.
pub trait Batches: Send {
    /// Adds to an empty batch until it is full. Returns whether more may follow.
    fn fill(&mut self, batch: &mut Batch) -> Result<bool>;
}

#[derive(Default)]
pub struct Batch {
    records: Vec<Record>,
    texts: String,
    pub counts: Counts,
    pub warnings: Vec<String>,
}

enum Record {
    Edge(Kept, Kept, Option<f64>),
    Node(Kept, Option<Range<u32>>),
    Nodes(RangeInclusive<u64>),
}

/// An id, with its text in the batch.
enum Kept {
    Number(u64),
    Text(Range<u32>),
}

impl Batch {
    pub fn is_full(&self) -> bool {
        // Half, since a vector may have twice the room that it uses.
        size_of_val(&self.records[..]) + self.texts.len() >= CHUNK_BYTES / 2
    }

    pub fn deliver(&self, sink: &mut impl Sink) {
        let text = |at: &Range<u32>| &self.texts[at.start as usize..at.end as usize];
        let id = |kept: &Kept| match kept {
            Kept::Number(number) => Id::Number(*number),
            Kept::Text(at) => Id::Text(text(at)),
        };
        for record in &self.records {
            match record {
                Record::Edge(from, to, None) => sink.edge(id(from), id(to)),
                Record::Edge(from, to, Some(weight)) => {
                    sink.weighted_edge(id(from), id(to), *weight)
                }
                Record::Node(node, label) => sink.node(id(node), label.as_ref().map(text)),
                Record::Nodes(ids) => sink.nodes(ids.clone()),
            }
        }
    }

    /// A sample of the ids in it.
    pub fn first_ids(&self) -> Vec<String> {
        const MOST_IDS: usize = 1000;
        let spelled = |kept: &Kept| match kept {
            Kept::Number(number) => number.to_string(),
            Kept::Text(at) => self.texts[at.start as usize..at.end as usize].to_owned(),
        };
        let ids = self.records.iter().flat_map(|record| match record {
            Record::Edge(from, to, _) => vec![spelled(from), spelled(to)],
            Record::Node(node, _) => vec![spelled(node)],
            Record::Nodes(ids) => ids.clone().take(MOST_IDS).map(|id| id.to_string()).collect(),
        });
        ids.take(MOST_IDS).collect()
    }

    /// An edge with the text of its format's own weight, which is delivered only if `wanted`.
    pub fn edge_with(
        &mut self,
        [from, to]: [Id; 2],
        value: &str,
        wanted: bool,
        line: u64,
    ) -> Result<(), String> {
        if !wanted && let Some(weight) = decimal(value) {
            self.counts.note_weight(weight, line);
            if weight != 1.0 {
                self.counts.note(Oddity::UnusedWeight, line);
            }
        }
        self.push_edge(from, to, wanted.then(|| weight::parse(value)).transpose()?);
        Ok(())
    }

    fn keep_text(&mut self, text: &str) -> Range<u32> {
        let start = self.texts.len() as u32;
        self.texts.push_str(text);
        start..self.texts.len() as u32
    }

    fn keep(&mut self, id: Id) -> Kept {
        match id {
            Id::Number(number) => Kept::Number(number),
            Id::Text(text) => Kept::Text(self.keep_text(text)),
        }
    }

    fn push_edge(&mut self, from: Id, to: Id, weight: Option<f64>) {
        let record = Record::Edge(self.keep(from), self.keep(to), weight);
        self.records.push(record);
        self.counts.edges += 1;
    }
}

impl Sink for Batch {
    fn edge(&mut self, from: Id, to: Id) {
        self.push_edge(from, to, None);
    }

    fn weighted_edge(&mut self, from: Id, to: Id, weight: f64) {
        self.push_edge(from, to, Some(weight));
    }

    fn node(&mut self, id: Id, label: Option<&str>) {
        let label = label.filter(|label| !label.is_empty()).map(|label| self.keep_text(label));
        let record = Record::Node(self.keep(id), label);
        self.records.push(record);
        self.counts.has_nodes = true;
    }

    fn nodes(&mut self, ids: RangeInclusive<u64>) {
        self.records.push(Record::Nodes(ids));
        self.counts.has_nodes = true;
    }
}
