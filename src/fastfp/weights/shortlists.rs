//! For each hub, the neighbours that can be partners, filtered once for many scans.
//!
//! A stretch of admissions goes by falling node, in batches. So that one filtering serves them all,
//! a shortlist has two parts: the nodes that were weighed before, and those of the stretch, of which
//! the ones above the centre count.

use std::ops::Range;

use crate::context::{for_each_item, workers};
use crate::graph::{Buffer, Lists, Node, NodeSet, within};
use crate::memory;

/// A shortlist pays once it is expected to be used this often.
const LEAST_USES: u64 = 2;
/// Filtering by a large set costs more, and a scan does without it.
const LEAST_USES_OF_LARGE_SET: u64 = 6;

/// The nodes that are about to be admitted, and the range in which they lie.
pub type Stretch<'a> = (&'a NodeSet, Range<Node>);

/// Two sorted lists without a node in common.
#[derive(Clone, Copy)]
pub struct Shortlist<'a>(pub [&'a [Node]; 2]);

impl Shortlist<'_> {
    pub fn len(self) -> usize {
        self.0[0].len() + self.0[1].len()
    }
}

/// Where a shortlist's first part starts, where its second does, and where that ends.
type Bounds = [u32; 3];

pub struct Shortlists {
    nodes: Vec<Node>,
    /// For the first hubs by rank. A hub whose list was not loaded has none.
    bounds: Vec<Option<Bounds>>,
    /// No hub of a lower degree has one.
    pub least_degree: u32,
}

impl Shortlists {
    /// What a hub takes beside its neighbours, while it is filtered.
    pub const BYTES_EACH: u64 = 88;

    pub fn new(most_nodes: u32) -> Self {
        let nodes = memory::zeroed(most_nodes as usize);
        Self { nodes, bounds: Vec::new(), least_degree: u32::MAX }
    }

    /// Filters the lists of those `hubs`, by falling degree, that scans from centres with so many
    /// `arcs` will use often, as far as there is room.
    pub fn fill(
        &mut self,
        lists: &Lists,
        hubs: &[Node],
        among: &NodeSet,
        stretch: Option<Stretch>,
        arcs: u64,
    ) {
        let graph = lists.graph();
        let degree = |hub: Node| graph.degree(hub) as usize;
        let least_uses = if among.is_large() { LEAST_USES_OF_LARGE_SET } else { LEAST_USES };
        let least_degree = least_uses * 2 * graph.edges() / arcs.max(1);
        let hubs = &hubs[..hubs.partition_point(|&hub| degree(hub) as u64 >= least_degree)];
        self.bounds.clear();
        let (mut used, mut filters) = (0, workers(rayon::current_num_threads(), Filter::default));
        // Each wave gives its hubs room for all their neighbours, and then closes the gaps.
        loop {
            let (wave, mut rest) = (&hubs[self.bounds.len()..], &mut self.nodes[used..]);
            let rooms: Vec<_> =
                wave.iter().map_while(|&hub| rest.split_off_mut(..degree(hub))).collect();
            if rooms.is_empty() {
                break;
            }
            let mut lengths = vec![None; rooms.len()];
            let tasks = rooms.into_iter().zip(wave).zip(&mut lengths);
            for_each_item(&mut filters, tasks, |filter, ((room, &hub), lengths)| {
                *lengths = lists.is_loaded(hub).then(|| {
                    let old = filter.run(lists, hub, (among, 0..Node::MAX), room);
                    let new = stretch.clone().map_or(0, |stretch| {
                        filter.run(lists, hub, stretch, &mut room[old as usize..])
                    });
                    [old, new]
                });
            });
            let mut room = used;
            for (lengths, &hub) in lengths.into_iter().zip(wave) {
                self.bounds.push(lengths.map(|[old, new]| {
                    let start = used as u32;
                    self.nodes.copy_within(room..room + (old + new) as usize, used);
                    used += (old + new) as usize;
                    [start, start + old, used as u32]
                }));
                room += degree(hub);
            }
        }
        self.least_degree =
            hubs[..self.bounds.len()].last().map_or(u32::MAX, |&hub| graph.degree(hub));
    }

    /// The part of a hub's shortlist that counts for `centre` and lies in `range`.
    #[inline]
    pub fn get(&self, rank: u32, centre: Node, range: Range<Node>) -> Option<Shortlist<'_>> {
        let [start, middle, end] = (*self.bounds.get(rank as usize)?)?.map(|bound| bound as usize);
        let admitted = range.start.max(centre + 1).min(range.end)..range.end;
        Some(Shortlist([
            within(&self.nodes[start..middle], range),
            within(&self.nodes[middle..end], admitted),
        ]))
    }

    /// Starts loading a hub's shortlist into the processor's cache, or returns false if it has none.
    #[inline]
    pub fn prefetch(&self, rank: u32) -> bool {
        const LINE: usize = 16;
        let Some(&Some([start, _, end])) = self.bounds.get(rank as usize) else { return false };
        for line in 0..8 {
            memory::prefetch(&self.nodes, start as usize + LINE * line);
            memory::prefetch(&self.nodes, (end as usize).wrapping_sub(LINE * line + 1));
        }
        true
    }
}

#[derive(Default)]
struct Filter {
    buffer: Buffer,
    found: Vec<Node>,
}

impl Filter {
    /// Copies the hub's neighbours in the set and range to `room`, and returns their number.
    fn run(&mut self, lists: &Lists, hub: Node, (set, range): Stretch, room: &mut [Node]) -> u32 {
        let mut length = 0;
        lists.visit_range(hub, range, &mut self.buffer, |piece| {
            self.found.clear();
            set.select(piece, &mut self.found);
            room[length..][..self.found.len()].copy_from_slice(&self.found);
            length += self.found.len();
            true
        });
        length as u32
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{SmallGraph, run_stage, seeded};

    proptest! {
        #![proptest_config(seeded(80))]

        #[test]
        fn a_shortlist_holds_the_weighed_and_the_admitted_neighbours(
            small in SmallGraph::strategy(60),
            roles in prop::collection::vec(0..4u8, 60),
            [centre, start, width] in prop::array::uniform3(0..60u32),
            room in 60..400u32,
        ) {
            let (graph, adjacent) = (small.in_memory(), small.matrix());
            let [mut weighed, mut coming] = [(); 2].map(|()| NodeSet::empty(small.nodes));
            (0..small.nodes).filter(|&node| roles[node as usize] == 0).for_each(|node| weighed.insert(node));
            (0..small.nodes).filter(|&node| roles[node as usize] == 1).for_each(|node| coming.insert(node));
            let mut hubs = Vec::from_iter(0..small.nodes);
            hubs.sort_by_key(|&hub| std::cmp::Reverse(graph.degree(hub)));
            let mut shortlists = Shortlists::new(room);
            run_stage(0, |context| {
                let stretch = Some((&coming, 0..small.nodes));
                shortlists.fill(&graph.lists(context, 0)?, &hubs, &weighed, stretch, u64::MAX);
                Ok(())
            });
            let mut used = 0;
            for (rank, &hub) in (0..).zip(&hubs) {
                let Some(Shortlist(parts)) = shortlists.get(rank, centre, start..start + width) else {
                    prop_assert!(used + graph.degree(hub) > room, "it stopped with room left");
                    break;
                };
                let neighbours = (0..small.nodes).filter(|&node| adjacent[hub as usize][node as usize]);
                used += neighbours.clone().filter(|&node| roles[node as usize] < 2).count() as u32;
                let asked = neighbours.filter(|node| (start..start + width).contains(node));
                prop_assert_eq!(parts[0], Vec::from_iter(asked.clone().filter(|&node| weighed.contains(node))));
                prop_assert_eq!(parts[1], Vec::from_iter(asked.filter(|&node| coming.contains(node) && node > centre)));
            }
        }
    }
}
