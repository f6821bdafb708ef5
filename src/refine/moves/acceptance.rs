//! Which nodes a sweep visits, and which moves it makes.

use std::hint::select_unpredictable;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::choice::select_float;
use super::enclosure::Enclosure;
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::{Node, NodeSet, SharedNodeSet};
use crate::refine::random::Draw;

/// About the odds of declining a move that loses nothing. Without it, neighbours can dodge each
/// other's gains for ever.
const RELUCTANCE: f32 = 0.03;
/// A node rests one sweep for so many arcs, up to [`HUB_REST`].
const ARCS_A_REST: u32 = 64;
const HUB_REST: u32 = 3;
/// A float gain is within this share of its terms of the exact one.
const ROUNDING: f32 = 1.0 / 16384.0;

/// For each node, the sweeps that it sits out.
pub struct Rests {
    sweeps: Vec<AtomicU8>,
    /// The nodes whose rest ends with this sweep, because a neighbour has moved.
    woken: SharedNodeSet,
}

impl Rests {
    pub fn none(nodes: u32) -> Self {
        Self::new(vec![0; nodes as usize], NodeSet::empty(nodes))
    }

    fn new(sweeps: Vec<u8>, woken: NodeSet) -> Self {
        let sweeps = sweeps.into_iter().map(AtomicU8::new).collect();
        Self { sweeps, woken: SharedNodeSet::of(woken) }
    }

    #[inline(always)]
    pub fn get(&self, node: Node) -> u8 {
        self.sweeps[node as usize].load(Relaxed)
    }

    #[inline(always)]
    pub fn set(&self, node: Node, sweeps: u8) {
        self.sweeps[node as usize].store(sweeps, Relaxed);
    }

    #[inline(always)]
    pub fn wake(&self, node: Node) {
        if !self.woken.contains(node) {
            self.woken.insert(node);
        }
    }

    /// Ends the rests of the woken, and returns the share of the nodes that are due.
    pub fn end_sweep(&mut self) -> f32 {
        let none = SharedNodeSet::empty(self.sweeps.len() as u32);
        std::mem::replace(&mut self.woken, none).to_set().iter().for_each(|node| self.set(node, 0));
        let due: u32 = self.sweeps.iter_mut().map(|rest| u32::from(*rest.get_mut() == 0)).sum();
        due as f32 / self.sweeps.len() as f32
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put_array(&self.sweeps.iter().map(|rest| rest.load(Relaxed)).collect::<Vec<_>>())?;
        writer.put_array(self.woken.to_set().words())
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        Ok(Self::new(reader.get_array()?, NodeSet::from_words(reader.get_array()?)))
    }
}

/// Temperatures and losses are in units of the mean absolute weight of the node's own arcs.
#[derive(Clone, Copy)]
pub enum Rule<'a> {
    /// Makes a move that loses `d` with odds of about `exp(-d / temperature)`, and nearly every
    /// move that loses nothing. A node that is far from moving rests for some sweeps.
    Anneal {
        temperature: f32,
        rests_a_loss: f32,
        longest_rest: u8,
        /// Whether a move ends the rests of the neighbours that it leaves behind.
        wakes: bool,
    },
    /// Proposes every move that may gain. A visited node rests until it is woken.
    Descend {
        least_gain: f32,
        /// How far the communities' totals have drifted so far.
        drift: f32,
        /// For each node, the [code](drift_code) of a drift before which it cannot gain.
        safe_until: &'a Rests,
    },
}

/// A logarithm in a byte, which never falls as the drift rises.
#[inline(always)]
pub fn drift_code(drift: f32) -> u8 {
    (((drift + 1.0).to_bits() - 1f32.to_bits()) >> 21).min(255) as u8
}

/// A node's best move, as the acceptance sees it.
#[derive(Clone, Copy)]
pub struct Offer {
    pub node: Node,
    pub degree: u32,
    pub is_alone: bool,
    pub gain: f32,
    pub mean_weight: f32,
    /// `R` times the node's size, and that times the size of its companions.
    pub cost: f32,
    pub cost_of_staying: f32,
}

/// One sweep's rule, with what it needs to decide.
pub struct Acceptance<'a> {
    pub resolution: f32,
    pub rule: Rule<'a>,
    pub draw: Draw,
    pub rests: &'a Rests,
    pub enclosure: Option<&'a Enclosure>,
}

impl Acceptance<'_> {
    /// Whether to visit the node. It counts down the node's rest.
    #[inline(always)]
    pub fn is_due(&self, node: Node) -> bool {
        let rest = self.rests.get(node);
        if matches!(self.rule, Rule::Anneal { .. }) {
            self.rests.set(node, rest.saturating_sub(1));
        }
        rest == 0
    }

    #[inline(always)]
    pub fn wakes(&self) -> bool {
        matches!(self.rule, Rule::Anneal { wakes: true, .. })
    }

    /// How much worse the move could be and still be made, which is negative if it is declined. It
    /// sets the node's rest.
    #[inline(always)]
    pub fn slack(&self, offer: Offer, draw: Draw) -> f32 {
        let Offer { node, degree, gain, mean_weight, .. } = offer;
        match self.rule {
            Rule::Anneal { temperature, rests_a_loss, longest_rest, .. } => {
                // A lone node with so few links mostly gains by pairing up, which its neighbour sees too.
                let idle = (degree <= 2) & offer.is_alone & (gain <= 0.0);
                let tolerated = temperature * mean_weight * (draw.exponential() - RELUCTANCE);
                let accepted = !idle & ((gain > 0.0) | (gain + tolerated > 0.0));
                let for_distance = (-gain * (rests_a_loss / mean_weight) - 1.0) as u8;
                let for_distance = select_unpredictable(accepted, 0, for_distance);
                let for_cost = (degree / ARCS_A_REST).min(HUB_REST) as u8;
                let rest = select_unpredictable(idle, longest_rest, for_distance.max(for_cost));
                self.rests.set(node, rest.min(longest_rest));
                select_float(accepted, gain + tolerated.max(0.0), -1.0)
            }
            Rule::Descend { least_gain, drift, safe_until } => {
                let error = ROUNDING * (mean_weight * degree as f32 + offer.cost_of_staying);
                let slack = gain + error - least_gain;
                self.rests.set(node, 1);
                let safe = (drift - slack.min(0.0) / offer.cost) * (1.0 - ROUNDING);
                safe_until.set(node, if safe >= 0.0 { drift_code(safe) } else { 0 });
                slack
            }
        }
    }
}
