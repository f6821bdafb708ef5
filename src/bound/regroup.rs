//! The search's one move: a centre divides its edges into stars afresh.
//!
//! This is iterated greedy colouring (Culberson). The leaves are placed old star by old star, each
//! into the first new star that can take it, so the stars never become more and often become fewer. Edges
//! that the other end holds are then taken where they fit, which costs nothing and may let that end
//! give up a star later.

use super::conflicts::{Conflicts, Leaf};
use super::packing::{Packing, Role};
use super::schedule::Rules;
use crate::graph::Node;

/// Stars are filled this many at a time.
const OPEN_STARS: u32 = u64::BITS;
/// The open stars are closed after this many leaves in a row that fit none.
const MOST_MISFITS: u32 = 1024;

/// A new role for one edge, as its centre sees it.
#[derive(Clone, Copy)]
pub struct Change {
    pub leaf: Node,
    pub arc: u32,
    pub reverse_arc: u32,
    pub role: Role,
    /// Whether this is the first of its star's changes.
    pub opens_star: bool,
}

/// A centre too large for the memory regroups one in `count` of its stars and other edges.
#[derive(Clone, Copy)]
pub struct Slice {
    pub count: u32,
    pub most_work: u64,
}

/// The work of considering a leaf, in arcs read. It also measures scratch space.
pub fn leaf_work(packing: &Packing, leaf: Node) -> u64 {
    u64::from(packing.degree(leaf)) + 3
}

#[derive(Default)]
pub struct Regrouper {
    conflicts: Conflicts,
    /// Leaves still to place, each under its sort key.
    waiting: Vec<(u64, u32)>,
    /// The leaves that hold their edge themselves.
    rivals: Vec<u32>,
    /// Leaves in the open stars, and those stars.
    placed: Vec<(u32, u32)>,
}

impl Regrouper {
    /// Adds the centre's new stars to `changes`, one after another.
    pub fn regroup(
        &mut self,
        packing: &Packing,
        centre: Node,
        slice: Slice,
        rules: &Rules,
        changes: &mut Vec<Change>,
    ) {
        let chosen = rules.random(centre, 0) % slice.count;
        if !self.choose_leaves(packing, centre, slice, chosen, rules) {
            return;
        }
        self.conflicts.find(packing, centre);
        self.order_leaves(packing, centre, rules);

        let (mut first, mut stars) = (0, 0);
        while first < self.waiting.len() {
            let mut open = OpenStars::new(rules.most_leaves);
            first = self.place_waiting(packing, first, &mut open);
            self.place_rivals(centre, rules, &mut open);
            self.placed.sort_unstable();
            for members in self.placed.chunk_by(|a, b| a.0 == b.0) {
                let mut role = Role::FREE;
                if members.len() > 1 {
                    role =
                        Role::centre_of(chosen.saturating_add(slice.count.saturating_mul(stars)));
                    stars += 1;
                }
                for (at, &(_, leaf)) in members.iter().enumerate() {
                    let Leaf { node, arc, reverse_arc, .. } = self.conflicts.leaves[leaf as usize];
                    changes.push(Change {
                        leaf: node,
                        arc,
                        reverse_arc,
                        role,
                        opens_star: at == 0,
                    });
                }
            }
            if first < self.waiting.len() {
                self.placed.iter().for_each(|&(_, leaf)| self.conflicts.forget(leaf));
            }
            self.placed.clear();
        }
    }

    /// Returns whether there is anything to do.
    fn choose_leaves(
        &mut self,
        packing: &Packing,
        centre: Node,
        slice: Slice,
        chosen: u32,
        rules: &Rules,
    ) -> bool {
        let highest_degree = rules.highest_leaf_degree(packing.degree(centre));
        let leaves = &mut self.conflicts.leaves;
        leaves.clear();
        let (mut work, mut all_held_by_rivals) = (0, true);
        for arc in packing.arcs(centre) {
            let (node, role) = (packing.neighbours()[arc], packing.roles()[arc]);
            let own_star = role.own_star();
            let in_slice = slice.count == 1
                || own_star.unwrap_or_else(|| rules.random(centre, node)) % slice.count == chosen;
            if in_slice && (own_star.is_some() || packing.may_be_leaf(node, centre, highest_degree))
            {
                work += leaf_work(packing, node);
                if work > slice.most_work {
                    return false;
                }
                all_held_by_rivals &= role.reversed().own_star().is_some();
                leaves.push(Leaf::new(node, arc));
            }
        }
        leaves.len() > 1 && !all_held_by_rivals
    }

    fn order_leaves(&mut self, packing: &Packing, centre: Node, rules: &Rules) {
        self.waiting.clear();
        self.rivals.clear();
        for (leaf, at) in self.conflicts.leaves.iter().zip(0..) {
            if leaf.rival_size > 1 {
                self.rivals.push(at);
                continue;
            }
            let key = match packing.roles()[leaf.arc as usize].own_star() {
                Some(star) => u64::from(rules.random(centre, !star) >> 1) << 32 | u64::from(star),
                // Free edges come last, those that are likely to fit worst first.
                None => {
                    let ease = !(packing.degree(leaf.node) >> 1);
                    u64::from(ease) << 32 | u64::from(rules.random(centre, leaf.node))
                }
            };
            self.waiting.push((key, at));
        }
        self.waiting.sort_unstable();
    }

    /// Places leaves from `waiting[first..]`, and returns where those that are left now start.
    fn place_waiting(&mut self, packing: &Packing, first: usize, open: &mut OpenStars) -> usize {
        let (mut next, mut misfits_end, mut misfits_in_a_row) = (first, first, 0);
        while next < self.waiting.len() && misfits_in_a_row < MOST_MISFITS && !open.all_full() {
            let leaf = self.waiting[next].1;
            if open.count > 0 && packing.degree(self.conflicts.leaves[leaf as usize].node) == 1 {
                // No other centre could use this leaf's pairs, so it need not count as size.
                self.placed.push((0, leaf));
            } else if let Some(star) =
                open.choose(self.conflicts.barred(leaf)).or_else(|| open.add())
            {
                self.place(leaf, star, open);
                misfits_in_a_row = 0;
            } else {
                self.waiting[misfits_end] = self.waiting[next];
                misfits_end += 1;
                misfits_in_a_row += 1;
            }
            next += 1;
        }
        let left = next - (misfits_end - first);
        self.waiting.copy_within(first..misfits_end, left);
        left
    }

    fn place_rivals(&mut self, centre: Node, rules: &Rules, open: &mut OpenStars) {
        while let Some(leaf) = self.rivals.pop() {
            let Leaf { node, rival_size, .. } = self.conflicts.leaves[leaf as usize];
            // Leaves drift to the larger star, so that small ones empty.
            if let Some(star) = open.choose(self.conflicts.barred(leaf))
                && (open.sizes[star as usize] + 1 >= rival_size
                    || rules.random(centre, node).is_multiple_of(3))
            {
                self.place(leaf, star, open);
            }
        }
    }

    fn place(&mut self, leaf: u32, star: u32, open: &mut OpenStars) {
        self.conflicts.join(leaf, star);
        self.placed.push((star, leaf));
        open.grow(star);
    }
}

struct OpenStars {
    sizes: [u32; OPEN_STARS as usize],
    count: u32,
    /// A bit for each star that has room.
    roomy: u64,
    most_leaves: u32,
}

impl OpenStars {
    fn new(most_leaves: u32) -> Self {
        Self { sizes: [0; _], count: 0, roomy: 0, most_leaves }
    }

    fn all_full(&self) -> bool {
        self.count == OPEN_STARS && self.roomy == 0
    }

    /// The first star with room that is not barred.
    fn choose(&self, barred: u64) -> Option<u32> {
        let allowed = self.roomy & !barred;
        (allowed != 0).then(|| allowed.trailing_zeros())
    }

    fn add(&mut self) -> Option<u32> {
        (self.count < OPEN_STARS).then(|| {
            self.roomy |= 1 << self.count;
            self.count += 1;
            self.count - 1
        })
    }

    fn grow(&mut self, star: u32) {
        self.sizes[star as usize] += 1;
        if self.sizes[star as usize] >= self.most_leaves {
            self.roomy &= !(1 << star);
        }
    }
}
