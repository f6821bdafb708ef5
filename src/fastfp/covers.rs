//! A short cut for nodes whose neighbours are all hubs, which often share them with thousands more.
//!
//! A *cover* of a centre is adjacent to all its neighbours. No pair of the centre is heavier than
//! one with a cover, and those tie, so its best pairs are with its first covers, if it has enough.
//! Finding them takes the start of each list instead of all of it.

use super::hubs::Hubs;
use super::reach::{ListReader, Reach, look_up};
use crate::graph::{Lists, Node, NodeSet};

/// With a shorter list among its neighbours', a centre has few covers, and few ties.
const SHORTEST_LIST: u32 = 512;
const CANDIDATES_AT_ONCE: usize = 64;

#[derive(Default)]
pub struct Covers {
    reader: ListReader,
    candidates: Vec<Node>,
    survivors: Vec<Node>,
    found: Vec<Node>,
}

impl Covers {
    /// The centre's first `count` covers that are in `set` and `allowed`, if it has so many.
    pub fn first(
        &mut self,
        lists: &Lists,
        hubs: &Hubs,
        set: &NodeSet,
        reach: &mut Reach,
        count: usize,
        allowed: impl Fn(Node) -> bool,
    ) -> Option<&[Node]> {
        let Reach { around, reader, work, .. } = reach;
        let degree = |&node: &Node| lists.graph().degree(node);
        if around.len() < 2 || around.iter().any(|node| degree(node) < SHORTEST_LIST) {
            return None;
        }
        let shortlist = |node: &Node| hubs.shortlist_of(*node, degree(node));
        let base = *around
            .iter()
            .min_by_key(|node| shortlist(node).map_or(degree(node) as usize, <[Node]>::len))?;
        let Self { candidates, survivors, found, .. } = self;
        found.clear();
        let mut try_piece = |piece: &[Node]| {
            piece.chunks(CANDIDATES_AT_ONCE).all(|chunk| {
                *work += chunk.len() as u64;
                candidates.clear();
                candidates
                    .extend(chunk.iter().filter(|&&node| allowed(node) && set.contains(node)));
                for &via in around.iter().filter(|&&via| via != base) {
                    if candidates.is_empty() {
                        break;
                    }
                    survivors.clear();
                    reader.find(lists, via, candidates, survivors);
                    look_up(survivors, candidates);
                    std::mem::swap(candidates, survivors);
                    *work += CANDIDATES_AT_ONCE as u64;
                }
                found.extend_from_slice(candidates);
                found.len() < count
            })
        };
        match shortlist(&base) {
            Some(nodes) => _ = try_piece(nodes),
            None => self.reader.visit(lists, base, try_piece),
        }
        self.found.get(..count)
    }
}
