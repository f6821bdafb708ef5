//! One attempt at a better partition: disturb the best one in many places, then anneal.

use serde::{Deserialize, Serialize};

use super::Label;
use super::communities::{ALONE, Communities};
use super::random::Draw;
use super::scanner::Scanner;
use super::sweep::Rule;
use crate::error::Result;
use crate::graph::Node;

/// A change to whole groups, which single moves would not make.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shake {
    Nothing,
    /// A community falls apart.
    Dissolve,
    /// A node and some of its neighbours found a community.
    Found,
    /// A node's community takes in the node's neighbours from one other.
    Annex,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Cycle {
    pub draw: Draw,
    pub shake: Shake,
    /// The share of communities to shake.
    pub rate: f32,
    pub sweeps: u32,
    pub hot: f32,
    pub cold: f32,
}

impl Cycle {
    pub fn new(draw: Draw, number: u64, allowance: f64) -> Self {
        if number == 0 {
            let sweeps = allowance.min(100.0) as u32;
            return Self { draw, shake: Shake::Nothing, rate: 0.0, sweeps, hot: 0.45, cold: 0.1 };
        }
        let pick =
            |index: u64, low: f32, high: f32| low * (high / low).powf(draw.at(!index).unit());
        let shake = [Shake::Nothing, Shake::Dissolve, Shake::Found, Shake::Annex]
            [draw.at(!0u64).below(4) as usize];
        let rate = pick(1, 0.02, 0.5);
        let sweeps = pick(2, 5.0, 50.0) as u32;
        let hot = pick(3, 0.15, if shake == Shake::Nothing { 2.0 } else { 0.5 });
        Self { draw, shake, rate, sweeps, hot, cold: 0.1 }
    }

    /// The rule when this share of the cycle is done, with `left` sweeps to go.
    pub fn rule(&self, done: f32, left: u32) -> Rule {
        let temperature = self.hot + (self.cold - self.hot) * done;
        let temperature = if (left as f32) <= 1.0 { 0.0 } else { temperature };
        Rule::Anneal { temperature, longest_rest: (left as f32 * 0.5).min(8.0) as u8 }
    }

    /// The partition to anneal, from one that is labelled by first members.
    pub fn start_from(&self, best: &[Label]) -> Communities {
        let mut labels = crate::memory::zeroed(best.len());
        labels.copy_from_slice(best);
        if self.shake == Shake::Dissolve {
            let draw = self.draw.at(!4u64);
            for (label, node) in labels.iter_mut().zip(0..) {
                *label = if draw.at(*label).unit() < self.rate { node } else { *label };
            }
        }
        Communities::new(labels)
    }

    pub fn shakes_by_node(&self) -> bool {
        matches!(self.shake, Shake::Found | Shake::Annex)
    }

    /// Shakes around some nodes of the window from `first` on, and returns its end.
    pub fn shake_window(
        &self,
        scanner: &mut Scanner,
        communities: &mut Communities,
        first: Node,
    ) -> Result<Node> {
        let window = scanner.load_window(first)?;
        let Scanner { graph, ref lists, ref mut workers, .. } = *scanner;
        let (decoder, draws) = (&mut workers[0].decoder, self.draw.at(!4u64));
        for node in window.clone() {
            let (draw, degree) = (draws.at(node), graph.degree(node));
            let size = communities.size(communities.label(node));
            if draw.unit() * size as f32 >= self.rate || degree < 2 {
                continue;
            }
            let (mut skipped, mut partner) = (draw.at(0u32).below(degree) as usize, None);
            decoder.for_each_piece(lists, node, |piece| {
                partner = partner.or(piece.get(skipped).copied());
                skipped = skipped.saturating_sub(piece.len());
            });
            let other = communities.label(partner.expect("the node has that many neighbours"));
            let own = communities.label(node);
            let founding = self.shake == Shake::Found;
            let target = if founding { communities.relocate(node, ALONE) } else { own };
            let share = (1.5 * (size + 1) as f32 / degree as f32).min(1.0);
            decoder.for_each_piece(lists, node, |piece| {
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
