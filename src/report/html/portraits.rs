//! What the report shows of the largest communities, gathered in bounded memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, Node};
use crate::report::walk::{for_each_list, members};

const MOST_PORTRAITS: usize = 6;
pub const MOST_DRAWN: usize = 40;
const MOST_NAMED: usize = 200;

#[derive(Default)]
pub struct Portrait {
    pub size: u64,
    pub inner_edges: u64,
    pub cut_edges: u64,
    /// Those with the most neighbours inside, best connected first.
    pub members: Vec<Node>,
    /// For each member that is drawn, one bit for each such member that it is adjacent to.
    pub adjacent: Vec<u64>,
}

/// The first few communities of canonical labels, singletons excepted.
pub fn gather(
    graph: &Graph,
    labels: &[u32],
    sizes: &[u32],
    context: &Context,
) -> Result<Vec<Portrait>> {
    let shown = sizes.iter().take(MOST_PORTRAITS).take_while(|&&size| size > 1);
    let mut portraits: Vec<_> =
        shown.map(|&size| Portrait { size: size.into(), ..Portrait::default() }).collect();
    let count = portraits.len();
    let mut best = vec![BinaryHeap::new(); count];
    let nodes = members(labels, |label| (label as usize) < count);
    for_each_list(graph, nodes, context, |node, neighbours| {
        let label = labels[node as usize];
        let inside = neighbours.iter().filter(|&&other| labels[other as usize] == label).count();
        let (portrait, best) = (&mut portraits[label as usize], &mut best[label as usize]);
        portrait.inner_edges += inside as u64;
        portrait.cut_edges += (neighbours.len() - inside) as u64;
        let rank = (Reverse(inside), node);
        if best.len() < MOST_NAMED {
            best.push(rank);
        } else if let Some(mut worst) = best.peek_mut().filter(|worst| rank < **worst) {
            *worst = rank;
        }
        Ok(())
    })?;

    let mut drawn = Vec::new();
    for (portrait, best) in portraits.iter_mut().zip(best) {
        portrait.inner_edges /= 2;
        portrait.members = best.into_sorted_vec().into_iter().map(|rank| rank.1).collect();
        portrait.adjacent = vec![0; portrait.members.len().min(MOST_DRAWN)];
        drawn.extend(&portrait.members[..portrait.adjacent.len()]);
    }
    drawn.sort_unstable();
    for_each_list(graph, drawn.into_iter(), context, |node, neighbours| {
        let Portrait { members, adjacent, .. } = &mut portraits[labels[node as usize] as usize];
        let row = members.iter().position(|&member| member == node).expect("it is drawn");
        for (column, member) in members[..adjacent.len()].iter().enumerate() {
            adjacent[row] |= u64::from(neighbours.binary_search(member).is_ok()) << column;
        }
        Ok(())
    })?;
    Ok(portraits)
}
