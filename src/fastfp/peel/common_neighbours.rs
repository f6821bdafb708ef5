//! The free common neighbours that join a peeled pair.

use crate::fastfp::weights::hubs::Hubs;
use crate::fastfp::weights::scope::Among;
use crate::fastfp::weights::weigher::Weigher;
use crate::fastfp::{CommonNeighbours, Params};
use crate::graph::{Lists, Node, NodeSet, with_bit_instructions};

const MOST_PROBES: usize = 256;

pub struct CommonNeighbourSearch<'a> {
    pub lists: &'a Lists<'a>,
    pub hubs: &'a Hubs,
    pub params: &'a Params,
    pub free: &'a NodeSet,
}

impl CommonNeighbourSearch<'_> {
    /// Returns `None` if there are more than `most`.
    pub fn of(&self, weigher: &mut Weigher, mut ends: [Node; 2], most: usize) -> Option<Vec<Node>> {
        let graph = self.lists.graph();
        ends.sort_by_key(|&end| graph.degree(end));
        let mut common = Vec::new();
        if self.params.common_neighbours == CommonNeighbours::Input {
            weigher.centre_on(self.lists, ends[0]);
            weigher.shared_with(self.lists, ends[1], &mut common);
            common.retain(|&node| self.free.contains(node));
            return (common.len() <= most).then_some(common);
        }
        // The threshold graph is not at hand, so both ends' partners are found anew: all of the
        // first's, then the second's, among those alone if they are few.
        let (mut start, mut first_partners, mut second_partners) = (0, Vec::new(), Vec::new());
        let free = Among { set: self.free, only: None };
        ends.iter().for_each(|&end| weigher.prefetch_places(self.lists, end));
        ends.iter().for_each(|&end| weigher.prefetch_lists((self.lists, self.hubs), end));
        while start < graph.nodes() {
            first_partners.clear();
            weigher.centre_on(self.lists, ends[0]);
            let end = self.partners(weigher, ends, free, start..Node::MAX, &mut first_partners);
            if !first_partners.is_empty() {
                first_partners.sort_unstable();
                weigher.centre_on(self.lists, ends[1]);
                // Probing every list for many nodes costs more than a second scan.
                let few = first_partners.len() <= MOST_PROBES;
                let among = Among { only: few.then_some(&first_partners), ..free };
                while start < end.min(graph.nodes()) {
                    second_partners.clear();
                    start = self.partners(weigher, ends, among, start..end, &mut second_partners);
                    common.extend(
                        second_partners
                            .iter()
                            .filter(|node| few || first_partners.binary_search(node).is_ok()),
                    );
                }
            }
            if common.len() > most {
                return None;
            }
            start = end;
        }
        Some(common)
    }

    /// Appends the centre's neighbours in the threshold graph, and returns how far it got.
    fn partners(
        &self,
        weigher: &mut Weigher,
        ends: [Node; 2],
        among: Among,
        range: std::ops::Range<Node>,
        out: &mut Vec<Node>,
    ) -> Node {
        let source = (self.lists, self.hubs);
        let end = weigher.scan(source, among, range, |node| (node != ends[0]) & (node != ends[1]));
        let threshold = self.params.threshold;
        for slot in 0..weigher.partners().len() {
            let partner = weigher.partners()[slot];
            if partner.lightest() >= threshold
                || partner.heaviest() >= threshold
                    && with_bit_instructions(
                        #[inline(always)]
                        || weigher.weight(source, slot),
                    ) >= threshold
            {
                out.push(partner.node);
            }
        }
        end
    }
}
