//! Reading chosen nodes' lists in long runs.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Buffer, Graph, Lists, Node, Weight};
use crate::partition::window_bytes;

/// Calls `visit` with each node and its neighbours. Rising nodes make it one forward pass. It
/// holds [`window_bytes`] of lists, and the longest list.
pub fn for_each_list(
    graph: &Graph,
    nodes: impl Iterator<Item = Node> + Clone,
    context: &Context,
    mut visit: impl FnMut(Node, &[Node]) -> Result<()>,
) -> Result<()> {
    for_each_loaded(graph, nodes, context, |node, lists, buffer| {
        visit(node, lists.neighbours(node, buffer))
    })
}

/// The same with the arcs' weights, and a piece of a list at a time.
pub fn for_each_piece(
    graph: &Graph,
    nodes: impl Iterator<Item = Node> + Clone,
    context: &Context,
    mut visit: impl FnMut(Node, &[Node], &[Weight]) -> Result<()>,
) -> Result<()> {
    for_each_loaded(graph, nodes, context, |node, lists, buffer| {
        let mut outcome = Ok(());
        lists.visit_arcs(node, buffer, |neighbours, weights| {
            if outcome.is_ok() {
                outcome = visit(node, neighbours, weights);
            }
        });
        outcome
    })
}

fn for_each_loaded(
    graph: &Graph,
    nodes: impl Iterator<Item = Node> + Clone,
    context: &Context,
    mut visit: impl FnMut(Node, &Lists, &mut Buffer) -> Result<()>,
) -> Result<()> {
    let mut lists = graph.lists(context, context.memory().min(window_bytes(graph)))?;
    let (mut nodes, mut buffer) = (nodes.peekable(), Buffer::default());
    while nodes.peek().is_some() {
        context.check_stop()?;
        let wanted = lists.wanted();
        let fitting = nodes.clone().take_while(|&node| wanted.add(node)).count();
        lists.load(&wanted)?;
        // A list that fits no window is read on its own.
        for node in nodes.by_ref().take(fitting.max(1)) {
            visit(node, &lists, &mut buffer)?;
        }
    }
    Ok(())
}

/// The nodes whose label is wanted, in rising order.
pub fn members(
    labels: &[u32],
    wanted: impl Fn(u32) -> bool + Clone,
) -> impl Iterator<Item = Node> + Clone {
    (0..).zip(labels).filter(move |&(_, &label)| wanted(label)).map(|(node, _)| node)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::partition::measure;
    use crate::testing::{AMPLE_MEMORY, SmallGraph, run_stage};

    #[test]
    fn lists_larger_than_the_window_are_still_read_in_long_runs() {
        const NODES: u32 = 200_000;
        let far = |node: u32, step: u32| (node * 7919 + step * 15_013) % NODES;
        let edges = (0..NODES).flat_map(|node| (0..8).map(move |step| (node, far(node, step))));
        let (graph, _folder) = SmallGraph { nodes: NODES, edges: edges.collect() }.on_disk(1 << 20);
        assert!(graph.list_bytes() > window_bytes(&graph));
        run_stage(AMPLE_MEMORY, |context| {
            let mut arcs = 0;
            for_each_list(&graph, 0..NODES, context, |_, neighbours| {
                arcs += neighbours.len() as u64;
                Ok(())
            })?;
            assert_eq!(arcs, 2 * graph.edges());
            assert_eq!(measure(&graph, &vec![0; NODES as usize], context)?.cut_edges, 0);
            assert_eq!(context.metrics().counts["single_reads"], 0);
            Ok(())
        });
    }
}
