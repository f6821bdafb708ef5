//! Offers each node its best move, with the same outcome on any number of threads.
//!
//! A window is swept in batches of every sixteenth node, which seldom share a community. Threads
//! propose moves against the unchanged partition, and one thread applies them in a fixed order. A
//! move's gain depends on its two communities alone, so it is exact unless an earlier move of the
//! batch touched one of them.

use std::ops::Range;
use std::sync::Mutex;

use super::acceptance::Acceptance;
use super::choice::Chooser;
use super::proposals::{Move, PREFETCH_AHEAD, Proposals};
use super::workspace::{Worker, Workspace, part_of};
use crate::context::for_each_task;
use crate::error::Result;
use crate::graph::{Lists, Node, NodeSet};
use crate::memory;
use crate::refine::Label;
use crate::refine::communities::{ALONE, Communities};

const STRIDE: u32 = 16;
/// The order of a batch's moves depends on its tasks, so their number is fixed.
const TASKS: usize = 32;

/// Sweeps the window from `first` on and returns its end. `changed` hears of each community that a
/// node leaves or joins.
pub fn move_window(
    workspace: &mut Workspace,
    communities: &mut Communities,
    acceptance: &Acceptance,
    first: Node,
    mut changed: impl FnMut(Label),
) -> Result<Node> {
    let window = workspace.load_window(first)?;
    if workspace.batching.batched {
        move_in_batches(workspace, communities, acceptance, window.clone(), changed);
    } else {
        for node in window.clone().filter(|&node| acceptance.is_due(node)) {
            if let Some(chosen) =
                visit(&mut workspace.workers[0], &workspace.lists, communities, acceptance, node)
            {
                apply(communities, chosen).into_iter().for_each(&mut changed);
            }
        }
    }
    Ok(window.end)
}

fn move_in_batches(
    workspace: &mut Workspace,
    communities: &mut Communities,
    acceptance: &Acceptance,
    window: Range<Node>,
    mut changed: impl FnMut(Label),
) {
    let Workspace { lists, workers, touched, .. } = workspace;
    let mut proposals: [Mutex<Proposals>; TASKS] = Default::default();
    let mut marks = Vec::new();
    for first in window.clone().take(STRIDE as usize) {
        let batch = 0..(window.end - first).div_ceil(STRIDE);
        for_each_task(workers, TASKS, |worker, task| {
            let nodes = part_of(&batch, task, TASKS).map(|at| first + at * STRIDE);
            let mut slot = proposals[task].lock().expect("each task has its own");
            // Working in place would share a cache line with other tasks.
            let mut own = std::mem::take(&mut *slot);
            worker.proposer.propose(
                nodes,
                lists,
                communities,
                acceptance,
                &mut worker.counts,
                &mut own,
            );
            *slot = own;
        });
        let mut batch = Batch { communities, touched, marks: &mut marks };
        for proposals in &mut proposals {
            batch.commit(
                proposals.get_mut().expect("the tasks have ended"),
                &mut workers[0],
                lists,
                acceptance,
            );
        }
        for label in marks.drain(..) {
            touched.remove(label);
            changed(label);
        }
    }
}

/// The partition, and the communities that this batch has changed, as a set and as a list.
struct Batch<'a> {
    communities: &'a mut Communities,
    touched: &'a mut NodeSet,
    marks: &'a mut Vec<Label>,
}

impl Batch<'_> {
    fn commit(
        &mut self,
        proposals: &Proposals,
        worker: &mut Worker,
        lists: &Lists,
        acceptance: &Acceptance,
    ) {
        let Proposals { moves, hubs } = proposals;
        let mut weigh_afresh = |batch: &mut Self, node| {
            if let Some(chosen) = visit(worker, lists, batch.communities, acceptance, node) {
                batch.apply(chosen);
            }
        };
        moves.iter().take(PREFETCH_AHEAD).for_each(|early| self.prefetch(early));
        for (at, &proposed) in moves.iter().enumerate() {
            moves.get(at + PREFETCH_AHEAD).inspect(|later| self.prefetch(later));
            let Move { node, source, choice } = proposed;
            let target =
                std::hint::select_unpredictable(choice.target == ALONE, source, choice.target);
            if !self.touched.contains(source) && !self.touched.contains(target) {
                self.apply(proposed);
            } else if choice.gain > 0 {
                weigh_afresh(self, node);
            }
        }
        hubs.iter().for_each(|&hub| weigh_afresh(self, hub));
    }

    #[inline(always)]
    fn prefetch(&self, proposed: &Move) {
        memory::prefetch(&self.communities.labels, proposed.node as usize);
        self.communities.prefetch_size(proposed.source);
        self.communities.prefetch_size(proposed.choice.target);
    }

    #[inline(always)]
    fn apply(&mut self, chosen: Move) {
        let labels = apply(self.communities, chosen);
        labels.into_iter().for_each(|label| self.touched.insert(label));
        self.marks.extend(labels);
    }
}

/// The node's best move, if the acceptance accepts it.
#[inline(always)]
fn visit(
    worker: &mut Worker,
    lists: &Lists,
    communities: &Communities,
    acceptance: &Acceptance,
    node: Node,
) -> Option<Move> {
    let (source, draw, degree) =
        (communities.label(node), acceptance.draw.at(node), lists.graph().degree(node));
    let size = communities.size(source);
    let mut chooser = Chooser::new(acceptance.objective, source, size, draw);
    worker.count_labels(
        lists,
        &communities.labels,
        std::iter::once(node),
        degree.into(),
        |label, links| {
            chooser.offer(label, links, communities.size(label));
        },
    );
    let choice = chooser.finish();
    acceptance.accepts(node, degree, size, choice.gain, draw).then_some(Move {
        node,
        source,
        choice,
    })
}

/// Returns the two communities that changed.
#[inline(always)]
fn apply(communities: &mut Communities, chosen: Move) -> [Label; 2] {
    communities.gained += chosen.choice.gain;
    [chosen.source, communities.relocate(chosen.node, chosen.choice.target)]
}
