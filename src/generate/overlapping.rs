//! Large cliques that share nodes, as the casts of films do. Most neighbourhoods are nearly
//! complete, so there are tens of triangles to an edge.
//!
//! Nodes lie on a ring. A clique draws most members from near a random point of it, and the rest
//! from popular nodes, which join distant cliques. A sequel keeps some of the last clique's members
//! and draws the others again, so the two share edges too.

use std::io::{self, Write};

use clap::Args;

use super::random::{PowerLaw, SplitMix, popular_node};
use super::{EdgeList, at_least};

const SIZE_EXPONENT: f64 = 2.5;
/// Of a member's distance from the clique's point, beyond the clique's size.
const DISTANCE_EXPONENT: f64 = 1.5;
const SEQUEL_SHARE: f64 = 0.6;
const KEPT_SHARE: f64 = 0.6;
const POPULAR_SHARE: f64 = 0.15;
/// The node of popularity rank r is drawn in proportion to (r + FLAT_TOP)^-SKEW.
const SKEW: f64 = 0.8;
const FLAT_TOP: f64 = 100.0;

#[derive(Args)]
pub struct Overlapping {
    /// The nodes to draw members from
    #[arg(long, default_value_t = 400_000, value_parser = at_least(2))]
    nodes: u32,
    /// The number of cliques
    #[arg(long, default_value_t = 44_000, value_parser = at_least(1))]
    cliques: u32,
    /// The fewest members drawn for a clique
    #[arg(long, value_name = "SIZE", default_value_t = 10, value_parser = at_least(2))]
    smallest: u32,
    /// The most members drawn for a clique
    #[arg(long, value_name = "SIZE", default_value_t = 200, value_parser = at_least(2))]
    largest: u32,
    /// The same seed gives the same graph
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

impl Overlapping {
    pub fn fault(&self) -> Option<&'static str> {
        (self.smallest > self.largest || self.largest > self.nodes)
            .then_some("--largest must be at least --smallest, and at most --nodes")
    }

    pub fn write(&self, list: &mut EdgeList<impl Write>) -> io::Result<()> {
        list.title(format_args!("{} overlapping cliques on {} nodes", self.cliques, self.nodes))?;
        let (random, nodes) = (&mut SplitMix::new(self.seed), f64::from(self.nodes));
        let sizes =
            PowerLaw::new(self.smallest.into(), f64::from(self.largest) + 1.0, SIZE_EXPONENT);
        let ranks = PowerLaw::new(FLAT_TOP, FLAT_TOP + nodes, SKEW);
        let (mut seats, mut point) = (Vec::new(), 0.0);
        for _ in 0..self.cliques {
            let is_sequel = !seats.is_empty() && random.unit() < SEQUEL_SHARE;
            if !is_sequel {
                seats = vec![0; sizes.draw(random) as usize];
                point = random.unit() * nodes;
            }
            let size = seats.len() as f64;
            let distances = PowerLaw::new(size, size + nodes, DISTANCE_EXPONENT);
            for seat in &mut seats {
                if is_sequel && random.unit() < KEPT_SHARE {
                    continue;
                }
                *seat = if random.unit() < POPULAR_SHARE {
                    popular_node((ranks.draw(random) - FLAT_TOP) as u64, self.nodes.into())
                } else {
                    ((point + distances.draw(random)) % nodes) as u64
                };
            }
            let mut members = seats.clone();
            members.sort_unstable();
            members.dedup();
            for (at, &u) in members.iter().enumerate() {
                members[at + 1..].iter().try_for_each(|&v| list.edge(u, v))?;
            }
        }
        Ok(())
    }
}
