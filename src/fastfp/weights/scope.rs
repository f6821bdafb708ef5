//! The ends that a scan looks for, and the cheapest way to find them in a long list.

use std::ops::Range;

use super::hubs::Hubs;
use super::shortlists::Shortlist;
use crate::graph::{Buffer, Lists, Node, NodeSet, Sieve, positions, within};

/// Probing a list for one node costs about as much as scanning this many of its entries.
const PROBE_COST: usize = 32;
/// And so does opening a list.
const LIST_COST: usize = 24;

/// The nodes worth reaching.
#[derive(Clone, Copy)]
pub struct Among<'a> {
    /// The set of which the hubs have their shortlists.
    pub set: &'a NodeSet,
    /// A few of its members, in rising order, if only those are wanted.
    pub only: Option<&'a [Node]>,
}

pub struct Scope<'a> {
    pub lists: &'a Lists<'a>,
    pub hubs: &'a Hubs,
    pub among: Among<'a>,
    pub centre: Node,
    pub range: Range<Node>,
}

impl<'a> Scope<'a> {
    #[inline(always)]
    pub fn is_among(&self, node: Node) -> bool {
        match self.among.only {
            None => self.among.set.contains(node),
            Some(nodes) => nodes.binary_search(&node).is_ok(),
        }
    }

    #[inline]
    pub fn within<'b>(&self, sorted: &'b [Node]) -> &'b [Node] {
        within(sorted, self.range.clone())
    }

    /// It passes at least the nodes of the scope.
    #[inline]
    pub fn sieve(&self) -> Sieve<'a> {
        let words = if self.among.only.is_some() { &[] } else { self.among.set.words() };
        let mut sieve = Sieve::new(words, self.range.clone());
        sieve.admit(self.among.only.unwrap_or_default());
        sieve
    }
}

/// Whether a list was read with the neighbours that are not among those of the scope.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Whole,
    Cut,
}

/// A thread's room for reading the middles' lists.
#[derive(Default)]
pub struct MiddleReader {
    pub buffer: Buffer,
    /// List entries looked at so far.
    pub work: u64,
    probes: Vec<Node>,
    found: Vec<Node>,
}

impl MiddleReader {
    #[inline]
    pub fn count_work(&mut self, lists: usize, entries: usize) {
        self.work += (lists * LIST_COST + entries) as u64;
    }

    /// Calls `visit` with at least those of a middle's neighbours that are in the scope, and `wanted` if
    /// that is given, a piece at a time until it returns false. It reads the middle's shortlist if
    /// there is one, and only searches for the wanted nodes if they are few.
    #[inline]
    pub fn visit(
        &mut self,
        scope: &Scope,
        middle: Node,
        wanted: Option<&[Node]>,
        mut visit: impl FnMut(&[Node]) -> bool,
    ) -> Reading {
        let degree = scope.lists.graph().degree(middle);
        let shortlist = scope.hubs.shortlist_of(middle, degree, scope.centre, scope.range.clone());
        let length = shortlist.map_or(degree as usize, Shortlist::len);
        if let Some(wanted) = wanted.filter(|wanted| wanted.len() * PROBE_COST < length) {
            visit(self.probe(scope, middle, shortlist, wanted));
            return Reading::Cut;
        }
        self.count_work(0, length);
        if let Some(Shortlist(parts)) = shortlist {
            parts.into_iter().flat_map(|part| part.chunks(Lists::MOST_IN_PIECE)).all(visit);
            return Reading::Cut;
        }
        scope.lists.visit_range(middle, scope.range.clone(), &mut self.buffer, visit);
        Reading::Whole
    }

    fn probe(
        &mut self,
        scope: &Scope,
        middle: Node,
        shortlist: Option<Shortlist>,
        wanted: &[Node],
    ) -> &[Node] {
        self.count_work(0, wanted.len() * PROBE_COST);
        let Self { buffer, probes, found, .. } = self;
        probes.clear();
        scope.among.set.select(wanted, probes);
        probes.sort_unstable();
        probes.dedup();
        found.clear();
        match shortlist {
            Some(Shortlist(parts)) => {
                parts.iter().for_each(|part| positions(probes, part, 0, found));
                look_up(found, probes);
            }
            None => append_shared(scope.lists, middle, probes, buffer, found),
        }
        found
    }
}

/// Appends those of the sorted `nodes` that are neighbours of `node`.
pub fn append_shared(
    lists: &Lists,
    node: Node,
    nodes: &[Node],
    buffer: &mut Buffer,
    out: &mut Vec<Node>,
) {
    let start = out.len();
    lists.find(node, nodes, buffer, out);
    look_up(&mut out[start..], nodes);
}

/// Replaces positions in `nodes` by the nodes there.
fn look_up(positions: &mut [u32], nodes: &[Node]) {
    positions.iter_mut().for_each(|found| *found = nodes[*found as usize]);
}
