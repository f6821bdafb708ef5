//! Finding, in one parallel pass, the communities that might qualify with another.

use super::{STEP_ARCS, State, saves_edits};
use crate::context::{Workers, for_each_task};
use crate::graph::{Buffer, Lists, Node, NodeSet};
use crate::partition::Members;

pub struct Screener {
    buffer: Buffer,
    earlier: Vec<u32>,
    may_absorb: NodeSet,
    may_be_absorbed: NodeSet,
}

impl Screener {
    pub fn new(count: u32) -> Self {
        Self {
            buffer: Buffer::default(),
            earlier: Vec::new(),
            may_absorb: NodeSet::empty(count),
            may_be_absorbed: NodeSet::empty(count),
        }
    }

    /// A and a later B can qualify only if some member of B has edges to over half of A.
    fn screen(&mut self, lists: &Lists, labels: &[u32], members: &Members, node: Node) {
        let own = labels[node as usize];
        self.earlier.clear();
        self.earlier.extend(
            lists
                .neighbours(node, &mut self.buffer)
                .iter()
                .map(|&neighbour| labels[neighbour as usize]),
        );
        self.earlier.retain(|&label| label < own);
        self.earlier.sort_unstable();
        for same in self.earlier.chunk_by(|a, b| a == b) {
            if saves_edits(same.len() as u64, members.size(same[0]), 1) {
                self.may_absorb.insert(same[0]);
                self.may_be_absorbed.insert(own);
            }
        }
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
            (start..end.min(start.saturating_add(TASK_NODES)))
                .for_each(|node| screener.screen(lists, labels, members, node));
        });
        for screener in screeners {
            self.may_absorb.insert_all(&screener.may_absorb);
            self.may_be_absorbed.insert_all(&screener.may_be_absorbed);
        }
        self.screened = end;
    }
}
