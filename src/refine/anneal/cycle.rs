//! One attempt at a better partition: disturb the best one in many places, then anneal.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::graph::Node;
use crate::memory;
use crate::refine::Label;
use crate::refine::communities::{ALONE, Communities};
use crate::refine::moves::acceptance::{Acceptance, Rests, Rule};
use crate::refine::moves::workspace::Workspace;
use crate::refine::random::Draw;

/// Temperatures are in edits.
const FIRST_TEMPERATURE: f32 = 0.45;
const LAST_TEMPERATURE: f32 = 0.01;
/// Beyond this, many short cycles gain more than one long one.
const FIRST_SWEEPS: Range<f64> = 30.0..100.0;
const LONGEST_REST: u32 = 8;
const PERTURBATIONS: [Shake; 4] = [Shake::Nothing, Shake::Dissolve, Shake::Found, Shake::Annex];
/// Which of a cycle's draws serve what. Low numbers serve the sweeps.
const SETTINGS: u64 = 1 << 32;
const PERTURBING: u64 = 2 << 32;

/// A change to whole groups, which single moves would not make.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Shake {
    Nothing,
    /// A community falls apart.
    Dissolve,
    /// A node and some of its neighbours found a community.
    Found,
    /// A node's community takes in the node's neighbours from one other.
    Annex,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Cycle {
    draw: Draw,
    shake: Shake,
    /// The share of communities to shake.
    rate: f32,
    pub sweeps: u32,
    /// The temperature of the first sweep.
    hot: f32,
}

impl Cycle {
    /// The first cycle of a search that can afford so many sweeps.
    pub fn first(draw: Draw, allowance: f64) -> Self {
        let sweeps =
            (allowance / 4.0).clamp(FIRST_SWEEPS.start, FIRST_SWEEPS.end).min(allowance) as u32;
        Self { draw, shake: Shake::Nothing, rate: 0.0, sweeps, hot: FIRST_TEMPERATURE }
    }

    /// No one setting suits all graphs, or all parts of one, so each cycle draws its own.
    pub fn random(draw: Draw) -> Self {
        let [shake, rate, sweeps, hot] = [0u32, 1, 2, 3].map(|at| draw.at(SETTINGS).at(at));
        let shake = PERTURBATIONS[shake.below(PERTURBATIONS.len() as u32) as usize];
        let temperatures = if shake == Shake::Nothing { 0.25..2.0 } else { 0.15..0.5 };
        Self {
            draw,
            shake,
            rate: rate.mostly_low(0.02..0.5),
            sweeps: sweeps.mostly_low(5.0..50.0) as u32,
            hot: hot.mostly_low(temperatures),
        }
    }

    /// The acceptance for the cycle's next sweep, when this share of it is `done` and `left` sweeps remain.
    pub fn acceptance<'a>(
        &self,
        workspace: &Workspace,
        rests: &'a Rests,
        done: f32,
        left: u32,
    ) -> Acceptance<'a> {
        let temperature = self.hot + (LAST_TEMPERATURE - self.hot) * done;
        let rule = Rule::Anneal { temperature, longest_rest: left.min(LONGEST_REST) as u8 };
        Acceptance::new(workspace.objective, rule, self.draw.at(left), rests)
    }

    /// The partition to anneal, from one that is labelled by first members.
    pub fn start_from(&self, best: &[Label]) -> Communities {
        let mut labels = memory::zeroed(best.len());
        labels.copy_from_slice(best);
        if self.shake == Shake::Dissolve {
            let draw = self.draw.at(PERTURBING);
            for (label, node) in labels.iter_mut().zip(0..) {
                *label = if draw.at(*label).unit() < self.rate { node } else { *label };
            }
        }
        Communities::new(labels)
    }

    pub fn perturbs_by_node(&self) -> bool {
        matches!(self.shake, Shake::Found | Shake::Annex)
    }

    /// Shakes around some nodes of the window from `first` on, and returns its end.
    pub fn perturb_window(
        &self,
        workspace: &mut Workspace,
        communities: &mut Communities,
        first: Node,
    ) -> Result<Node> {
        let window = workspace.load_window(first)?;
        let Workspace { graph, ref lists, ref mut workers, .. } = *workspace;
        let (buffer, draws) = (&mut workers[0].buffer, self.draw.at(PERTURBING));
        for node in window.clone() {
            let (draw, degree) = (draws.at(node), graph.degree(node));
            let size = communities.size(communities.label(node));
            if draw.unit() * size as f32 >= self.rate || degree < 2 {
                continue;
            }
            let (mut skipped, mut partner) = (draw.at(0u32).below(degree) as usize, None);
            lists.visit_neighbours(node, buffer, |piece| {
                partner = partner.or(piece.get(skipped).copied());
                skipped = skipped.saturating_sub(piece.len());
            });
            let other = communities.label(partner.expect("the node has that many neighbours"));
            let own = communities.label(node);
            let founding = self.shake == Shake::Found;
            let target = if founding { communities.relocate(node, ALONE) } else { own };
            // A founder takes somewhat more neighbours than it had companions.
            let share = 1.5 * (size + 1) as f32 / degree as f32;
            lists.visit_neighbours(node, buffer, |piece| {
                for &neighbour in piece {
                    let label = communities.label(neighbour);
                    let taken =
                        if founding { draw.at(neighbour).unit() < share } else { label == other };
                    if taken && label != target {
                        communities.relocate(neighbour, target);
                    }
                }
            });
        }
        Ok(window.end)
    }
}
