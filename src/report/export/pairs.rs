//! Exports with one line a pair of nodes.

use std::io::Write;

use super::named::NamedOutput;
use super::selection::Selection;
use crate::context::Context;
use crate::error::Result;
use crate::fastfp;
use crate::graph::{Decimal, Node};
use crate::partition::{Members, Output, Quoting};
use crate::report::walk::{for_each_list, members};

/// The edges to delete and to add.
pub fn edits(selection: &Selection, output: &mut Output) -> Result<()> {
    let members = selection.members();
    let held_bytes = size_of_val(&members.nodes[..]) + size_of_val(&members.starts[..]);
    let mut named = NamedOutput::new(output, selection, Quoting::Words, held_bytes)?;
    selection.begin("exporting edits");
    for_each_edit(selection, members, |[u, v], _| {
        named.put(u, b" ").and_then(|()| named.put(v, b"\n"))
    })?;
    named.finish()
}

/// Visits the edges between communities and the pairs inside them that have none, by smaller and
/// then larger node, and says whether each is an edge.
pub fn for_each_edit(
    selection: &Selection,
    Members { nodes: members, starts: mut places }: Members,
    mut visit: impl FnMut([Node; 2], bool) -> Result<()>,
) -> Result<()> {
    let (graph, labels) = (selection.source.graph, selection.source.labels);
    for_each_list(graph, selection.nodes(), selection.context, |node, neighbours| {
        let label = labels[node as usize];
        // Nodes come in rising order, so each is the next of its community.
        places[label as usize] += 1;
        let later = members[places[label as usize] as usize..].iter().copied();
        let mut mates = later.take_while(|&mate| labels[mate as usize] == label).peekable();
        for &neighbour in &neighbours[neighbours.partition_point(|&other| other < node)..] {
            while let Some(mate) = mates.next_if(|&mate| mate < neighbour) {
                visit([node, mate], false)?;
            }
            if mates.next_if_eq(&neighbour).is_none() && selection.has(neighbour) {
                visit([node, neighbour], true)?;
            }
        }
        mates.try_for_each(|mate| visit([node, mate], false))?;
        selection.reach(node)
    })
}

pub fn subgraph(selection: &Selection, community: u32, output: &mut Output) -> Result<()> {
    let (range, labels) = (selection.source.graph.weights(), selection.source.labels);
    start_edge_table(selection, output, if range.is_some() { "Weight,Type" } else { "Type" })?;
    let (mut named, mut rest) = (NamedOutput::new(output, selection, Quoting::Csv, 0)?, Vec::new());
    selection.begin("exporting a subgraph");
    selection.for_each_edge(members(labels, |label| label == community), |[u, v], weight| {
        if labels[v as usize] != community {
            return Ok(());
        }
        rest.clear();
        if let Some(range) = range {
            write!(rest, ",{}", Decimal(range.value(weight))).expect("a vector takes any text");
        }
        rest.extend(b",Undirected\n");
        named.put(u, b",")?;
        named.put(v, &rest)
    })?;
    named.finish()
}

/// Finding the pairs and naming them each need the whole budget, so a spill lies between the two.
pub fn threshold_graph(selection: &Selection, output: &mut Output) -> Result<()> {
    let (context, scratch) = (selection.context, selection.context.scratch());
    let (spill, mut writer) = scratch.create_spill()?;
    let mut count = 0;
    for_each_pair(selection, |u, v, weight| {
        if !(selection.has(u) && selection.has(v)) {
            return Ok(());
        }
        count += 1;
        writer.put([u, v]).and_then(|()| writer.put::<u64>(weight))
    })?;
    scratch.commit_spill(spill, writer)?;

    let (mut reader, mut rest) = (scratch.open_spill(spill)?, Vec::new());
    start_edge_table(selection, output, "Weight,Type")?;
    let mut named = NamedOutput::new(output, selection, Quoting::Csv, 0)?;
    context.progress().begin("exporting the threshold graph", "pairs", 0, Some(count));
    for done in 0..count {
        let [u, v] = reader.get()?;
        rest.clear();
        writeln!(rest, ",{},Undirected", reader.get::<u64>()?).expect("a vector takes any text");
        named.put(u, b",")?;
        named.put(v, &rest)?;
        context.progress().set(done);
        context.check_stop()?;
    }
    named.finish()?;
    scratch.release_spill(spill)
}

/// Reads the threshold graph that the job kept, or else computes it and keeps nothing.
fn for_each_pair(
    &Selection { source, context, .. }: &Selection,
    visit: impl FnMut(Node, Node, u64) -> Result<()>,
) -> Result<()> {
    let memory = context.memory().saturating_sub(size_of_val(source.labels) as u64);
    let run =
        |context: &Context| fastfp::for_each_pair(source.graph, source.threshold, context, visit);
    if let Some(kept) = source.kept_pairs {
        return run(&context.nested(kept, memory));
    }
    let fresh = context.nested(&context.scratch().folder().join("pairs"), memory);
    // What a killed export left may be for another threshold.
    fresh.scratch().clear()?;
    run(&fresh).and(fresh.scratch().clear())
}

/// Starts a table with the column names that Gephi looks for in an edge table.
pub fn start_edge_table(
    selection: &Selection,
    output: &mut Output,
    last_columns: &str,
) -> Result<()> {
    let ends = match selection.source.store.labels()? {
        Some(_) => "Source,SourceLabel,Target,TargetLabel",
        None => "Source,Target",
    };
    output.put(format!("{ends},{last_columns}\n").as_bytes())
}
