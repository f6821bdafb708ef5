//! The nodes that a centre has a pair with, and those pairs' weights.
//!
//! The wedges are listed, filtered, and grouped by their ends. Scratch space does not grow
//! with the graph: a centre with too many wedges is done a range of partners at a time.

use std::ops::Range;

use super::counting_filter::CountingFilter;
use super::covers::Covers;
use super::hubs::Hubs;
use super::inner_edges::InnerEdges;
use super::wedges::{Among, Wedges, look_up};
use super::{HEAVIEST, weight};
use crate::graph::{Buffer, Lists, Node, NodeSet, within};

/// A node whose pair with the centre weighs at least 3.
#[derive(Clone, Copy)]
pub struct Partner {
    pub node: Node,
    common: u32,
    adjacent: bool,
    /// Where its common neighbours end in `Weigher::common`, once those are laid out.
    end: u32,
}

impl Partner {
    /// Its weight if the common neighbours share no edge.
    #[inline]
    pub fn lightest(&self) -> u64 {
        weight(self.common, 0, self.adjacent)
    }

    /// Its weight if they share every edge.
    #[inline]
    pub fn heaviest(&self) -> u64 {
        let common = u64::from(self.common);
        weight(self.common, common * (common - 1) / 2, self.adjacent).min(HEAVIEST)
    }
}

/// One thread's scratch space.
pub struct Weigher {
    wedges: Wedges,
    inner_edges: InnerEdges,
    most_wedges: usize,
    /// How wide a range of the centre's partners is known or guessed to fit.
    width: u32,
    filter: CountingFilter,
    covers: Covers,
    peeked: Buffer,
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

impl Weigher {
    /// The most that it holds for each wedge allowed, and for each neighbour of the largest hub.
    pub const BYTES_PER_WEDGE: u64 = 28;
    pub const BYTES_PER_NEIGHBOUR: u64 = 16;

    pub fn new(most_wedges: usize) -> Self {
        Self {
            wedges: Wedges::default(),
            inner_edges: InnerEdges::new(most_wedges / 8),
            most_wedges,
            width: u32::MAX,
            filter: CountingFilter::default(),
            covers: Covers::default(),
            peeked: Buffer::default(),
            table: Vec::new(),
            seen: Vec::new(),
            common: Vec::new(),
            laid_out: false,
        }
    }

    /// Call it before scans among another set, or one that has changed.
    pub fn forget_set(&mut self) {
        self.covers.forget();
    }

    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.wedges.work)
    }

    /// Starts loading the places of a coming centre's neighbours.
    pub fn prefetch(&mut self, lists: &Lists, centre: Node) {
        lists.peek(centre, &mut self.peeked).iter().for_each(|&node| lists.prefetch_place(node));
    }

    pub fn centre_on(&mut self, lists: &Lists, centre: Node) {
        self.wedges.centre_on(lists, centre);
        self.inner_edges.reset();
        self.width = u32::MAX;
    }

    /// Appends the centre's neighbours that `other` shares.
    pub fn shared_with(&mut self, lists: &Lists, other: Node, out: &mut Vec<Node>) {
        let start = out.len();
        lists.find(other, &self.wedges.around, &mut self.wedges.buffer, out);
        look_up(&mut out[start..], &self.wedges.around);
    }

    /// The centre's [first covers](Covers::first), and the weight of a pair with any of them.
    pub fn first_covers(
        &mut self,
        lists: &Lists,
        hubs: &Hubs,
        set: &NodeSet,
        count: usize,
        allowed: impl Fn(Node) -> bool,
    ) -> Option<(&[Node], u64)> {
        let covers = self.covers.first(lists, hubs, set, &mut self.wedges, count, allowed)?;
        let Wedges { around, buffer, .. } = &mut self.wedges;
        self.common.clear();
        self.common.extend(0..around.len() as u32);
        Some((
            covers,
            weight(
                around.len() as u32,
                self.inner_edges.count(lists, buffer, around, &self.common),
                false,
            ),
        ))
    }

    /// Finds the partners that are `among` and `allowed`, in as much of `range` as there is room
    /// for, and returns where that part ends. `allowed` must refuse the centre.
    pub fn scan(
        &mut self,
        lists: &Lists,
        among: Among,
        whole: Range<Node>,
        allowed: impl Fn(Node) -> bool,
    ) -> Node {
        loop {
            let range = whole.start..whole.end.min(whole.start.saturating_add(self.width));
            let width = range.end.min(lists.graph().nodes()) - range.start;
            match self.try_scan(lists, among, range.clone(), &allowed) {
                Ok(()) => {
                    if self.wedges.found < self.most_wedges / 4
                        && self.seen.len() < self.most_partners() / 4
                    {
                        self.width = self.width.saturating_mul(2);
                    }
                    return range.end;
                }
                Err(_) if width == 1 => {
                    self.scan_single(lists, range.start, allowed);
                    return range.end;
                }
                Err(share_done) => {
                    self.width = ((f64::from(width) * share_done * 0.6) as u32).max(1)
                }
            }
        }
    }

    /// Each takes several times the room of a wedge.
    fn most_partners(&self) -> usize {
        self.most_wedges / 16 + 4
    }

    /// If there is no room, returns the share of the work that it got through.
    fn try_scan(
        &mut self,
        lists: &Lists,
        among: Among,
        range: Range<Node>,
        allowed: impl Fn(Node) -> bool,
    ) -> Result<(), f64> {
        self.seen.clear();
        self.laid_out = false;
        self.wedges.collect(lists, among, range.clone(), self.most_wedges)?;
        let Wedges { ends, middles, around, .. } = &mut self.wedges;
        if ends.is_empty() {
            return Ok(());
        }
        self.filter.keep_repeats(
            ends,
            middles,
            within(around, range.clone()),
            self.most_wedges * 8,
        );
        match among.unchecked() {
            Some(set) => {
                self.filter.retain(ends, middles, |node| allowed(node) & set.contains(node))
            }
            None => self.filter.retain(ends, middles, allowed),
        }
        self.group(range)
    }

    /// A partner with more common neighbours than there is room for wedges.
    fn scan_single(&mut self, lists: &Lists, node: Node, allowed: impl Fn(Node) -> bool) {
        self.seen.clear();
        if allowed(node) {
            self.common.clear();
            lists.find(node, &self.wedges.around, &mut self.wedges.buffer, &mut self.common);
            let (common, adjacent) =
                (self.common.len() as u32, self.wedges.around.binary_search(&node).is_ok());
            self.seen.push(Partner { node, common, adjacent, end: common });
            self.laid_out = true;
        }
    }

    /// Counts the wedges to each node, and replaces each end by its node's slot.
    fn group(&mut self, range: Range<Node>) -> Result<(), f64> {
        let (most_partners, wedges) = (self.most_partners(), self.wedges.ends.len());
        let Wedges { ends, around, .. } = &mut self.wedges;
        // Dense neighbourhoods have many wedges to few nodes, so the table starts small and grows.
        let mut bits = (ends.len() * 4).clamp(16, 2048).next_power_of_two().ilog2();
        self.table.clear();
        self.table.resize(1 << bits, 0);
        for (done, end) in ends.iter_mut().enumerate() {
            let (node, at) = (*end, probe(&self.table, bits, *end));
            if let Some(slot) = (self.table[at] as u32).checked_sub(1) {
                self.seen[slot as usize].common += 1;
                *end = slot;
                continue;
            }
            if self.seen.len() == most_partners {
                return Err(done as f64 / wedges as f64);
            }
            *end = self.seen.len() as u32;
            self.seen.push(Partner { node, common: 1, adjacent: false, end: 0 });
            self.table[at] = u64::from(node) << 32 | self.seen.len() as u64;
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
        Ok(())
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
    pub fn weight(&mut self, lists: &Lists, hubs: &Hubs, slot: usize) -> u64 {
        if self.seen[slot].common < 2 {
            return self.seen[slot].lightest();
        }
        if !self.laid_out {
            self.lay_out_common();
        }
        let partner = self.seen[slot];
        let positions = &self.common[(partner.end - partner.common) as usize..partner.end as usize];
        if let &[x, y] = positions
            && let Some(edge) =
                hubs.adjacent(self.wedges.around[x as usize], self.wedges.around[y as usize])
        {
            return partner.lightest() + u64::from(edge);
        }
        self.wedges.work += positions.len() as u64 * (4 + positions.len() as u64 / 64);
        partner.lightest()
            + self.inner_edges.count(lists, &mut self.wedges.buffer, &self.wedges.around, positions)
    }

    fn lay_out_common(&mut self) {
        let mut total = 0;
        for partner in &mut self.seen {
            partner.end = total;
            total += partner.common;
        }
        self.common.resize(self.common.len().max(total as usize), 0);
        let mut start = 0;
        for middle in &self.wedges.middles {
            for &slot in &self.wedges.ends[start..middle.end as usize] {
                let end = &mut self.seen[slot as usize].end;
                self.common[*end as usize] = middle.position;
                *end += 1;
            }
            start = middle.end as usize;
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
