//! Finding, in one parallel pass, the communities that might qualify with another.

use std::ops::Range;

use super::{STEP_ARCS, State, saves_edits};
use crate::context::{Workers, for_each_task};
use crate::graph::{Buffer, Lists, Node, NodeSet};
use crate::partition::Members;

/// Enough that their cache misses overlap.
const ARCS_AT_ONCE: usize = 512;

pub struct Screener {
    buffer: Buffer,
    /// For the arcs of several nodes: the node in the high half, and in the low its neighbour, and then
    /// that one's community.
    arcs: Vec<u64>,
    may_absorb: NodeSet,
    may_be_absorbed: NodeSet,
}

impl Screener {
    pub fn new(count: u32) -> Self {
        Self {
            buffer: Buffer::default(),
            arcs: Vec::new(),
            may_absorb: NodeSet::empty(count),
            may_be_absorbed: NodeSet::empty(count),
        }
    }

    fn screen(&mut self, lists: &Lists, labels: &[u32], members: &Members, nodes: Range<Node>) {
        for node in nodes.clone() {
            lists.visit_neighbours(node, &mut self.buffer, |piece| {
                self.arcs
                    .extend(piece.iter().map(|&other| u64::from(node) << 32 | u64::from(other)))
            });
            if self.arcs.len() >= ARCS_AT_ONCE || node + 1 == nodes.end {
                self.screen_arcs(labels, members);
            }
        }
    }

    /// A and a later B can qualify only if some member of B has edges to over half of A.
    fn screen_arcs(&mut self, labels: &[u32], members: &Members) {
        let (arcs, mut kept) = (&mut self.arcs[..], 0);
        arcs.iter_mut()
            .for_each(|arc| *arc = *arc >> 32 << 32 | u64::from(labels[*arc as u32 as usize]));
        for at in 0..arcs.len() {
            arcs[kept] = arcs[at];
            kept += usize::from((arcs[at] as u32) < labels[(arcs[at] >> 32) as usize]);
        }
        let to_earlier = &mut arcs[..kept];
        to_earlier.iter().for_each(|&arc| members.prefetch(arc as u32));
        to_earlier.chunk_by_mut(|a, b| a >> 32 == b >> 32).for_each(<[u64]>::sort_unstable);
        for same in to_earlier.chunk_by(|a, b| a == b) {
            let (node, earlier) = ((same[0] >> 32) as usize, same[0] as u32);
            if saves_edits(same.len() as u64, members.size(earlier), 1) {
                self.may_absorb.insert(earlier);
                self.may_be_absorbed.insert(labels[node]);
            }
        }
        self.arcs.clear();
    }
}

impl State {
    /// Screens one step's worth of the nodes before `end`.
    pub(super) fn screen(
        &mut self,
        lists: &Lists,
        labels: &[u32],
        members: &Members,
        end: Node,
        screeners: &mut Workers<Screener>,
    ) {
        const TASK_NODES: u32 = 512;
        let (first, graph) = (self.screened, lists.graph());
        let step_nodes =
            STEP_ARCS * screeners.len() as u64 / (1 + 2 * graph.edges() / u64::from(graph.nodes()));
        let end = u64::from(end).min(u64::from(first) + step_nodes + 1) as Node;
        for_each_task(screeners, (end - first).div_ceil(TASK_NODES) as usize, |screener, task| {
            let start = first + task as u32 * TASK_NODES;
            screener.screen(
                lists,
                labels,
                members,
                start..end.min(start.saturating_add(TASK_NODES)),
            );
        });
        for screener in screeners {
            self.may_absorb.insert_all(&screener.may_absorb);
            self.may_be_absorbed.insert_all(&screener.may_be_absorbed);
        }
        self.screened = end;
    }
}
