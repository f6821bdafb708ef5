//! A short cut for nodes whose neighbours are all hubs, which often share them with thousands more.
//!
//! A *cover* of a centre is adjacent to all its neighbours. No pair of the centre is heavier than
//! one with a cover, and those tie, so its best pairs are with its first covers, if it has enough.
//! Finding them takes the start of each list instead of all of it.

use super::centre::Centre;
use super::hubs::Hubs;
use super::scope::{MiddleReader, append_shared};
use super::shortlists::Shortlist;
use crate::graph::{Buffer, Lists, Node, NodeSet};

/// With a shorter list among its neighbours', a centre has few covers, and few ties.
const SHORTEST_LIST: u32 = 512;
const CANDIDATES_AT_ONCE: usize = 64;

#[derive(Default)]
pub struct Covers {
    buffer: Buffer,
    head: Head,
    candidates: Vec<Node>,
    survivors: Vec<Node>,
    found: Vec<Node>,
}

/// The start of a shortlist, for a hub that has none. Its members of the set may begin far into its
/// list, and each of its neighbours would read up to there.
#[derive(Default)]
struct Head {
    hub: Option<Node>,
    members: Vec<Node>,
    /// Where the rest of the list starts.
    end: Node,
}

impl Head {
    fn turn_to(&mut self, hub: Node, lists: &Lists, set: &NodeSet, buffer: &mut Buffer) {
        if self.hub.replace(hub) != Some(hub) {
            self.members.clear();
            lists.visit_range(hub, 0..Node::MAX, buffer, |piece| {
                set.select(piece, &mut self.members);
                self.end = piece[piece.len() - 1] + 1;
                self.members.len() < SHORTEST_LIST as usize
            });
        }
    }
}

impl Covers {
    /// Call it when the set has changed.
    pub fn forget(&mut self) {
        self.head.hub = None;
    }

    /// The centre's first `count` covers that are in `set` and `allowed`, if it has so many.
    pub fn first(
        &mut self,
        (lists, hubs): (&Lists, &Hubs),
        set: &NodeSet,
        Centre { node: centre, middles, .. }: &Centre,
        MiddleReader { buffer, work, .. }: &mut MiddleReader,
        count: usize,
        allowed: impl Fn(Node) -> bool,
    ) -> Option<&[Node]> {
        let degree = |&node: &Node| lists.graph().degree(node);
        if middles.len() < 2 || middles.iter().any(|node| degree(node) < SHORTEST_LIST) {
            return None;
        }
        let shortlist = |node: &Node| hubs.shortlist_of(*node, degree(node), *centre, 0..Node::MAX);
        let base = *middles
            .iter()
            .min_by_key(|node| shortlist(node).map_or(degree(node) as usize, Shortlist::len))?;
        let Self { head, candidates, survivors, found, .. } = self;
        found.clear();
        // Returns false once `found` has `enough`.
        let mut try_piece = |piece: &[Node], found: &mut Vec<Node>, enough: usize| {
            piece.chunks(CANDIDATES_AT_ONCE).all(|chunk| {
                *work += chunk.len() as u64;
                candidates.clear();
                candidates
                    .extend(chunk.iter().filter(|&&node| allowed(node) && set.contains(node)));
                for &middle in middles.iter().filter(|&&middle| middle != base) {
                    if candidates.is_empty() {
                        break;
                    }
                    survivors.clear();
                    append_shared(lists, middle, candidates, buffer, survivors);
                    std::mem::swap(candidates, survivors);
                    *work += CANDIDATES_AT_ONCE as u64;
                }
                found.extend_from_slice(candidates);
                found.len() < enough
            })
        };
        if let Some(Shortlist(parts)) = shortlist(&base) {
            for part in parts {
                try_piece(part, found, found.len() + count);
            }
            found.sort_unstable();
        } else {
            head.turn_to(base, lists, set, &mut self.buffer);
            if try_piece(&head.members, found, count) {
                let rest = head.end..Node::MAX;
                lists.visit_range(base, rest, &mut self.buffer, |piece| {
                    try_piece(piece, found, count)
                });
            }
        }
        self.found.get(..count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;
    use crate::testing::run_stage;

    #[test]
    fn a_hub_without_a_shortlist_is_read_up_to_its_first_members_only_once() {
        const NODES: Node = 20_000;
        let graph = Graph::from_edges(NODES, (2..NODES).flat_map(|twin| [(0, twin), (1, twin)]));
        run_stage(0, |context| {
            let mut lists = graph.lists(context, 0)?;
            let hubs = Hubs::find(&mut lists, 0)?;
            let (mut covers, mut at, mut reader) = <(Covers, Centre, MiddleReader)>::default();
            let mut set = NodeSet::empty(NODES);
            // The last centre's covers lie beyond what is remembered.
            for (first_member, centre) in [(15_000, 15_000), (10_000, 10_000), (10_000, 19_000)] {
                (first_member..NODES).for_each(|node| set.insert(node));
                covers.forget();
                at.move_to(&lists, centre, &mut reader.buffer);
                reader.work = 0;
                let found =
                    covers.first((&lists, &hubs), &set, &at, &mut reader, 3, |node| node > centre);
                assert_eq!(found, Some(&[centre + 1, centre + 2, centre + 3][..]));
                assert!(reader.work < u64::from(centre - first_member) + 500);
            }
            Ok(())
        });
    }
}
