//! The planted partition model, in time linear in its nodes and edges: rather than toss a coin for
//! each pair, it draws how many pairs to skip before the next edge.

use std::io::{self, Write};
use std::ops::Range;

use clap::Args;

use super::random::SplitMix;
use super::{EdgeList, at_least, between};

#[derive(Args)]
pub struct Planted {
    /// The number of communities
    #[arg(long, default_value_t = 100, value_parser = at_least(1))]
    communities: u32,
    /// The nodes in each community
    #[arg(long, default_value_t = 20, value_parser = at_least(1))]
    size: u32,
    /// The chance of an edge between two nodes of one community
    #[arg(long, value_name = "CHANCE", default_value_t = 0.8, value_parser = between(0.0, 1.0))]
    inside: f64,
    /// The chance of an edge between nodes of different communities [default: 2 / nodes]
    #[arg(long, value_name = "CHANCE", value_parser = between(0.0, 1.0))]
    between: Option<f64>,
    /// The same seed gives the same graph
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

impl Planted {
    pub fn nodes(&self) -> u64 {
        u64::from(self.communities) * u64::from(self.size)
    }

    pub fn write(&self, list: &mut EdgeList<impl Write>) -> io::Result<()> {
        let (nodes, size) = (self.nodes(), u64::from(self.size));
        let between = self.between.unwrap_or((2.0 / nodes as f64).min(1.0));
        list.title(format_args!("{} planted communities of {size} nodes", self.communities))?;
        let random = &mut SplitMix::new(self.seed);
        for u in 0..nodes {
            let end = (u / size + 1) * size;
            for_some(u + 1..end, self.inside, random, |v| list.edge(u, v))?;
            for_some(end..nodes, between, random, |v| list.edge(u, v))?;
        }
        Ok(())
    }
}

/// Visits each of the nodes with the given chance.
fn for_some(
    mut nodes: Range<u64>,
    chance: f64,
    random: &mut SplitMix,
    mut visit: impl FnMut(u64) -> io::Result<()>,
) -> io::Result<()> {
    let log_of_miss = (-chance).ln_1p();
    while chance > 0.0
        && let Some(node) = nodes.nth(((1.0 - random.unit()).ln() / log_of_miss) as usize)
    {
        visit(node)?;
    }
    Ok(())
}
