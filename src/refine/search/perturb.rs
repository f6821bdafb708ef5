//! Changes to whole groups of nodes, which single moves would not make.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::graph::Node;
use crate::refine::Label;
use crate::refine::communities::{ALONE, Communities};
use crate::refine::random::Draw;
use crate::refine::workspace::Scan;

/// What happens around some nodes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Perturbation {
    /// A node and some of its neighbours found a community.
    Found,
    /// A node's community takes in the node's neighbours from one other.
    Annex,
}

/// Breaks up this share of the communities, which are labelled by their first members.
pub fn dissolve(labels: &mut [Label], share: f32, draw: Draw) {
    for (label, node) in labels.iter_mut().zip(0..) {
        *label = if draw.at(*label).unit() < share { node } else { *label };
    }
}

impl Perturbation {
    /// Perturbs about this share of the communities, around nodes of the window from `first` on,
    /// and returns its end.
    pub fn apply(
        self,
        scan: &mut Scan,
        communities: &mut Communities,
        first: Node,
        share: f32,
        draws: Draw,
    ) -> Result<Node> {
        let window = scan.load_window(first)?;
        let (level, lists, buffer) = (scan.level, &*scan.lists, &mut scan.workers[0].buffer);
        for node in window.clone() {
            let (draw, degree, size) = (draws.at(node), level.graph.degree(node), level.size(node));
            let own = communities.label(node);
            // Its community is as large as so many nodes like it.
            let members = communities.total(own) as f32 / size as f32;
            if size == 0 || draw.unit() * members >= share || degree < 2 {
                continue;
            }
            let (mut skipped, mut partner) = (draw.at(0u32).below(degree) as usize, None);
            lists.visit_neighbours(node, buffer, |piece| {
                partner = partner.or(piece.get(skipped).copied());
                skipped = skipped.saturating_sub(piece.len());
            });
            let other = communities.label(partner.expect("the node has that many neighbours"));
            let founding = self == Self::Found;
            let target = if founding { communities.relocate(node, size, ALONE) } else { own };
            // A founder takes somewhat more neighbours than it had companions.
            let odds = 1.5 * (members + 1.0) / degree as f32;
            lists.visit_arcs(node, buffer, |neighbours, weights| {
                for (&neighbour, &weight) in neighbours.iter().zip(weights) {
                    let label = communities.label(neighbour);
                    let taken =
                        if founding { draw.at(neighbour).unit() < odds } else { label == other };
                    if taken && weight > 0 && label != target {
                        communities.relocate(neighbour, level.size(neighbour), target);
                    }
                }
            });
        }
        Ok(window.end)
    }
}
