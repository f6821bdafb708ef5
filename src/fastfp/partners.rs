//! The nodes that a centre has a pair with, and those pairs' weights.
//!
//! Most far ends are reached once and weigh too little. A small hashed tally weeds nearly all of
//! those out in the first-level cache; only the rest are grouped by node. Scratch space does not
//! grow with the graph: a centre with too many paths is done a range of partners at a time.

use std::ops::Range;

use super::inner_edges::InnerEdges;
use super::reach::{Among, Reach, within};
use crate::graph::{Lists, Node};

/// A node whose pair with the centre weighs at least 3.
#[derive(Clone, Copy)]
pub struct Partner {
    pub node: Node,
    common: u32,
    adjacent: bool,
    /// Where its common neighbours end in `Scanner::common`, once those are laid out.
    end: u32,
}

impl Partner {
    /// Its weight if the common neighbours share no edge.
    #[inline]
    pub fn lightest(&self) -> u64 {
        2 * u64::from(self.common) + u64::from(self.adjacent)
    }

    /// Its weight if they share every edge.
    #[inline]
    pub fn heaviest(&self) -> u64 {
        let common = u64::from(self.common);
        (self.lightest() + common * (common - 1) / 2).min(super::pair::Pair::HEAVIEST)
    }
}

/// One thread's scratch space.
pub struct Scanner {
    reach: Reach,
    inner_edges: InnerEdges,
    most_paths: usize,
    tally: Vec<u8>,
    /// Open addressing: a node in the high half, and its slot in `seen` plus one in the low.
    table: Vec<u64>,
    seen: Vec<Partner>,
    /// The common neighbours' positions, partner by partner.
    common: Vec<u32>,
    laid_out: bool,
}

#[inline(always)]
fn hash(node: Node, bits: u32) -> usize {
    (node.wrapping_mul(0x9e37_79b1) >> (32 - bits)) as usize
}

impl Scanner {
    /// The most that it holds for each path allowed, and for each neighbour of the largest hub.
    pub const BYTES_PER_PATH: u64 = 112;
    pub const BYTES_PER_NEIGHBOUR: u64 = 16;

    pub fn new(most_paths: usize) -> Self {
        Self {
            reach: Reach::default(),
            inner_edges: InnerEdges::new(most_paths / 2),
            most_paths,
            tally: Vec::new(),
            table: Vec::new(),
            seen: Vec::new(),
            common: Vec::new(),
            laid_out: false,
        }
    }

    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.reach.work)
    }

    pub fn centre_on(&mut self, lists: &Lists, centre: Node) {
        self.reach.centre_on(lists, centre);
        self.inner_edges.reset();
    }

    /// Appends the centre's neighbours that `other` shares.
    pub fn shared_with(&mut self, lists: &Lists, other: Node, out: &mut Vec<Node>) {
        let start = out.len();
        self.reach.reader.find(lists, other, &self.reach.around, out);
        out[start..].iter_mut().for_each(|found| *found = self.reach.around[*found as usize]);
    }

    /// Finds the partners that are `among` and `allowed`, in as much of `range` as there is room
    /// for, and returns where that part ends. `allowed` must refuse the centre.
    pub fn scan(
        &mut self,
        lists: &Lists,
        among: Among,
        mut range: Range<Node>,
        allowed: impl Fn(Node) -> bool,
    ) -> Node {
        self.seen.clear();
        self.laid_out = false;
        while let Err(share_seen) = self.reach.collect(lists, among, range.clone(), self.most_paths)
        {
            let width = range.end.min(lists.graph().nodes()) - range.start;
            if width == 1 {
                self.scan_single(lists, range.start, allowed);
                return range.end;
            }
            range.end =
                range.start + ((f64::from(width) * share_seen.min(0.7) * 0.7) as u32).max(1);
        }
        if !self.reach.far_ends.is_empty() {
            self.weed(range.clone(), allowed);
            self.group(range.clone());
        }
        range.end
    }

    /// A partner with more common neighbours than there is room for paths.
    fn scan_single(&mut self, lists: &Lists, node: Node, allowed: impl Fn(Node) -> bool) {
        if allowed(node) {
            self.common.clear();
            self.reach.reader.find(lists, node, &self.reach.around, &mut self.common);
            let (common, adjacent) =
                (self.common.len() as u32, self.reach.around.binary_search(&node).is_ok());
            self.seen.push(Partner { node, common, adjacent, end: common });
            self.laid_out = true;
        }
    }

    /// Drops most far ends that are reached once and are not neighbours.
    fn weed(&mut self, range: Range<Node>, allowed: impl Fn(Node) -> bool) {
        let Reach { far_ends, vias, around, .. } = &mut self.reach;
        let bits =
            (far_ends.len() * 8).min(self.most_paths * 4).max(64).next_power_of_two().ilog2();
        self.tally.clear();
        self.tally.resize(1 << bits, 0);
        let tally = &mut self.tally[..];
        for &node in within(around, range) {
            tally[hash(node, bits)] = 1;
        }
        for &node in far_ends.iter() {
            let seen = &mut tally[hash(node, bits)];
            *seen = *seen << 1 | 1;
        }
        let (mut start, mut kept) = (0, 0);
        for via in vias {
            let first_kept = kept;
            for at in start..via.end as usize {
                let node = far_ends[at];
                far_ends[kept] = node;
                kept += usize::from(tally[hash(node, bits)] > 1);
            }
            let repeated = first_kept..std::mem::replace(&mut kept, first_kept);
            for at in repeated {
                let node = far_ends[at];
                far_ends[kept] = node;
                kept += usize::from(allowed(node));
            }
            start = std::mem::replace(&mut via.end, kept as u32) as usize;
        }
        far_ends.truncate(kept);
    }

    /// Counts the paths to each node, and replaces each far end by its node's slot.
    fn group(&mut self, range: Range<Node>) {
        let Reach { far_ends, around, .. } = &mut self.reach;
        // Dense neighbourhoods have many paths to few nodes, so the table starts small and grows.
        let mut bits = (far_ends.len() * 2).clamp(16, 2048).next_power_of_two().ilog2();
        self.table.clear();
        self.table.resize(1 << bits, 0);
        for far_end in far_ends.iter_mut() {
            let at = probe(&self.table, bits, *far_end);
            if self.table[at] == 0 {
                self.seen.push(Partner { node: *far_end, common: 0, adjacent: false, end: 0 });
                self.table[at] = u64::from(*far_end) << 32 | self.seen.len() as u64;
            }
            *far_end = self.table[at] as u32 - 1;
            self.seen[*far_end as usize].common += 1;
            if self.seen.len() * 2 > self.table.len() {
                bits += 1;
                rebuild(&mut self.table, bits, &self.seen);
            }
        }
        for &node in within(around, range) {
            if let Some(slot) = (self.table[probe(&self.table, bits, node)] as u32).checked_sub(1) {
                self.seen[slot as usize].adjacent = true;
            }
        }
    }

    /// The last scan's partners are among these slots.
    pub fn slots(&self) -> Range<usize> {
        0..self.seen.len()
    }

    #[inline]
    pub fn partner(&self, slot: usize) -> Option<Partner> {
        Some(self.seen[slot]).filter(|partner| partner.lightest() >= super::LOWEST_THRESHOLD)
    }

    #[inline]
    pub fn weight(&mut self, lists: &Lists, slot: usize) -> u64 {
        if self.seen[slot].common < 2 {
            return self.seen[slot].lightest();
        }
        if !self.laid_out {
            self.lay_out_common();
        }
        let partner = self.seen[slot];
        let positions = &self.common[(partner.end - partner.common) as usize..partner.end as usize];
        self.reach.work += positions.len() as u64 * (4 + positions.len() as u64 / 64);
        partner.lightest()
            + self.inner_edges.count(lists, &mut self.reach.reader, &self.reach.around, positions)
    }

    fn lay_out_common(&mut self) {
        let mut total = 0;
        for partner in &mut self.seen {
            partner.end = total;
            total += partner.common;
        }
        self.common.resize(self.common.len().max(total as usize), 0);
        let mut start = 0;
        for via in &self.reach.vias {
            for &slot in &self.reach.far_ends[start..via.end as usize] {
                let end = &mut self.seen[slot as usize].end;
                self.common[*end as usize] = via.position;
                *end += 1;
            }
            start = via.end as usize;
        }
        self.laid_out = true;
    }
}

/// Where `node` is in the table, or would go.
#[inline(always)]
fn probe(table: &[u64], bits: u32, node: Node) -> usize {
    let mut at = hash(node, bits);
    while table[at] != 0 && (table[at] >> 32) as Node != node {
        at = (at + 1) & (table.len() - 1);
    }
    at
}

#[cold]
fn rebuild(table: &mut Vec<u64>, bits: u32, seen: &[Partner]) {
    table.clear();
    table.resize(1 << bits, 0);
    for (slot, partner) in (1..).zip(seen) {
        let at = probe(table, bits, partner.node);
        table[at] = u64::from(partner.node) << 32 | slot;
    }
}
