//! Which nodes a sweep visits, and which moves it makes.

use std::hint::select_unpredictable;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::Node;
use crate::refine::objective::Objective;
use crate::refine::random::Draw;

/// About the odds of declining a move that loses nothing. Without it, neighbours can dodge each
/// other's gains for ever.
const RELUCTANCE: f32 = 0.1;
/// A node rests one sweep for so many arcs, up to [`HUB_REST`].
const ARCS_A_REST: u32 = 64;
const HUB_REST: u32 = 3;

/// For each node, the sweeps that it sits out.
#[derive(Default)]
pub struct Rests(Vec<AtomicU8>);

impl Rests {
    pub fn none(nodes: u32) -> Self {
        Self((0..nodes).map(|_| AtomicU8::new(0)).collect())
    }

    #[inline(always)]
    pub fn get(&self, node: Node) -> u8 {
        self.0[node as usize].load(Relaxed)
    }

    #[inline(always)]
    pub fn set(&self, node: Node, sweeps: u8) {
        self.0[node as usize].store(sweeps, Relaxed);
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put_array(&self.0.iter().map(|rest| rest.load(Relaxed)).collect::<Vec<_>>())
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        Ok(Self(reader.get_array()?.into_iter().map(AtomicU8::new).collect()))
    }
}

#[derive(Clone, Copy)]
pub enum Rule {
    /// Makes a move that loses `d` edits with odds of about `exp(-d / temperature)`, and nearly
    /// every move that loses nothing. A node that is far from moving rests for some sweeps.
    Anneal { temperature: f32, longest_rest: u8 },
    /// Makes only moves that gain. A visited node rests until it is woken.
    Descend,
}

/// One sweep's rule, with what it needs to decide.
pub struct Acceptance<'a> {
    pub objective: Objective,
    pub draw: Draw,
    rule: Rule,
    rests: &'a Rests,
    edits_per_saving: f32,
}

impl<'a> Acceptance<'a> {
    pub fn new(objective: Objective, rule: Rule, draw: Draw, rests: &'a Rests) -> Self {
        Self { objective, draw, rule, rests, edits_per_saving: 2.0 / objective.edge as f32 }
    }

    /// Whether to visit the node. It counts down the node's rest.
    #[inline(always)]
    pub fn is_due(&self, node: Node) -> bool {
        let rest = self.rests.get(node);
        if matches!(self.rule, Rule::Anneal { .. }) {
            self.rests.set(node, rest.saturating_sub(1));
        }
        rest == 0
    }

    /// Whether the node makes a move with this gain. It sets the node's rest.
    #[inline(always)]
    pub fn accepts(&self, node: Node, degree: u32, size: u32, gain: i64, draw: Draw) -> bool {
        let Rule::Anneal { temperature, longest_rest } = self.rule else {
            self.rests.set(node, 1);
            return gain > 0;
        };
        let loss = -gain as f32 * self.edits_per_saving;
        // A lone leaf can only gain by pairing up, which its neighbour sees as well.
        let idle = (degree <= 1) & (size == 1) & (gain <= 0);
        let tolerated = temperature * (draw.exponential() - RELUCTANCE);
        let accepted = !idle & ((gain > 0) | (loss <= tolerated));
        let for_distance = select_unpredictable(accepted, 0, (loss - 1.0) as u8);
        let for_cost = (degree / ARCS_A_REST).min(HUB_REST) as u8;
        let rest = select_unpredictable(idle, longest_rest, for_distance.max(for_cost));
        self.rests.set(node, rest.min(longest_rest));
        accepted
    }
}
