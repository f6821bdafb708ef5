//! The free common neighbours that join a peeled pair.

use super::hubs::Hubs;
use super::partners::Scanner;
use super::reach::Among;
use super::{CommonNeighbours, Params};
use crate::graph::{Lists, Node, NodeSet};

pub struct Commons<'a> {
    pub lists: &'a Lists<'a>,
    pub hubs: &'a Hubs,
    pub params: &'a Params,
    pub free: &'a NodeSet,
}

impl Commons<'_> {
    /// Returns `None` if there are more than `most`.
    pub fn of(&self, scanner: &mut Scanner, mut ends: [Node; 2], most: usize) -> Option<Vec<Node>> {
        let graph = self.lists.graph();
        ends.sort_by_key(|&end| graph.degree(end));
        let mut commons = Vec::new();
        if self.params.common_neighbours == CommonNeighbours::Input {
            scanner.centre_on(self.lists, ends[0]);
            scanner.shared_with(self.lists, ends[1], &mut commons);
            commons.retain(|&node| self.free.contains(node));
            return (commons.len() <= most).then_some(commons);
        }
        // The threshold graph is not at hand, so both ends' partners are found anew: all of the
        // first's, then the second's among those alone.
        let (mut start, mut first_partners) = (0, Vec::new());
        while start < graph.nodes() {
            first_partners.clear();
            scanner.centre_on(self.lists, ends[0]);
            let end = self.partners(
                scanner,
                ends,
                Among::Set(self.free, self.hubs),
                start..Node::MAX,
                &mut first_partners,
            );
            if !first_partners.is_empty() {
                first_partners.sort_unstable();
                scanner.centre_on(self.lists, ends[1]);
                while start < end.min(graph.nodes()) {
                    start = self.partners(
                        scanner,
                        ends,
                        Among::Sorted(&first_partners),
                        start..end,
                        &mut commons,
                    );
                }
            }
            if commons.len() > most {
                return None;
            }
            start = end;
        }
        Some(commons)
    }

    /// Appends the centre's neighbours in the threshold graph, and returns how far it got.
    fn partners(
        &self,
        scanner: &mut Scanner,
        ends: [Node; 2],
        among: Among,
        range: std::ops::Range<Node>,
        out: &mut Vec<Node>,
    ) -> Node {
        let end =
            scanner.scan(self.lists, among, range, |node| (node != ends[0]) & (node != ends[1]));
        let threshold = self.params.threshold;
        for slot in scanner.slots() {
            if let Some(partner) = scanner.partner(slot)
                && partner.heaviest() >= threshold
                && (partner.lightest() >= threshold
                    || scanner.weight(self.lists, self.hubs, slot) >= threshold)
            {
                out.push(partner.node);
            }
        }
        end
    }
}
