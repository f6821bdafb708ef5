//! The weighted fp that the paper proposes in its discussion, from a second pass over the input.
//!
//! A store keeps no weights. The sums are linear in the rows, so repeated edges add up with no
//! sort; only a file that lists every edge in both directions has to be noticed.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde::Serialize;
use xxhash_rust::xxh3::xxh3_128;

use super::measure::{Measures, pairs};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Node;
use crate::input::{Id, Input, Options, Sink};
use crate::store::{IdLookup, Store};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Weighted {
    /// As the paper prints it: missing edges inside communities are in neither numerator nor
    /// denominator, so one community of all nodes scores 1.
    pub fp: Option<f64>,
    /// With every non-edge in the denominator, so that weights of 1 give the plain fp.
    pub fp_all_pairs: Option<f64>,
    pub total_weight: f64,
    pub inner_weight: f64,
    /// Every row has its reverse with the same weight, and the two count as one.
    pub mirrored: bool,
}

/// `options` name the column of weights, `store` was made from `inputs`, and `measures` are those
/// of `labels`.
pub fn weigh(
    inputs: &[PathBuf],
    options: &Options,
    store: &Store,
    labels: &[u32],
    measures: &Measures,
    context: &Context,
) -> Result<Weighted> {
    let lookup = store.id_lookup()?;
    let mut sums =
        Sums { lookup, labels, inner: 0.0, cut: 0.0, rows: 0, imbalance: 0, fault: None };
    let mut input =
        Input::open(inputs, options, context.memory().saturating_sub(19 * measures.nodes))?;
    while let Some(chunk) = input.next_chunk()? {
        context.check_stop()?;
        chunk.parse(&mut sums)?;
        if let Some(fault) = sums.fault {
            return Err(Error::input(format!("{}: {fault}", inputs[0].display())));
        }
    }
    input.finish()?;
    let mirrored = sums.rows > 0 && sums.imbalance == 0;
    let [inner, cut] = [sums.inner, sums.cut].map(|sum| if mirrored { sum / 2.0 } else { sum });
    if !(inner + cut).is_finite() {
        return Err(Error::input("the weights are too large to add up; scale them down"));
    }
    let right = inner + (pairs(measures.nodes) - measures.edges - measures.missing_edges) as f64;
    let share = |wrong: f64| (right + wrong > 0.0).then(|| right / (right + wrong));
    Ok(Weighted {
        fp: share(cut),
        fp_all_pairs: share(cut + measures.missing_edges as f64),
        total_weight: inner + cut,
        inner_weight: inner,
        mirrored,
    })
}

struct Sums<'a> {
    lookup: IdLookup,
    labels: &'a [u32],
    inner: f64,
    cut: f64,
    rows: u64,
    /// The hashes of the rows, less those of their reverses.
    imbalance: u128,
    fault: Option<String>,
}

impl Sums<'_> {
    fn node_of(&self, id: Id) -> Option<Node> {
        match id {
            Id::Number(number) => self.lookup.node(itoa::Buffer::new().format(number)),
            Id::Text(text) => self.lookup.node(text),
        }
    }

    #[cold]
    fn refuse(&mut self, from: Id, to: Id, cause: &str) {
        self.fault.get_or_insert_with(|| format!("the edge from {from} to {to} {cause}"));
    }
}

impl Sink for Sums<'_> {
    fn weighted_edge(&mut self, from: Id, to: Id, weight: f64) {
        let (Some(u), Some(v)) = (self.node_of(from), self.node_of(to)) else {
            return self.refuse(from, to, "is new; the file changed while it was being read");
        };
        if u == v {
            return;
        }
        if weight < 0.0 {
            return self.refuse(from, to, "has a negative weight, for which fp is not defined");
        }
        let together = self.labels[u as usize] == self.labels[v as usize];
        *(if together { &mut self.inner } else { &mut self.cut }) += weight;
        let row = [u.min(v).into(), u.max(v).into(), weight.abs().to_bits()];
        let hash = xxh3_128(bytemuck::bytes_of(&row));
        self.imbalance =
            self.imbalance.wrapping_add(if u < v { hash } else { hash.wrapping_neg() });
        self.rows += 1;
    }

    fn edge(&mut self, from: Id, to: Id) {
        self.refuse(from, to, "has no weight; --weights needs an edge list with that column");
    }

    fn node(&mut self, _: Id, _: Option<&str>) {}

    fn nodes(&mut self, _: RangeInclusive<u64>) {}
}
