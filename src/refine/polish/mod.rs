//! The exact finish: afterwards every community is connected, and no move or merge gains.
//!
//! After one full pass of each kind, only what lies at a changed community is looked at again.

pub mod merges;

use serde::{Deserialize, Serialize};

use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::{Node, NodeSet};
use crate::refine::Label;
use crate::refine::communities::{ALONE, Communities, full_set, inner_pairs};
use crate::refine::crossover::Best;
use crate::refine::moves::acceptance::{Acceptance, Rests, Rule};
use crate::refine::moves::pass::move_window;
use crate::refine::moves::workspace::Workspace;
use crate::refine::random::Draw;
use crate::refine::union_find::UnionFind;
use merges::{MergePass, screen};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Phase {
    Move { next: Node },
    Wake,
    Screen,
    Merge { next: Label },
    Split,
    Done,
}

pub struct Polish {
    phase: Phase,
    communities: Communities,
    rests: Rests,
    /// Communities that changed since their members and neighbours were last woken.
    changed: NodeSet,
    /// Communities that may gain by a merge.
    unmerged: NodeSet,
    merges: Option<MergePass>,
}

impl Polish {
    pub fn new(best: Best) -> Self {
        let nodes = best.labels.len() as u32;
        let mut communities = Communities::new(best.labels);
        communities.gained = best.saving;
        Self {
            phase: Phase::Move { next: 0 },
            communities,
            rests: Rests::none(nodes),
            changed: NodeSet::empty(nodes),
            unmerged: full_set(nodes),
            merges: None,
        }
    }

    pub fn is_done(&self) -> bool {
        self.phase == Phase::Done
    }

    pub fn edits(&self, workspace: &Workspace) -> u64 {
        let Communities { labels, gained, .. } = &self.communities;
        workspace.objective.edits(workspace.graph.edges(), *gained, || inner_pairs(labels))
    }

    pub fn into_labels(self) -> Vec<Label> {
        self.communities.labels
    }

    pub fn step(&mut self, workspace: &mut Workspace) -> Result<()> {
        let Self { communities, rests, changed, unmerged, merges, .. } = self;
        let nodes = communities.nodes();
        let is_quiet = |changed: &NodeSet| changed.iter().next().is_none();
        self.phase = match self.phase {
            Phase::Move { next } if next < nodes => {
                let acceptance =
                    Acceptance::new(workspace.objective, Rule::Descend, Draw::default(), rests);
                let next = move_window(workspace, communities, &acceptance, next, |label| {
                    changed.insert(label)
                })?;
                Phase::Move { next }
            }
            Phase::Move { .. } if is_quiet(changed) => Phase::Screen,
            Phase::Move { .. } => Phase::Wake,
            Phase::Wake => {
                workspace.for_each_list(
                    |node| {
                        let woken = changed.contains(communities.label(node));
                        if woken {
                            rests.set(node, 0);
                        }
                        woken
                    },
                    |_, neighbours| neighbours.iter().for_each(|&node| rests.set(node, 0)),
                )?;
                changed.iter().for_each(|label| unmerged.insert(label));
                changed.clear();
                Phase::Move { next: 0 }
            }
            Phase::Screen => {
                *unmerged = screen(workspace, communities, unmerged)?;
                Phase::Merge { next: unmerged.iter().next().unwrap_or(nodes) }
            }
            Phase::Merge { next } if next < nodes => {
                let chosen = |label| unmerged.contains(label);
                let pass = merges.get_or_insert_with(|| MergePass::new(communities, chosen));
                let merged = |label| changed.insert(label);
                Phase::Merge { next: pass.step(workspace, communities, next, chosen, merged)? }
            }
            Phase::Merge { .. } => {
                *merges = None;
                unmerged.clear();
                if is_quiet(changed) { Phase::Split } else { Phase::Wake }
            }
            Phase::Split => {
                // Otherwise a node of the smallest piece would have gained by leaving.
                if !workspace.objective.demands_half_density() {
                    split(workspace, communities, changed)?;
                }
                if is_quiet(changed) { Phase::Done } else { Phase::Wake }
            }
            Phase::Done => Phase::Done,
        };
        Ok(())
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put_json(&self.phase)?;
        self.communities.write(writer)?;
        self.rests.write(writer)?;
        writer.put_array(self.changed.words())?;
        writer.put_array(self.unmerged.words())
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        Ok(Self {
            phase: reader.get_json()?,
            communities: Communities::read(reader)?,
            rests: Rests::read(reader)?,
            changed: NodeSet::from_words(reader.get_array()?),
            unmerged: NodeSet::from_words(reader.get_array()?),
            merges: None,
        })
    }
}

/// Cuts each community into its connected pieces.
fn split(
    workspace: &mut Workspace,
    communities: &mut Communities,
    changed: &mut NodeSet,
) -> Result<()> {
    let (mut sets, mut next) = (UnionFind::new(communities.nodes()), 0);
    while next < communities.nodes() {
        workspace.check_stop()?;
        let window = workspace.load_window(next)?;
        next = window.end;
        for node in window {
            workspace.lists.visit_neighbours(node, &mut workspace.workers[0].buffer, |piece| {
                for &neighbour in piece.iter().take_while(|&&neighbour| neighbour < node) {
                    if communities.label(neighbour) == communities.label(node) {
                        sets.join(node, neighbour);
                    }
                }
            });
        }
    }
    // The piece with a community's first member keeps its label.
    let mut kept = NodeSet::empty(communities.nodes());
    for (node, root) in (0..).zip(sets.into_roots()) {
        let source = communities.label(node);
        let target =
            if root == node && kept.contains(source) { ALONE } else { communities.label(root) };
        kept.insert(source);
        if target != source {
            let left_behind = communities.size(source) - 1;
            let target = communities.relocate(node, target);
            let joined = communities.size(target) - 1;
            // Once the whole piece has moved, the same edges are inside communities as before.
            communities.gained +=
                workspace.objective.pair * (i64::from(left_behind) - i64::from(joined));
            changed.insert(source);
            changed.insert(target);
        }
    }
    Ok(())
}
