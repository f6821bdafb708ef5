//! Exports with one line a community.

use super::Selection;
use super::named::NamedOutput;
use crate::error::Result;
use crate::memory;
use crate::partition::{self, Output, Quoting, pairs};
use crate::report::walk::for_each_list;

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
    let (graph, labels) = (selection.source.graph, selection.source.labels);
    // For each community, the ends of edges that stay inside it and of those that leave.
    let mut ends = memory::zeroed::<[u64; 2]>(selection.kept as usize);
    selection.begin("exporting the table");
    for_each_list(graph, selection.nodes(), selection.context, |node, neighbours| {
        let label = labels[node as usize];
        let inside = neighbours.iter().filter(|&&other| labels[other as usize] == label).count();
        let [inner, cut] = &mut ends[label as usize];
        *inner += inside as u64;
        *cut += (neighbours.len() - inside) as u64;
        selection.reach(node)
    })?;
    output.put(b"community,size,inner_edges,density,cut_edges\n")?;
    for ((community, size), [inner_ends, cut]) in (0u32..).zip(partition::sizes(labels)).zip(ends) {
        output.put_number(community, b',')?;
        output.put_number(size, b',')?;
        output.put_number(inner_ends / 2, b',')?;
        if size > 1 {
            let density = (inner_ends / 2) as f64 / pairs(size.into()) as f64;
            output.put(density.to_string().as_bytes())?;
        }
        output.put(b",")?;
        output.put_number(cut, b'\n')?;
    }
    Ok(())
}
