//! Exports with one line a community.

use std::ops::Range;

use bytemuck::Zeroable;

use super::named::NamedOutput;
use super::selection::Selection;
use crate::error::Result;
use crate::graph::{Decimal, Weight};
use crate::memory;
use crate::partition::{self, Output, Quoting, pairs};
use crate::report::walk::{for_each_piece, members};

pub fn lines(selection: &Selection, output: &mut Output) -> Result<()> {
    let members = selection.members().nodes;
    let mut named = NamedOutput::new(output, selection, Quoting::Words, size_of_val(&members[..]))?;
    let label =
        |place: usize| members.get(place).map(|&node| selection.source.labels[node as usize]);
    selection.begin("exporting communities");
    for (place, &node) in members.iter().enumerate() {
        selection.reach(place as u32)?;
        named.put(node, if label(place) == label(place + 1) { b"\t" } else { b"\n" })?;
    }
    named.finish()
}

pub fn table(selection: &Selection, output: &mut Output) -> Result<()> {
    let (graph, sizes) = (selection.source.graph, partition::sizes(selection.source.labels));
    output.put(b"community,size,inner_edges,density,cut_edges")?;
    output.put(if graph.weights().is_some() { b",inner_weight,cut_weight\n" } else { b"\n" })?;
    // Half as many communities as nodes at a time keep the sums to 16 bytes a node.
    let batch = graph.nodes().div_ceil(2);
    for first in (0..selection.kept).step_by(batch as usize) {
        let communities = first..selection.kept.min(first.saturating_add(batch));
        for (community, [inner, cut]) in (first..).zip(sum_ends(selection, communities)?) {
            let size = sizes[community as usize];
            output.put_number(community, b',')?;
            output.put_number(size, b',')?;
            output.put_number(inner.ends / 2, b',')?;
            if size > 1 {
                let density = (inner.ends / 2) as f64 / pairs(size.into()) as f64;
                output.put(density.to_string().as_bytes())?;
            }
            output.put(b",")?;
            if let Some(range) = graph.weights() {
                let [inside, leaving] =
                    [inner.weight / 2, cut.weight].map(|sum| Decimal(range.value(sum)));
                output.put(format!("{},{inside},{leaving}\n", cut.ends).as_bytes())?;
            } else {
                output.put_number(cut.ends, b'\n')?;
            }
        }
    }
    Ok(())
}

#[derive(Clone, Copy, Zeroable)]
struct EdgeEnds {
    ends: u64,
    weight: Weight,
}

/// For each of these communities, the ends of edges that stay inside it and of those that leave.
fn sum_ends(selection: &Selection, communities: Range<u32>) -> Result<Vec<[EdgeEnds; 2]>> {
    let (graph, labels) = (selection.source.graph, selection.source.labels);
    let mut sums = memory::zeroed::<[EdgeEnds; 2]>(communities.len());
    selection.begin("exporting the table");
    let nodes = members(labels, |label| communities.contains(&label));
    for_each_piece(graph, nodes, selection.context, |node, neighbours, weights| {
        let label = labels[node as usize];
        let sums = &mut sums[(label - communities.start) as usize];
        for (&other, &weight) in neighbours.iter().zip(weights) {
            let sum = &mut sums[usize::from(labels[other as usize] != label)];
            sum.ends += 1;
            sum.weight += weight;
        }
        selection.reach(node)
    })?;
    Ok(sums)
}
