//! Random numbers that never change, since the stand-ins are known by their checksums.

use crate::split_mix;

pub struct SplitMix {
    seed: u64,
    drawn: u64,
}

impl SplitMix {
    pub fn new(seed: u64) -> Self {
        Self { seed, drawn: 0 }
    }

    /// A draw from [0, 1).
    pub fn unit(&mut self) -> f64 {
        self.drawn += 1;
        (split_mix::output(self.seed, self.drawn - 1) >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// The density x^-exponent on [low, high).
pub struct PowerLaw {
    start: f64,
    width: f64,
    root: f64,
}

impl PowerLaw {
    pub fn new(low: f64, high: f64, exponent: f64) -> Self {
        let power = 1.0 - exponent;
        let start = low.powf(power);
        Self { start, width: high.powf(power) - start, root: 1.0 / power }
    }

    pub fn draw(&self, random: &mut SplitMix) -> f64 {
        (self.start + random.unit() * self.width).powf(self.root)
    }
}

/// The node of a rank in popularity. A prime scatters the popular nodes over all ids.
pub fn popular_node(rank: u64, nodes: u64) -> u64 {
    rank * 2_654_435_761 % nodes
}
