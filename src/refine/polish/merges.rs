//! Merges of whole communities.

use std::ops::Range;
use std::sync::Mutex;

use crate::error::Result;
use crate::graph::{Lists, Node, NodeSet};
use crate::memory;
use crate::refine::Label;
use crate::refine::communities::Communities;
use crate::refine::moves::workspace::{Worker, Workspace};
use crate::refine::objective::Objective;

const END: Node = Node::MAX;
/// Communities between two looks at the clock.
const LABELS_A_STEP: u32 = 1 << 15;

/// The members of some communities, as linked lists.
pub struct MemberChains {
    first: Vec<Node>,
    next: Vec<Node>,
}

impl MemberChains {
    /// Communities that are not `chosen` appear empty.
    pub fn of(communities: &Communities, chosen: impl Fn(Label) -> bool) -> Self {
        let nodes = communities.labels.len();
        let mut members = Self { first: memory::filled(nodes, END), next: memory::zeroed(nodes) };
        for node in (0..communities.nodes()).rev() {
            if chosen(communities.label(node)) {
                members.add(communities.label(node), node);
            }
        }
        members
    }

    fn add(&mut self, label: Label, node: Node) {
        self.next[node as usize] = std::mem::replace(&mut self.first[label as usize], node);
    }

    fn iter(&self, label: Label) -> impl Iterator<Item = Node> + Clone {
        let link = |node: Node| (node != END).then_some(node);
        std::iter::successors(link(self.first[label as usize]), move |&node| {
            link(self.next[node as usize])
        })
    }

    fn arcs(&self, lists: &Lists, label: Label) -> u64 {
        self.iter(label).map(|node| u64::from(lists.graph().degree(node))).sum()
    }

    /// The community of at least `smallest` nodes that gains most by absorbing this one, with that
    /// gain, if any gains. Ties go to the lowest label.
    fn best_merge(
        &self,
        worker: &mut Worker,
        lists: &Lists,
        objective: Objective,
        communities: &Communities,
        label: Label,
        smallest: u32,
    ) -> Option<(Label, i64)> {
        let (size, arcs) = (communities.size(label), self.arcs(lists, label));
        // Most communities have too few links for their size to be worth a cache miss.
        let too_few =
            (objective.pair * i64::from(size) * i64::from(smallest) / objective.edge) as u64;
        let (mut target, mut most) = (0, 0);
        worker.count_labels(lists, &communities.labels, self.iter(label), arcs, |other, links| {
            if (links > too_few) & (other != label) {
                let gain = objective.merging(links, size, communities.size(other));
                if gain > most || gain == most && other < target {
                    (target, most) = (other, gain);
                }
            }
        });
        (most > 0).then_some((target, most))
    }
}

/// Finds on all threads which `candidates` may gain by a merge, given that no single move gains.
pub fn screen(
    workspace: &mut Workspace,
    communities: &Communities,
    candidates: &NodeSet,
) -> Result<NodeSet> {
    let members = MemberChains::of(communities, |label| {
        candidates.contains(label) && communities.size(label) > 1
    });
    let found = Mutex::new(NodeSet::empty(communities.nodes()));
    let (objective, most_arcs) = (workspace.objective, workspace.batching.most_arcs as u64);
    let mut next = 0;
    while next < communities.nodes() {
        let loaded = workspace.load_groups(next, |label| members.iter(label))?;
        while next < loaded.end {
            workspace.check_stop()?;
            let labels = step_of(next..loaded.end);
            next = labels.end;
            workspace.share(labels, |worker, lists, label| {
                let arcs = members.arcs(lists, label);
                if arcs > most_arcs
                    || arcs > 0
                        && members
                            .best_merge(worker, lists, objective, communities, label, 2)
                            .is_some()
                {
                    found.lock().expect("nothing panics under this lock").insert(label);
                }
            });
        }
    }
    Ok(found.into_inner().expect("nothing panics under this lock"))
}

fn step_of(labels: Range<Label>) -> Range<Label> {
    labels.start..labels.end.min(labels.start.saturating_add(LABELS_A_STEP))
}

/// Takes some communities by label and merges each into the one that gains most. It can be dropped
/// and made anew between steps.
pub struct MergePass {
    members: MemberChains,
    loaded_end: Label,
}

impl MergePass {
    pub fn new(communities: &Communities, chosen: impl Fn(Label) -> bool) -> Self {
        Self { members: MemberChains::of(communities, chosen), loaded_end: 0 }
    }

    /// Goes on from label `first` and returns where it stopped. `chosen` is as for [`new`](Self::new),
    /// and `merged` hears of each community that absorbs another.
    pub fn step(
        &mut self,
        workspace: &mut Workspace,
        communities: &mut Communities,
        first: Label,
        chosen: impl Fn(Label) -> bool,
        mut merged: impl FnMut(Label),
    ) -> Result<Label> {
        let members = &mut self.members;
        if first >= self.loaded_end {
            self.loaded_end = workspace.load_groups(first, |label| members.iter(label))?.end;
        }
        let labels = step_of(first..self.loaded_end);
        let Workspace { objective, ref lists, ref mut workers, .. } = *workspace;
        for label in labels.clone() {
            if members.first[label as usize] != END
                && let Some((target, gain)) =
                    members.best_merge(&mut workers[0], lists, objective, communities, label, 1)
            {
                let mut node = std::mem::replace(&mut members.first[label as usize], END);
                while node != END {
                    let next = members.next[node as usize];
                    communities.relocate(node, target);
                    if chosen(target) {
                        members.add(target, node);
                    }
                    node = next;
                }
                communities.gained += gain;
                merged(target);
            }
        }
        Ok(labels.end)
    }
}
