//! The links from some nodes to each community: their arcs' weights, summed by label in bounded
//! memory.

use std::hint::select_unpredictable;

use super::Label;
use crate::graph::{Buffer, Lists, Node, Weight};
use crate::memory;
use crate::partition::Members;

/// Small enough for the first-level cache, and sparse enough that few labels collide.
const FEWEST_SLOTS: usize = 2048;
/// The arcs that are looked up and added at once.
const PIECE: usize = 256;
/// The nodes between two stages of prefetching.
const AHEAD: usize = 4;

/// A thread's room for summing.
pub struct LinkSums {
    table: Table,
    buffer: Buffer,
    found: [Label; PIECE],
    /// The most labels that are summed at once.
    capacity: usize,
}

impl LinkSums {
    pub fn new(capacity: usize) -> Self {
        Self { table: Table::default(), buffer: Buffer::default(), found: [0; PIECE], capacity }
    }

    pub fn bytes_for(capacity: usize) -> u64 {
        // A slot, and half of a label and of a sum.
        14 * slots_for(capacity + PIECE) as u64
    }

    /// [`sum`](Self::sum) for one community of `members`. It prefetches for those that follow.
    #[inline(always)]
    pub fn sum_members(
        &mut self,
        lists: &Lists,
        labels: &[Label],
        (members, community): (&Members, u32),
        arcs: u64,
        each: impl FnMut(&mut [Label], &mut [Weight]),
    ) {
        let first = members.starts[community as usize] as usize;
        let nodes = members.get(community).iter().copied();
        self.sum_before(lists, labels, (nodes, &members.nodes[first..]), arcs, each);
    }

    /// Calls `each` with the distinct labels of the neighbours of `nodes`, which have `arcs` in all,
    /// and with the links to each. If they are too many for one call, they come range by range.
    /// Labels from `labels.len()` on are left out of ranges, and should be ignored.
    #[inline(always)]
    pub fn sum(
        &mut self,
        lists: &Lists,
        labels: &[Label],
        nodes: impl Iterator<Item = Node> + Clone,
        arcs: u64,
        each: impl FnMut(&mut [Label], &mut [Weight]),
    ) {
        self.sum_before(lists, labels, (nodes, &[]), arcs, each);
    }

    /// `coming` is the nodes of this call and the next ones, as far as they are known.
    #[inline(always)]
    fn sum_before(
        &mut self,
        lists: &Lists,
        labels: &[Label],
        (nodes, mut coming): (impl Iterator<Item = Node> + Clone, &[Node]),
        arcs: u64,
        mut each: impl FnMut(&mut [Label], &mut [Weight]),
    ) {
        let Self { table, buffer, found, capacity } = self;
        table.begin((arcs as usize).min(labels.len() + 1).min(*capacity + PIECE));
        for node in nodes.clone() {
            if coming.len() > 3 * AHEAD {
                lists.prefetch_place(coming[3 * AHEAD]);
                lists.prefetch(coming[2 * AHEAD]);
                for &neighbour in lists.peek(coming[AHEAD], buffer) {
                    memory::prefetch(labels, neighbour as usize);
                }
                coming = &coming[1..];
            }
            lists.visit_arcs(node, buffer, |neighbours, weights| {
                let mut first = 0;
                while first < neighbours.len() && table.len <= *capacity {
                    let found = &mut found[..PIECE.min(neighbours.len() - first)];
                    for (label, &node) in found.iter_mut().zip(&neighbours[first..]) {
                        *label = labels[node as usize];
                    }
                    table.add(found, &weights[first..]);
                    first += PIECE;
                }
            });
        }
        if table.len <= *capacity {
            each(&mut table.labels[..table.len], &mut table.sums[..table.len]);
        } else {
            self.sum_by_range(lists, labels, &mut || Box::new(nodes.clone()), &mut each);
        }
    }

    #[cold]
    fn sum_by_range<'n>(
        &mut self,
        lists: &Lists,
        labels: &[Label],
        nodes: &mut dyn FnMut() -> Box<dyn Iterator<Item = Node> + 'n>,
        each: &mut dyn FnMut(&mut [Label], &mut [Weight]),
    ) {
        let Self { table, buffer, capacity, .. } = self;
        for first in (0..labels.len() as Label).step_by(*capacity) {
            table.begin(*capacity);
            for node in nodes() {
                lists.visit_arcs(node, buffer, |neighbours, weights| {
                    for (&neighbour, &weight) in neighbours.iter().zip(weights) {
                        let label = labels[neighbour as usize];
                        if (label.wrapping_sub(first) as usize) < *capacity {
                            table.add(&[label], &[weight]);
                        }
                    }
                });
            }
            each(&mut table.labels[..table.len], &mut table.sums[..table.len]);
        }
    }
}

fn slots_for(labels: usize) -> usize {
    (2 * labels).next_power_of_two().max(FEWEST_SLOTS)
}

/// A hash table that is never cleared. A slot holds a label above its place among the sums, and
/// places count from a base that rises with each use, so that older slots read as empty.
#[derive(Default)]
struct Table {
    slots: Vec<u64>,
    used_slots: usize,
    base: u32,
    /// In the order in which they were met.
    labels: Vec<Label>,
    sums: Vec<Weight>,
    len: usize,
}

impl Table {
    /// Starts afresh, for at most so many distinct labels.
    #[inline(always)]
    fn begin(&mut self, most: usize) {
        self.base += self.len as u32;
        self.len = 0;
        if most >= self.labels.len() || self.base > u32::MAX / 2 {
            self.renew(most);
        }
        self.used_slots = slots_for(4 * most).min(self.slots.len());
    }

    #[cold]
    fn renew(&mut self, most: usize) {
        let slots = slots_for(most).max(self.slots.len());
        *self = Self::default();
        (self.slots, self.base) = (memory::zeroed(slots), 1);
        (self.labels, self.sums) = (vec![0; slots / 2 + 1], vec![0; slots / 2 + 1]);
    }

    #[inline(always)]
    fn add(&mut self, labels: &[Label], weights: &[Weight]) {
        let (slots, base) = (&mut self.slots[..self.used_slots], self.base);
        let (mask, mut len) = (slots.len() - 1, self.len as u32);
        let (met, sums) = (&mut self.labels[..], &mut self.sums[..]);
        for (&label, &weight) in labels.iter().zip(weights) {
            let mut at = (u64::from(label).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize;
            let key = u64::from(label) << 32 | u64::from(base);
            sums[len as usize] = 0;
            met[len as usize] = label;
            loop {
                let slot = &mut slots[at & mask];
                // Whether a label is new cannot be predicted, but that it does not collide can.
                let is_new = (*slot as u32) < base;
                let place = select_unpredictable(is_new, len.into(), slot.wrapping_sub(key));
                if place < 1 << 31 {
                    *slot = key + place;
                    sums[place as usize] += weight;
                    len += u32::from(is_new);
                    break;
                }
                at += 1;
            }
        }
        self.len = len as usize;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;
    use crate::graph::Graph;
    use crate::testing::{AMPLE_MEMORY, run_stage, seeded};

    proptest! {
        #![proptest_config(seeded(30))]

        #[test]
        fn sums_match_a_map_at_any_capacity_as_the_base_runs_out(
            arcs in prop::collection::vec((0..3000u32, -9..9i64), 3..3000),
            capacity in prop::sample::select(vec![7, 500, 4000]),
        ) {
            let nodes = 3 + arcs.len() as u32;
            let mut labels = vec![0; 3];
            labels.extend(arcs.iter().map(|arc| arc.0 % nodes));
            let edges = (3..nodes).zip(&arcs).map(|(node, arc)| (node % 3, node, arc.1));
            let graph = Graph::from_weighted_edges(nodes, edges.clone(), 1.0);
            let mut sums = LinkSums::new(capacity);
            sums.table.renew(capacity + PIECE);
            sums.table.base = u32::MAX / 2 - 5;
            for hubs in [0..1, 1..3, 0..3] {
                let (mut expected, mut found) = (BTreeMap::new(), BTreeMap::new());
                for (_, leaf, weight) in edges.clone().filter(|edge| hubs.contains(&edge.0)) {
                    *expected.entry(labels[leaf as usize]).or_insert(0) += weight;
                }
                run_stage(AMPLE_MEMORY, |context| {
                    let lists = graph.lists(context, AMPLE_MEMORY)?;
                    sums.sum(&lists, &labels, hubs, nodes.into(), |labels, sums| {
                        let mut pairs = labels.iter().zip(sums);
                        assert!(pairs.all(|(&label, sum)| found.insert(label, *sum).is_none()));
                    });
                    Ok(())
                });
                prop_assert_eq!(found, expected);
            }
        }
    }
}
