//! Synthetic social graphs. At scale 1 their counts of nodes, edges, wedges and triangles, and
//! their largest degree, are close to those of the real graph. Edges come unsorted, and some
//! twice, as in a raw crawl.

use std::io::{self, Write};

use super::EdgeList;
use super::random::{PowerLaw, SplitMix, popular_node};

pub struct Shape {
    name: &'static str,
    nodes: f64,
    /// Edges between popular nodes anywhere in the graph.
    long_edges: f64,
    /// The node of popularity rank r draws edges in proportion to (r + flat_top)^-skew.
    skew: f64,
    flat_top: f64,
    /// Group sizes follow a power law between these bounds.
    group_sizes: (f64, f64),
    size_exponent: f64,
    /// A group of s nodes has edge density `density * s^-thinning`.
    density: f64,
    thinning: f64,
    /// Share of nodes that join a home group; the others hang on one popular node.
    grouped: f64,
    /// Share of a group's seats taken by popular outsiders, which makes groups overlap.
    guests: f64,
    /// One group in this many is nearly a clique, whatever its size.
    tight_one_in: f64,
}

pub const YOUTUBE: Shape = Shape {
    name: "youtube",
    nodes: 1_134_890.0,
    long_edges: 880_000.0,
    skew: 0.83,
    flat_top: 1.45,
    group_sizes: (3.0, 150.0),
    size_exponent: 2.3,
    density: 0.70,
    thinning: 0.55,
    grouped: 0.42,
    guests: 0.30,
    tight_one_in: 90.0,
};

pub const LIVEJOURNAL: Shape = Shape {
    name: "livejournal",
    nodes: 3_997_962.0,
    long_edges: 15_300_000.0,
    skew: 0.655,
    flat_top: 9.0,
    group_sizes: (4.0, 330.0),
    size_exponent: 2.2,
    density: 1.25,
    thinning: 0.58,
    grouped: 0.80,
    guests: 0.22,
    tight_one_in: 31.0,
};

impl Shape {
    pub fn write(&self, scale: f64, seed: u64, list: &mut EdgeList<impl Write>) -> io::Result<()> {
        list.title(format_args!("Synthetic stand-in for {} at scale {scale}", self.name))?;
        let random = &mut SplitMix::new(seed);
        let (nodes, top) = ((self.nodes * scale) as u64, self.flat_top * scale);
        let ranks = PowerLaw::new(top, top + nodes as f64, self.skew);
        let popular =
            |random: &mut SplitMix| popular_node((ranks.draw(random) - top) as u64, nodes);
        let sizes = PowerLaw::new(self.group_sizes.0, self.group_sizes.1, self.size_exponent);

        let mut next = 0;
        while next < nodes {
            let size = sizes.draw(random) as u64;
            let mut home = next..(next + size).min(nodes);
            next = home.end;
            if random.unit() >= self.grouped {
                home.try_for_each(|u| list.edge(u, popular(random)))?;
                continue;
            }
            let mut seats: Vec<u64> = home.clone().collect();
            for u in home {
                if random.unit() < self.guests {
                    seats.push(popular(random));
                }
                list.edge(u, seats[(random.unit() * seats.len() as f64) as usize])?;
            }
            let tight = random.unit() * self.tight_one_in < 1.0;
            let density =
                if tight { 0.9 } else { self.density * (size as f64).powf(-self.thinning) };
            for (seat, &u) in seats.iter().enumerate() {
                for &v in &seats[..seat] {
                    if random.unit() < density {
                        list.edge(u, v)?;
                    }
                }
            }
        }
        (0..(self.long_edges * scale) as u64)
            .try_for_each(|_| list.edge(popular(random), popular(random)))
    }
}
