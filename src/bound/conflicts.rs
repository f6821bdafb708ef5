//! Which neighbours of one centre may share a star?
//!
//! Two may not if they are adjacent, or are leaves of one star of another centre. Masks have a bit
//! for each of the 64 stars being filled: a leaf's tells where its neighbours went, and another
//! centre's star's tells where its leaves went.

use std::ops::Range;

use super::packing::{Packing, Role};
use crate::graph::Node;
use crate::memory::prefetch;

/// A neighbour that could be a leaf of the centre.
pub struct Leaf {
    pub node: Node,
    /// From the centre.
    pub arc: u32,
    pub reverse_arc: u32,
    /// The size of the leaf's own star that holds this edge, if one does.
    pub rival_size: u32,
    adjacent_end: u32,
    shared_end: u32,
}

impl Leaf {
    pub fn new(node: Node, arc: usize) -> Self {
        Self {
            node,
            arc: arc as u32,
            reverse_arc: 0,
            rival_size: 0,
            adjacent_end: 0,
            shared_end: 0,
        }
    }
}

#[derive(Default)]
pub struct Conflicts {
    pub leaves: Vec<Leaf>,
    /// Leaf after leaf: the masks of the adjacent leaves, and of the stars shared with other leaves.
    adjacent: Vec<u32>,
    shared: Vec<u32>,
    masks: Vec<u64>,
    /// By hash of a node: the leaf with that hash and its index, `NONE` or `SEVERAL`.
    leaf_table: Vec<(Node, u32)>,
    /// Leaf after leaf, hashes of all the stars that it is in. Distinct stars have distinct hashes.
    stars: Vec<u64>,
    /// Most of those stars hold one leaf only. Counting by hash sets nearly all of them aside.
    counts: Vec<u8>,
    /// Open addressing: where in `stars` a hash first occurs.
    star_table: Vec<u32>,
}

const NONE: (Node, u32) = (Node::MAX, 0);
const SEVERAL: (Node, u32) = (Node::MAX, u32::MAX);

// The loops over arcs write every item and count those to keep, as a branch would be mispredicted.
impl Conflicts {
    /// Finds the conflicts among `self.leaves`, which are in node order, and completes each.
    pub fn find(&mut self, packing: &Packing, centre: Node) {
        const AHEAD: usize = 6;
        let (neighbours, roles) = (packing.neighbours(), packing.roles());
        let fetch = |leaf: &Leaf| {
            let first = packing.arcs(leaf.node).start;
            prefetch(neighbours, first);
            prefetch(neighbours, first + 16);
            prefetch(roles, first);
        };
        self.leaves.iter().take(AHEAD).for_each(fetch);
        let arcs: usize = self.leaves.iter().map(|leaf| packing.arcs(leaf.node).len()).sum();
        self.adjacent.resize(arcs, 0);
        self.stars.resize(arcs, 0);
        let bucket = reset(&mut self.leaf_table, (8 * self.leaves.len()).min(arcs), NONE);
        for (leaf, at) in self.leaves.iter().zip(0..) {
            let slot = &mut self.leaf_table[bucket(hash(leaf.node.into()))];
            *slot = if *slot == NONE { (leaf.node, at) } else { SEVERAL };
        }

        let (adjacent, stars) = (&mut self.adjacent[..], &mut self.stars[..]);
        let (table, mut adjacent_end, mut stars_end) = (&self.leaf_table[..], 0, 0);
        for at in 0..self.leaves.len() {
            self.leaves.get(at + AHEAD).into_iter().for_each(fetch);
            let arcs = packing.arcs(self.leaves[at].node);
            let (others, roles) = (&neighbours[arcs.clone()], &roles[arcs.clone()]);
            let mut back = 0;
            for (&other, &role) in others.iter().zip(roles) {
                back += usize::from(other < centre);
                stars[stars_end] = star_hash(other, role);
                stars_end += usize::from(role.reversed().own_star().is_some() & (other != centre));
                let mut found = table[bucket(hash(other.into()))];
                if found.1 == SEVERAL.1 {
                    let index = self.leaves.binary_search_by_key(&other, |leaf| leaf.node);
                    found = index.map_or(NONE, |index| (other, index as u32));
                }
                adjacent[adjacent_end] = found.1;
                adjacent_end += usize::from(found.0 == other);
            }
            let leaf = &mut self.leaves[at];
            leaf.reverse_arc = (arcs.start + back) as u32;
            if roles[back].own_star().is_some() {
                leaf.rival_size = roles.iter().filter(|&&role| role == roles[back]).count() as u32;
            }
            (leaf.adjacent_end, leaf.shared_end) = (adjacent_end as u32, stars_end as u32);
        }
        let shared = self.drop_lone_stars(stars_end);
        self.give_out_masks(shared);
    }

    /// Returns how many of `stars[..len]` are left.
    fn drop_lone_stars(&mut self, len: usize) -> usize {
        let bucket = reset(&mut self.counts, 8 * len, 0);
        let (counts, stars) = (&mut self.counts[..], &mut self.stars[..len]);
        for &star in &*stars {
            counts[bucket(star)] = counts[bucket(star)].saturating_add(1);
        }
        let (mut start, mut kept) = (0, 0);
        for leaf in &mut self.leaves {
            for at in start..leaf.shared_end as usize {
                let star = stars[at];
                stars[kept] = star;
                kept += usize::from(counts[bucket(star)] > 1);
            }
            start = std::mem::replace(&mut leaf.shared_end, kept as u32) as usize;
        }
        kept
    }

    fn give_out_masks(&mut self, len: usize) {
        const EMPTY: u32 = u32::MAX;
        let bucket = reset(&mut self.star_table, 2 * len, EMPTY);
        let (table, stars) = (&mut self.star_table[..], &self.stars[..len]);
        let first_mask = self.leaves.len() as u32;
        self.shared.clear();
        self.shared.extend(stars.iter().zip(0..).map(|(&star, at)| {
            let mut slot = bucket(star);
            loop {
                let first = table[slot].min(at);
                if stars[first as usize] == star {
                    table[slot] = first;
                    break first_mask + first;
                }
                slot = (slot + 1) & (table.len() - 1);
            }
        }));
        self.masks.clear();
        self.masks.resize(self.leaves.len() + len, 0);
    }

    /// The stars that the leaf cannot join, a bit each.
    #[inline]
    pub fn barred(&self, leaf: u32) -> u64 {
        let shared = self.shared[self.ranges(leaf).1].iter();
        shared.fold(self.masks[leaf as usize], |all, &at| all | self.masks[at as usize])
    }

    #[inline]
    pub fn join(&mut self, leaf: u32, star: u32) {
        self.update(leaf, |mask| mask | 1 << star);
    }

    /// Clears every mask that the leaf's `join` touched.
    pub fn forget(&mut self, leaf: u32) {
        self.update(leaf, |_| 0);
    }

    #[inline]
    fn update(&mut self, leaf: u32, change: impl Fn(u64) -> u64) {
        let ((adjacent, shared), masks) = (self.ranges(leaf), &mut self.masks[..]);
        let touched = self.adjacent[adjacent].iter().chain(&self.shared[shared]);
        touched.for_each(|&at| masks[at as usize] = change(masks[at as usize]));
    }

    #[inline]
    fn ranges(&self, leaf: u32) -> (Range<usize>, Range<usize>) {
        let ends = |leaf: &Leaf| (leaf.adjacent_end as usize, leaf.shared_end as usize);
        let starts =
            leaf.checked_sub(1).map_or((0, 0), |before| ends(&self.leaves[before as usize]));
        let ends = ends(&self.leaves[leaf as usize]);
        (starts.0..ends.0, starts.1..ends.1)
    }
}

/// Empties a hash table and gives it at least `slots`. Returns the map from hashes to slots.
fn reset<T: Copy>(table: &mut Vec<T>, slots: usize, empty: T) -> impl Fn(u64) -> usize + use<T> {
    table.clear();
    table.resize(slots.next_power_of_two().max(2), empty);
    let shift = u64::BITS - table.len().ilog2();
    move |hash| (hash >> shift) as usize
}

/// One to one, as the factor is odd.
#[inline(always)]
fn hash(key: u64) -> u64 {
    key.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[inline(always)]
fn star_hash(centre: Node, role: Role) -> u64 {
    hash(u64::from(bytemuck::cast::<_, u16>(role)) << 32 | u64::from(centre))
}
