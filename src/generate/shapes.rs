//! Graphs with no chance in them.

use std::io::{self, Write};
use std::ops::Range;

use super::EdgeList;

/// Each clique's last node is joined to the first node of the next.
pub fn ring(cliques: u64, size: u64, list: &mut EdgeList<impl Write>) -> io::Result<()> {
    list.title(format_args!("A ring of {cliques} cliques of {size} nodes"))?;
    for clique in 0..cliques {
        let end = (clique + 1) * size;
        join_all(end - size..end, list)?;
        list.edge(end - 1, end % (cliques * size))?;
    }
    Ok(())
}

pub fn bipartite(left: u64, right: u64, list: &mut EdgeList<impl Write>) -> io::Result<()> {
    list.title(format_args!("Every edge between nodes below {left} and the next {right}"))?;
    (0..left).try_for_each(|u| (left..left + right).try_for_each(|v| list.edge(u, v)))
}

pub fn clique(nodes: u64, list: &mut EdgeList<impl Write>) -> io::Result<()> {
    list.title(format_args!("A clique of {nodes} nodes"))?;
    join_all(0..nodes, list)
}

pub fn path(nodes: u64, list: &mut EdgeList<impl Write>) -> io::Result<()> {
    list.title(format_args!("A path of {nodes} nodes"))?;
    (1..nodes).try_for_each(|v| list.edge(v - 1, v))
}

fn join_all(nodes: Range<u64>, list: &mut EdgeList<impl Write>) -> io::Result<()> {
    nodes.clone().try_for_each(|u| (u + 1..nodes.end).try_for_each(|v| list.edge(u, v)))
}
