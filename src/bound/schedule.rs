//! How many iterations the search makes, and what each allows.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::graph::Node;

/// The work of a search at effort 1, in arcs read, unless the limits on iterations say otherwise.
const WORK: f64 = 2e8;
const FEWEST_ITERATIONS: f64 = 6.0;
const MOST_ITERATIONS: f64 = 1000.0;
/// A star's k-th leaf gains one edit and uses up k - 1 pairs, which dense regions run out of. So
/// every centre gets to build small stars before any builds large ones.
const SIZE_LIMITS: [u32; 12] = [3, 3, 4, 4, 5, 6, 8, 11, 16, 32, 128, 512];

pub struct Schedule {
    iterations: u32,
}

impl Schedule {
    pub fn new(work_per_iteration: f64, effort: f64) -> Self {
        let iterations =
            (WORK / work_per_iteration).clamp(FEWEST_ITERATIONS, MOST_ITERATIONS) * effort;
        Self { iterations: (iterations as u32).max(1) }
    }

    pub fn iterations(&self) -> u32 {
        self.iterations
    }

    /// Sizes are limited in the first half of the iterations.
    pub fn rules(&self, iteration: u32) -> Rules {
        let step = (u64::from(iteration) * SIZE_LIMITS.len() as u64)
            .checked_div((self.iterations / 2).into());
        let limit = step.and_then(|step| SIZE_LIMITS.get(step as usize));
        Rules { iteration, most_leaves: limit.copied().unwrap_or(u32::MAX) }
    }

    /// Whether to stop after `done` iterations, the last gain having come in `best_iteration`.
    pub fn is_over(&self, done: u32, best_iteration: u32) -> bool {
        done >= self.iterations || done - best_iteration > 1 + self.iterations / 4
    }
}

pub struct Rules {
    iteration: u32,
    pub most_leaves: u32,
}

impl Rules {
    /// No leaf's degree is ever much above its centre's: reading its arcs is the search's main cost.
    pub fn degree_limit(centre_degree: u32) -> u32 {
        centre_degree.saturating_mul(2).saturating_add(8)
    }

    /// The first iteration leaves each edge to the end of higher degree.
    pub fn highest_leaf_degree(&self, centre_degree: u32) -> u32 {
        if self.iteration == 0 { centre_degree } else { Self::degree_limit(centre_degree) }
    }

    #[inline]
    pub fn random(&self, centre: Node, about: u32) -> u32 {
        let key = u64::from(centre) << 32 | u64::from(about);
        xxh3_64_with_seed(&key.to_le_bytes(), self.iteration.into()) as u32
    }
}
