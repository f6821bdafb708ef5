//! fpGreed: greedy moves of nodes, then of communities, until neither changes anything.

use serde::{Deserialize, Serialize};

use super::Label;
use super::communities::{Communities, singletons};
use super::level::Batching;
use super::polish::merges::MergePass;
use super::workspace::{Problem, Scan, Workspace};
use crate::context::Context;
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::{Graph, Node};
use crate::partition::Objective;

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
    let (mut at, (labels, mut gained)) = match context.resume()? {
        Some(mut saved) => (saved.get_json()?, read_partition(&mut saved)?),
        None => (Position::default(), (singletons(nodes), 0)),
    };
    let memory = context.memory().saturating_sub(BYTES_PER_NODE * u64::from(nodes));
    let problem = Problem::new(graph, Objective::FP, context, batching, memory)?;
    let mut workspace = Workspace::new(&problem, problem.spare(memory), false);
    let (mut scan, mut communities) =
        (workspace.scan_input()?, Communities::new(&problem.input, labels));
    loop {
        let (task, unit) =
            if at.merging { ("merging", "communities") } else { ("moving nodes", "nodes") };
        context.progress().begin(task, unit, at.next.into(), Some(nodes.into()));
        let mut merges = at.merging.then(|| MergePass::new(&communities, |_| true));
        while at.next < nodes {
            at.next = match &mut merges {
                Some(pass) => {
                    let merged = |_, gain, _: &mut dyn Iterator<Item = _>| gained += gain as i64;
                    pass.step(&mut scan, &mut communities, at.next, |_| true, merged)?
                }
                None => move_nodes(&mut scan, &mut communities, at.next, &mut gained)?,
            };
            context.progress().set(at.next.into());
            context.report_edits(graph.edges() - gained as u64);
            context.checkpoint(|writer| {
                writer.put_json(&at)?;
                write_partition(writer, &communities.labels, gained)
            })?;
        }
        if at.merging {
            context.count("rounds", 1);
            if gained == at.gained_before_round {
                return Ok(communities.labels);
            }
            at.gained_before_round = gained;
        }
        (at.merging, at.next) = (!at.merging, 0);
    }
}

/// Moves the nodes of the window from `first` on, and returns its end.
fn move_nodes(
    scan: &mut Scan,
    communities: &mut Communities,
    first: Node,
    gained: &mut i64,
) -> Result<Node> {
    let window = scan.load_window(first)?;
    for node in window.clone() {
        let source = communities.label(node);
        let (mut source_links, mut target, mut most) = (0, source, i64::MIN);
        let (only, arcs) = (std::iter::once(node), scan.level.graph.degree(node).into());
        scan.workers[0].sums.sum(&scan.lists, &communities.labels, only, arcs, |labels, links| {
            for (&label, &links) in labels.iter().zip(&*links) {
                let saving = 2 * links - communities.total(label) as i64;
                if label == source {
                    source_links = links;
                } else if saving > most || saving == most && label < target {
                    (target, most) = (label, saving);
                }
            }
        });
        let staying = 2 * source_links - (communities.total(source) as i64 - 1);
        if most > staying {
            communities.relocate(node, 1, target);
            *gained += most - staying;
        }
    }
    Ok(window.end)
}

/// The layout of format 1, whose three middle fields follow from the labels and are left empty.
fn write_partition(writer: &mut Writer, labels: &[Label], gained: i64) -> Result<()> {
    writer.put_array(labels)?;
    writer.put_array::<u8>(&[])?;
    writer.put_array::<u32>(&[])?;
    writer.put(0u32)?;
    writer.put(gained)
}

/// The labels and what they save.
pub(super) fn read_partition(reader: &mut Reader) -> Result<(Vec<Label>, i64)> {
    let labels = reader.get_array()?;
    reader.get_array::<u8>()?;
    reader.get_array::<u32>()?;
    reader.get::<u32>()?;
    Ok((labels, reader.get()?))
}
