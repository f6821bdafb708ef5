//! The far ends of the two-edge paths from one node, the centre.

use std::ops::Range;

use super::hubs::Hubs;
use crate::graph::{List, Lists, Node, NodeSet, Spare, positions};

/// Probing a list for one node costs about as much as scanning this many of its entries.
const PROBE_COST: usize = 24;
/// And so does opening a list.
const LIST_COST: u64 = 24;
const PREFETCH_AHEAD: usize = 4;

/// The nodes worth reaching.
#[derive(Clone, Copy)]
pub enum Among<'a> {
    /// A set, and the hubs' shortlists of it.
    Set(&'a NodeSet, &'a Hubs),
    Sorted(&'a [Node]),
}

/// Room for reading lists.
#[derive(Default)]
pub struct ListReader {
    encoded: Spare,
    decoded: Vec<Node>,
}

impl ListReader {
    /// Appends the position in `nodes` of each neighbour of `node`.
    pub fn find(&mut self, lists: &Lists, node: Node, nodes: &[Node], out: &mut Vec<u32>) {
        lists.list(node, &mut self.encoded).find(nodes, &mut self.decoded, out);
    }

    /// Calls `visit` with the neighbours of `node`, a piece at a time, until it returns false.
    pub fn visit(&mut self, lists: &Lists, node: Node, visit: impl FnMut(&[Node]) -> bool) {
        lists.list(node, &mut self.encoded).visit_range(0..Node::MAX, &mut self.decoded, visit);
    }

    /// Appends the neighbours of `node` that are `among` and in `range`. It may give up, and return
    /// false, once `out` is longer than `most`.
    #[inline]
    fn select(
        &mut self,
        lists: &Lists,
        node: Node,
        among: Among,
        range: Range<Node>,
        most: usize,
        out: &mut Vec<Node>,
    ) -> bool {
        let list: List = lists.list(node, &mut self.encoded);
        match among {
            Among::Set(set, _) => list.visit_range(range, &mut self.decoded, |piece| {
                set.select(piece, out);
                out.len() <= most
            }),
            Among::Sorted(nodes) => {
                let (nodes, start) = (within(nodes, range), out.len());
                list.find(nodes, &mut self.decoded, out);
                look_up(&mut out[start..], nodes);
            }
        }
        out.len() <= most
    }
}

/// Replaces positions in `nodes` by the nodes there.
pub fn look_up(positions: &mut [u32], nodes: &[Node]) {
    positions.iter_mut().for_each(|found| *found = nodes[*found as usize]);
}

pub fn within(sorted: &[Node], range: Range<Node>) -> &[Node] {
    if range == (0..Node::MAX) {
        return sorted;
    }
    &sorted[sorted.partition_point(|&node| node < range.start)
        ..sorted.partition_point(|&node| node < range.end)]
}

/// The far ends that one neighbour leads to stop at `end`.
#[derive(Clone, Copy)]
pub struct Via {
    /// The neighbour's position in [`Reach::around`].
    pub position: u32,
    pub end: u32,
}

#[derive(Default)]
pub struct Reach {
    /// The centre's neighbours, without those that have no other.
    pub around: Vec<Node>,
    /// A far end appears once for each path to it.
    pub far_ends: Vec<Node>,
    pub vias: Vec<Via>,
    /// How many far ends the last `collect` listed.
    pub paths_found: usize,
    pub reader: ListReader,
    /// List entries looked at so far, as a measure of work.
    pub work: u64,
    probes: Vec<Node>,
    longest: usize,
    paths: u64,
}

impl Reach {
    pub fn centre_on(&mut self, lists: &Lists, centre: Node) {
        let (graph, reader) = (lists.graph(), &mut self.reader);
        let (mut longest_degree, list) = (0, lists.list(centre, &mut reader.encoded));
        self.around.clear();
        self.around.reserve_exact(list.len());
        self.paths = 0;
        list.visit_range(0..Node::MAX, &mut reader.decoded, |piece| {
            piece.iter().for_each(|&node| lists.prefetch_place(node));
            for &node in piece {
                let degree = graph.degree(node);
                if degree > longest_degree {
                    (longest_degree, self.longest) = (degree, self.around.len());
                }
                if degree > 1 {
                    self.around.push(node);
                    self.paths += u64::from(degree);
                }
            }
            true
        });
    }

    /// Lists the paths that end `among` and in `range`. If there are more than `most`, it returns
    /// the share of the lists that it got through instead.
    ///
    /// A far end that is reached only through the longest list may be left out unless it is a
    /// neighbour: with one common neighbour and no edge, a pair weighs less than any threshold.
    pub fn collect(
        &mut self,
        lists: &Lists,
        among: Among,
        range: Range<Node>,
        most: usize,
    ) -> Result<(), f64> {
        self.far_ends.clear();
        self.vias.clear();
        self.around.iter().take(PREFETCH_AHEAD).for_each(|&node| lists.prefetch(node));
        let mut paths_seen = 0;
        let longest = self.longest;
        for position in (0..self.around.len())
            .filter(|&position| position != longest)
            .chain((longest < self.around.len()).then_some(longest))
        {
            if let Some(&ahead) = self.around.get(position + PREFETCH_AHEAD) {
                lists.prefetch(ahead);
            }
            let (via, start) = (self.around[position], self.far_ends.len());
            let degree = lists.graph().degree(via);
            paths_seen += u64::from(degree);
            if !self.follow(lists, via, position == longest, among, range.clone(), most) {
                return Err(paths_seen as f64 / self.paths as f64);
            }
            if self.far_ends.len() > start {
                self.vias.push(Via { position: position as u32, end: self.far_ends.len() as u32 });
            }
        }
        self.paths_found = self.far_ends.len();
        Ok(())
    }

    /// Appends the far ends through one neighbour, or returns false if they pass `most`.
    #[inline]
    fn follow(
        &mut self,
        lists: &Lists,
        via: Node,
        last: bool,
        among: Among,
        range: Range<Node>,
        most: usize,
    ) -> bool {
        let (degree, start) = (lists.graph().degree(via), self.far_ends.len());
        let (set, shortlist) = match among {
            Among::Set(set, hubs) => (
                Some(set),
                hubs.shortlist_of(via, degree).map(|nodes| within(nodes, range.clone())),
            ),
            Among::Sorted(_) => (None, None),
        };
        let length = shortlist.map_or(degree as usize, <[Node]>::len);
        let probe = set.filter(|_| last && (start + self.around.len()) * PROBE_COST < length);
        if let Some(set) = probe {
            self.probes.clone_from(&self.far_ends);
            set.select(&self.around, &mut self.probes);
            self.probes.sort_unstable();
            self.probes.dedup();
        }
        self.work += if probe.is_some() { self.probes.len() * PROBE_COST } else { length } as u64
            + LIST_COST;
        match (shortlist, probe) {
            (Some(shortlist), Some(_)) => {
                positions(shortlist, &self.probes, 0, &mut self.far_ends);
                look_up(&mut self.far_ends[start..], shortlist);
            }
            (Some(shortlist), None) if start + length <= most => {
                self.far_ends.extend_from_slice(shortlist)
            }
            (Some(_), None) => return false,
            (None, Some(_)) => {
                return self.reader.select(
                    lists,
                    via,
                    Among::Sorted(&self.probes),
                    range,
                    most,
                    &mut self.far_ends,
                );
            }
            (None, None) => {
                return self.reader.select(lists, via, among, range, most, &mut self.far_ends);
            }
        }
        self.far_ends.len() <= most
    }
}
