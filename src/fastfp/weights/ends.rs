//! The ends of a centre's wedges, in one array, each with its middle's position.
//!
//! Lists are added as they are, and many at once go through a sieve that drops most of the ends that
//! are not looked for. That spares each short list a loop of its own.

use crate::graph::{Lists, Node, Sieve};

/// Items past those added that a writer may overwrite.
const SLACK: usize = 64;

#[derive(Default)]
pub struct Ends {
    nodes: Vec<Node>,
    positions: Vec<u32>,
    len: usize,
    /// So many have been through the sieve, or need not.
    sifted: usize,
    most: usize,
}

impl Ends {
    pub fn new(most: usize) -> Self {
        Self { most, ..Self::default() }
    }

    #[inline]
    pub fn clear(&mut self) {
        (self.len, self.sifted) = (0, 0);
    }

    #[inline]
    pub fn nodes(&self) -> &[Node] {
        &self.nodes[..self.len]
    }

    #[inline]
    pub fn positions(&self) -> &[u32] {
        &self.positions[..self.len]
    }

    /// The share of its room that is taken.
    pub fn fullness(&self) -> f64 {
        self.len as f64 / self.most as f64
    }

    /// Adds the ends that `write` writes and counts, which are at most `most`.
    #[inline(always)]
    pub fn add_with(
        &mut self,
        most: usize,
        position: usize,
        write: impl FnOnce(&mut [Node]) -> usize,
    ) {
        if self.nodes.len() < self.len + most + SLACK {
            self.grow(self.len + most + SLACK);
        }
        let count = write(&mut self.nodes[self.len..]);
        // Most lists take one step of a fixed length, and so no branch that could be mispredicted.
        for start in (self.len..self.len + count).step_by(SLACK) {
            self.positions[start..start + SLACK].fill(position as u32);
        }
        self.len += count;
    }

    #[inline(always)]
    pub fn add(&mut self, nodes: &[Node], position: usize) {
        self.add_with(nodes.len(), position, |room| {
            room[..nodes.len()].copy_from_slice(nodes);
            nodes.len()
        });
    }

    #[cold]
    fn grow(&mut self, needed: usize) {
        let room = (2 * needed).min(self.most).max(needed);
        for array in [&mut self.nodes, &mut self.positions] {
            array.reserve_exact(room - array.len());
            array.resize(room, 0);
        }
    }

    /// Sifts what was added, and returns whether all that is left fits.
    #[inline]
    pub fn sift(&mut self, sieve: &Sieve) -> bool {
        let new = self.sifted..self.len;
        self.sifted += sieve.retain(&mut self.nodes[new.clone()], &mut self.positions[new]);
        self.len = self.sifted;
        self.len <= self.most
    }

    /// Lets what was added stay without the sieve, and returns whether it fits.
    #[inline]
    pub fn keep(&mut self) -> bool {
        self.sifted = self.len;
        self.len <= self.most
    }

    /// The same as `sift`, once enough has been added.
    #[inline(always)]
    pub fn sift_if_due(&mut self, sieve: &Sieve) -> bool {
        self.len - self.sifted < Lists::MOST_IN_PIECE || self.sift(sieve)
    }
}
