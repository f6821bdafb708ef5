//! The constant Potts model in integers.

/// Each edge inside a community earns `edge`, and each pair inside one costs `pair`. A partition's
/// sum is its *saving* against singletons. For fp that is the number of edits saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Objective {
    pub edge: i64,
    pub pair: i64,
}

impl Objective {
    pub const FP: Self = Self { edge: 2, pair: 1 };

    /// The nearest resolution with six decimal places that lies strictly between 0 and 1.
    pub fn at_resolution(resolution: f64) -> Self {
        const SCALE: i64 = 1_000_000;
        let pair = ((resolution * SCALE as f64).round() as i64).clamp(1, SCALE - 1);
        let (mut divisor, mut rest) = (SCALE, pair);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        Self { edge: SCALE / divisor, pair: pair / divisor }
    }

    /// What one node saves by being with `others`, of which `links` are its neighbours.
    #[inline(always)]
    pub fn joining(self, links: u64, others: u32) -> i64 {
        self.edge * links as i64 - self.pair * i64::from(others)
    }

    pub fn merging(self, links: u64, size: u32, other_size: u32) -> i64 {
        self.edge * links as i64 - (self.pair * i64::from(size)).saturating_mul(other_size.into())
    }

    /// Whether a node must be adjacent to half of its community to stay in it.
    pub fn demands_half_density(self) -> bool {
        2 * self.pair >= self.edge
    }

    /// The edits of a partition with this saving. `inner_pairs` is not needed for fp itself.
    pub fn edits(self, edges: u64, saving: i64, inner_pairs: impl FnOnce() -> u64) -> u64 {
        if self == Self::FP {
            return edges.saturating_add_signed(-saving);
        }
        let pairs = inner_pairs();
        let earned = i128::from(saving) + i128::from(self.pair) * i128::from(pairs);
        edges + pairs - 2 * (earned / i128::from(self.edge)) as u64
    }
}
