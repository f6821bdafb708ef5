//! Offers each node its best move, with the same outcome on any number of threads.
//!
//! A window is swept in batches. On a large level, threads propose a batch's moves against the unchanged partition, and then the moves
//! are made in node order. On a small one, each move is made at once.

use super::acceptance::Acceptance;
use super::batches::Batch;
use super::choice::with_vectors;
use super::proposals::{Move, View};
use crate::context::for_each_item;
use crate::error::Result;
use crate::graph::{Lists, Node};
use crate::memory;
use crate::refine::communities::{ALONE, Communities};
use crate::refine::level::Level;
use crate::refine::workspace::{Scan, Worker, part_of};

/// Enough to even out the threads' shares. No result depends on it.
const TASKS_A_WORKER: usize = 12;
/// So few that what is known of them stays in the cache.
const TASK_NODES: usize = 1024;
/// In moves.
const PREFETCH_AHEAD: usize = 16;

/// Makes some of the proposed moves.
pub type Commit<'c> = dyn FnMut(&mut Worker, &Lists, &mut Communities, &[Move]) + 'c;

/// Sweeps the window from `first` on and returns its end.
pub fn move_window(
    scan: &mut Scan,
    communities: &mut Communities,
    acceptance: &Acceptance,
    first: Node,
    commit: &mut Commit,
) -> Result<Node> {
    let window = scan.load_window(first)?;
    let (level, lists, workers) = (scan.level, &*scan.lists, &mut *scan.workers);
    workers.iter_mut().for_each(|worker| worker.proposer.begin(level));
    let draw = acceptance.draw.at(u64::MAX - u64::from(first));
    let batches = Batch::all_of(window.clone(), draw);
    if !level.is_shared {
        let worker = &mut *workers[0];
        with_vectors(
            #[inline(always)]
            |vectors| {
                for batch in batches {
                    for node in batch.nodes() {
                        if acceptance.is_due(node) {
                            let view = View { level, lists, communities, acceptance, vectors };
                            let chosen = worker.proposer.propose(view, node, &mut worker.sums);
                            if chosen.slack >= 0.0 {
                                commit(worker, lists, communities, &[chosen]);
                            }
                        }
                    }
                }
            },
        );
        return Ok(window.end);
    }
    let tasks = (TASKS_A_WORKER * workers.len()).max(batches[0].places.len() / TASK_NODES);
    let mut proposals = vec![Vec::new(); tasks];
    for batch in batches {
        let unchanged = &*communities;
        for_each_item(workers, proposals.iter_mut().enumerate(), |worker, (task, slot)| {
            let nodes = Batch { places: part_of(&batch.places, task, tasks), ..batch };
            // Working in place would share a cache line with other tasks.
            let (mut moves, Worker { proposer, sums, .. }) = (std::mem::take(slot), &mut **worker);
            with_vectors(
                #[inline(always)]
                |vectors| {
                    let view = View { level, lists, communities: unchanged, acceptance, vectors };
                    proposer.propose_all(view, nodes, sums, &mut moves)
                },
            );
            *slot = moves;
        });
        proposals.iter().for_each(|moves| commit(&mut workers[0], lists, communities, moves));
    }
    Ok(window.end)
}

/// Makes each move unless earlier ones have changed its two communities by more than its slack. A
/// member that came or went may have been a neighbour, so any change counts against the move.
pub fn commit_unless_spoilt(
    level: &Level,
    acceptance: &Acceptance,
    communities: &mut Communities,
    moves: &[Move],
) {
    let prefetch = |communities: &Communities, later: &Move| {
        memory::prefetch(&communities.labels, later.node as usize);
        communities.prefetch_total(later.source);
        communities.prefetch_total(later.target);
    };
    for later in moves.get(1..PREFETCH_AHEAD.min(moves.len())).unwrap_or_default() {
        prefetch(communities, later);
    }
    for (at, chosen) in moves.iter().enumerate() {
        moves.get(at + PREFETCH_AHEAD).inspect(|later| prefetch(communities, later));
        let size = level.size(chosen.node);
        let mut change = (communities.total(chosen.source) as f32 - chosen.source_total).abs();
        if chosen.target != ALONE {
            change += match communities.total(chosen.target) {
                0 => f32::INFINITY,
                total => (total as f32 - chosen.target_total).abs(),
            };
        }
        if change * acceptance.resolution * size as f32 <= chosen.slack {
            communities.relocate(chosen.node, size, chosen.target);
        } else {
            acceptance.rests.set(chosen.node, 0);
        }
    }
}
