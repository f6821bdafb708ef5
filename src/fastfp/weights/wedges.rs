//! The ends of the wedges from one node, the centre.

use std::ops::Range;

use super::hubs::{BURST, Hubs};
use super::shortlists::Shortlist;
use crate::graph::{Buffer, Lists, Node, NodeSet, positions, within};

/// Probing a list for one node costs about as much as scanning this many of its entries.
const PROBE_COST: usize = 24;
/// And so does opening a list.
const LIST_COST: u64 = 24;
/// Up to so many ends are filtered within the cache, and so more cheaply than they are looked up
/// in a large set.
const MOST_UNCHECKED: usize = 1 << 15;

/// The nodes worth reaching.
#[derive(Clone, Copy)]
pub enum Among<'a> {
    /// A set, and the hubs' shortlists of it.
    Set(&'a NodeSet, &'a Hubs),
    Sorted(&'a [Node]),
}

impl<'a> Among<'a> {
    /// Starts loading what a scan will read of the lists of `nodes`, whose places were prefetched.
    #[inline]
    pub fn prefetch(self, lists: &Lists, nodes: &[Node]) {
        lists.prefetch_all(nodes);
        if let Self::Set(_, hubs) = self {
            hubs.prefetch_shortlists(lists.graph(), nodes);
        }
    }

    /// The set that the ends still have to be looked up in, once they have been filtered.
    pub fn unchecked(self) -> Option<&'a NodeSet> {
        match self {
            Self::Set(set, _) if set.is_large() => Some(set),
            _ => None,
        }
    }

    /// Appends the neighbours of `node` that are among these and in `range`, and perhaps
    /// [unchecked](Self::unchecked) others. It may give up once `out` is longer than `most`.
    #[inline(never)]
    fn select(
        self,
        lists: &Lists,
        node: Node,
        range: Range<Node>,
        most: usize,
        buffer: &mut Buffer,
        out: &mut Vec<Node>,
    ) {
        match self {
            Self::Set(set, _) => lists.visit_range(node, range, buffer, |piece| {
                let has_room = out.len() + piece.len() <= MOST_UNCHECKED.min(most / 2);
                if self.unchecked().is_some() && has_room && !is_clustered(piece) {
                    out.extend_from_slice(piece);
                } else {
                    set.select(piece, out);
                }
                out.len() <= most
            }),
            Self::Sorted(nodes) => {
                let (nodes, start) = (within(nodes, range), out.len());
                lists.find(node, nodes, buffer, out);
                look_up(&mut out[start..], nodes);
            }
        }
    }
}

/// Whether many of the nodes have their bits in a few cache lines.
fn is_clustered(sorted: &[Node]) -> bool {
    let len = sorted.len();
    len >= 64 && ((sorted[len * 3 / 4] - sorted[len / 4]) as usize) < 64 * len
}

/// Replaces positions in `nodes` by the nodes there.
pub fn look_up(positions: &mut [u32], nodes: &[Node]) {
    positions.iter_mut().for_each(|found| *found = nodes[*found as usize]);
}

/// The ends that one neighbour leads to stop at `end`.
#[derive(Clone, Copy)]
pub struct Middle {
    /// The neighbour's position in [`Wedges::around`].
    pub position: u32,
    pub end: u32,
}

#[derive(Default)]
pub struct Wedges {
    pub centre: Node,
    /// The centre's neighbours, without those that have no other.
    pub around: Vec<Node>,
    /// An end appears once for each wedge to it.
    pub ends: Vec<Node>,
    pub middles: Vec<Middle>,
    /// How many ends the last `collect` listed.
    pub found: usize,
    pub buffer: Buffer,
    /// List entries looked at so far, as a measure of work.
    pub work: u64,
    probes: Vec<Node>,
    longest: usize,
    wedges: u64,
}

impl Wedges {
    pub fn centre_on(&mut self, lists: &Lists, centre: Node) {
        let (graph, mut longest_degree) = (lists.graph(), 0);
        self.around.clear();
        self.around.reserve_exact(graph.degree(centre) as usize);
        (self.centre, self.wedges) = (centre, 0);
        lists.visit_neighbours(centre, &mut self.buffer, |piece| {
            piece.iter().for_each(|&node| lists.prefetch_place(node));
            for &node in piece {
                let degree = graph.degree(node);
                if degree > longest_degree {
                    (longest_degree, self.longest) = (degree, self.around.len());
                }
                if degree > 1 {
                    self.around.push(node);
                    self.wedges += u64::from(degree);
                }
            }
        });
    }

    /// Lists the wedges that end `among`, or are unchecked, and in `range`. If there are more than
    /// `most`, it returns the share of the lists that it got through instead.
    ///
    /// An end that is reached only through the longest list may be left out unless it is a
    /// neighbour: with one common neighbour and no edge, a pair weighs less than any threshold.
    pub fn collect(
        &mut self,
        lists: &Lists,
        among: Among,
        range: Range<Node>,
        most: usize,
    ) -> Result<(), f64> {
        self.ends.clear();
        self.middles.clear();
        let mut wedges_seen = 0;
        let longest = self.longest;
        let others = (0..self.around.len()).filter(|&position| position != longest);
        let order = others.chain((longest < self.around.len()).then_some(longest));
        for (turn, position) in order.enumerate() {
            if turn.is_multiple_of(BURST) {
                let mut bursts = self.around[turn..].chunks(BURST);
                among.prefetch(lists, bursts.next().unwrap_or_default());
                bursts.next().into_iter().flatten().for_each(|&node| lists.prefetch_place(node));
            }
            let (middle, start) = (self.around[position], self.ends.len());
            let degree = lists.graph().degree(middle);
            wedges_seen += u64::from(degree);
            if !self.follow(lists, middle, position == longest, among, range.clone(), most) {
                return Err(wedges_seen as f64 / self.wedges as f64);
            }
            if self.ends.len() > start {
                self.middles
                    .push(Middle { position: position as u32, end: self.ends.len() as u32 });
            }
        }
        self.found = self.ends.len();
        Ok(())
    }

    /// Appends the ends through one neighbour, or returns false if they pass `most`.
    #[inline]
    fn follow(
        &mut self,
        lists: &Lists,
        middle: Node,
        last: bool,
        among: Among,
        range: Range<Node>,
        most: usize,
    ) -> bool {
        let (degree, start) = (lists.graph().degree(middle), self.ends.len());
        let (set, shortlist) = match among {
            Among::Set(set, hubs) => {
                (Some(set), hubs.shortlist_of(middle, degree, self.centre, range.clone()))
            }
            Among::Sorted(_) => (None, None),
        };
        let length = shortlist.map_or(degree as usize, Shortlist::len);
        let probe = set.filter(|_| last && (start + self.around.len()) * PROBE_COST < length);
        if let Some(set) = probe {
            self.probes.clone_from(&self.ends);
            set.select(&self.around, &mut self.probes);
            self.probes.sort_unstable();
            self.probes.dedup();
        }
        self.work += if probe.is_some() { self.probes.len() * PROBE_COST } else { length } as u64
            + LIST_COST;
        match (shortlist, probe) {
            (Some(Shortlist(parts)), Some(_)) => {
                for part in parts {
                    let start = self.ends.len();
                    positions(part, &self.probes, 0, &mut self.ends);
                    look_up(&mut self.ends[start..], part);
                }
            }
            (Some(Shortlist(parts)), None) if start + length <= most => {
                parts.iter().for_each(|part| self.ends.extend_from_slice(part))
            }
            (Some(_), None) => return false,
            (None, probe) => {
                let among = if probe.is_some() { Among::Sorted(&self.probes) } else { among };
                among.select(lists, middle, range, most, &mut self.buffer, &mut self.ends);
            }
        }
        self.ends.len() <= most
    }
}
