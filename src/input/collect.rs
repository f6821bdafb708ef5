//! Reads a whole input into memory, for the tests and the fuzzer.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::{Id, Input, MOST_NODES, Notes, Options, Sink};
use crate::error::Result;

#[derive(Debug, Default, PartialEq)]
pub struct Collected {
    pub edges: Vec<[String; 2]>,
    pub weights: Vec<f64>,
    pub nodes: Vec<(String, Option<String>)>,
    pub ranges: Vec<RangeInclusive<u64>>,
    pub notes: Notes,
}

/// Also checks what a sink is promised about ids.
fn spelled(id: Id) -> String {
    let text = id.to_string();
    assert!(!text.is_empty() && Id::new(&text) == id, "{id:?}");
    text
}

impl Sink for Collected {
    fn edge(&mut self, from: Id, to: Id) {
        self.edges.push([spelled(from), spelled(to)]);
    }

    fn weighted_edge(&mut self, from: Id, to: Id, weight: f64) {
        assert!(weight.is_finite());
        self.edge(from, to);
        self.weights.push(weight);
    }

    fn node(&mut self, id: Id, label: Option<&str>) {
        self.nodes.push((spelled(id), label.map(str::to_owned)));
    }

    fn nodes(&mut self, ids: RangeInclusive<u64>) {
        assert!(!ids.is_empty() && ids.end() - ids.start() < MOST_NODES);
        self.ranges.push(ids);
    }
}

/// With `interrupted`, it starts afresh from a saved position after every chunk.
pub fn collect(
    paths: &[PathBuf],
    options: &Options,
    memory: u64,
    interrupted: bool,
) -> Result<Collected> {
    let mut collected = Collected::default();
    let mut input = Input::open(paths, options, memory)?;
    let save = |input: &Input| serde_json::to_string(&input.position()).unwrap();
    let mut saved = save(&input);
    while let Some(chunk) = input.next_chunk()? {
        chunk.parse(&mut collected)?;
        // The position stands still while a resumed input catches up.
        if interrupted && save(&input) != saved {
            saved = save(&input);
            input = Input::resume(paths, options, memory, serde_json::from_str(&saved).unwrap())?;
        }
    }
    collected.notes = input.finish()?;
    Ok(collected)
}
