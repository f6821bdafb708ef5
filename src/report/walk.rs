//! Reading chosen nodes' lists in long runs.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Buffer, Graph, Node};
use crate::partition::WINDOW_BYTES;

/// Calls `visit` with each node and its neighbours. Rising nodes make it one forward pass. It
/// holds [`WINDOW_BYTES`] of lists, and the longest list.
pub fn for_each_list(
    graph: &Graph,
    nodes: impl Iterator<Item = Node> + Clone,
    context: &Context,
    mut visit: impl FnMut(Node, &[Node]) -> Result<()>,
) -> Result<()> {
    let mut lists = graph.lists(context, context.memory().min(WINDOW_BYTES))?;
    let (mut nodes, mut buffer) = (nodes.peekable(), Buffer::default());
    while nodes.peek().is_some() {
        context.check_stop()?;
        let mut wanted = lists.wanted();
        let fitting = nodes.clone().take_while(|&node| wanted.add(node)).count();
        lists.load(&wanted)?;
        // A list that fits no window is read on its own.
        for node in nodes.by_ref().take(fitting.max(1)) {
            visit(node, lists.neighbours(node, &mut buffer))?;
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
