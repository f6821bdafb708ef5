//! fpGreed: greedy moves of nodes, then of communities, until neither changes anything.

use serde::{Deserialize, Serialize};

use super::Label;
use super::communities::{Communities, singletons};
use super::moves::workspace::{Batching, Workspace};
use super::objective::Objective;
use super::polish::merges::MergePass;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, Node};

/// Labels, sizes and the lists of members, and a hub's list that is too long to load.
const BYTES_PER_NODE: u64 = 18;

#[derive(Default, Serialize, Deserialize)]
struct Position {
    merging: bool,
    /// A node, or a label when merging.
    next: u32,
    /// Every move and merge gains, so a round that ends on this figure changed nothing.
    gained_before_round: i64,
}

/// The communities that fpGreed finds.
pub fn fpgreed(graph: &Graph, context: &Context) -> Result<Vec<Label>> {
    fpgreed_with(graph, context, Batching::of(graph))
}

pub(super) fn fpgreed_with(
    graph: &Graph,
    context: &Context,
    batching: Batching,
) -> Result<Vec<Label>> {
    let nodes = graph.nodes();
    let (mut at, mut communities) = match context.resume()? {
        Some(mut saved) => (saved.get_json()?, Communities::read(&mut saved)?),
        None => (Position::default(), Communities::new(singletons(nodes))),
    };
    let memory = context.memory().saturating_sub(BYTES_PER_NODE * u64::from(nodes));
    let batching = Batching { batched: false, ..batching };
    let mut workspace = Workspace::new(graph, context, Objective::FP, batching, memory)?;
    loop {
        let (task, unit) =
            if at.merging { ("merging", "communities") } else { ("moving nodes", "nodes") };
        context.progress().begin(task, unit, at.next.into(), Some(nodes.into()));
        let mut merges = at.merging.then(|| MergePass::new(&communities, |_| true));
        while at.next < nodes {
            at.next = match &mut merges {
                Some(pass) => {
                    pass.step(&mut workspace, &mut communities, at.next, |_| true, drop)?
                }
                None => move_nodes(&mut workspace, &mut communities, at.next)?,
            };
            context.progress().set(at.next.into());
            context.report_edits(graph.edges() - communities.gained as u64);
            context.checkpoint(|writer| {
                writer.put_json(&at)?;
                communities.write(writer)
            })?;
        }
        if at.merging {
            context.count("rounds", 1);
            if communities.gained == at.gained_before_round {
                return Ok(communities.labels);
            }
            at.gained_before_round = communities.gained;
        }
        (at.merging, at.next) = (!at.merging, 0);
    }
}

/// Moves the nodes of the window from `first` on, and returns its end.
fn move_nodes(
    workspace: &mut Workspace,
    communities: &mut Communities,
    first: Node,
) -> Result<Node> {
    let window = workspace.load_window(first)?;
    for node in window.clone() {
        let source = communities.label(node);
        let (mut source_links, mut target, mut most) = (0, source, i64::MIN);
        let (only, arcs) = (std::iter::once(node), workspace.graph.degree(node).into());
        let offer = |label, links| {
            let saving = Objective::FP.joining(links, communities.size(label));
            if label == source {
                source_links = links;
            } else if saving > most || saving == most && label < target {
                (target, most) = (label, saving);
            }
        };
        workspace.workers[0].count_labels(&workspace.lists, &communities.labels, only, arcs, offer);
        let staying = Objective::FP.joining(source_links, communities.size(source) - 1);
        if most > staying {
            communities.relocate(node, target);
            communities.gained += most - staying;
        }
    }
    Ok(window.end)
}
