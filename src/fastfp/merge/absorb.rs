//! One community's turn at absorbing later ones.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::{State, saves_edits};
use crate::error::Result;
use crate::fastfp::neighbourhoods::Neighbourhoods;
use crate::graph::{Buffer, Lists, Node, NodeSet};
use crate::memory;
use crate::partition::Members;

/// Scratch space for one community's turn.
pub(super) struct Absorber<'a> {
    labels: &'a [u32],
    members: &'a Members,
    /// The nodes of communities that passed the screen and have not grown or been absorbed.
    /// A union qualifies only with what one of its parts qualifies with, so no others matter.
    in_play: NodeSet,
    buffer: Buffer,
    others: Vec<u32>,
    /// The communities with a cross count, as long as they are few enough to list.
    touched: Vec<u32>,
    /// The high 32 bits of the rare cross count that has any.
    carries: FxHashMap<u32, u64>,
    /// Communities that qualified when they were last counted, earliest first.
    line: BinaryHeap<Reverse<u32>>,
    in_line: NodeSet,
    neighbourhoods: Neighbourhoods,
}

impl<'a> Absorber<'a> {
    pub fn new(labels: &'a [u32], members: &'a Members, state: &State, loader_bytes: u64) -> Self {
        let mut in_play = NodeSet::empty(labels.len() as u32);
        let screened = state.may_absorb.iter().chain(state.may_be_absorbed.iter());
        let waiting = screened
            .filter(|&community| community >= state.next && !state.absorbed.contains(community));
        waiting.flat_map(|community| members.get(community)).for_each(|&node| in_play.insert(node));
        let in_line = NodeSet::empty(members.communities());
        Self {
            labels,
            members,
            in_play,
            others: Vec::new(),
            buffer: Buffer::default(),
            touched: Vec::new(),
            carries: FxHashMap::default(),
            line: BinaryHeap::new(),
            in_line,
            neighbourhoods: Neighbourhoods::new(loader_bytes),
        }
    }

    /// Loads the lists for the coming turns, and returns the community at which they run out.
    pub fn load_ahead(&mut self, lists: &mut Lists, state: &State) -> Result<u32> {
        let (labels, members) = (self.labels, self.members);
        let due = (state.next..members.communities()).filter(|&community| state.is_due(community));
        let mut centres = due.flat_map(|community| members.get(community).iter().copied());
        let covered =
            self.neighbourhoods.load_with(lists, centres.clone(), |wanted, neighbours| {
                let fits = |&&neighbour: &&Node| {
                    !self.in_play.contains(neighbour)
                        || wanted.contains(neighbour)
                        || members
                            .get(labels[neighbour as usize])
                            .iter()
                            .all(|&member| wanted.add(member))
                };
                neighbours.iter().take_while(fits).count()
            })?;
        Ok(centres.nth(covered).map_or(members.communities(), |left_out| {
            labels[left_out as usize].max(state.next + 1)
        }))
    }

    /// Starts loading what the first steps of a coming community's turn will read.
    pub fn prefetch(&mut self, lists: &Lists, community: u32) {
        let first_member = self.members.get(community)[0];
        for &node in lists
            .peek(first_member, &mut self.buffer)
            .iter()
            .filter(|&&node| self.in_play.contains(node))
            .take(8)
        {
            memory::prefetch(self.labels, node as usize);
            lists.prefetch_place(node);
        }
    }

    /// Gives the next community its turn, and returns the list entries read.
    pub fn grow(&mut self, lists: &Lists, state: &mut State) -> u64 {
        let (own, members) = (state.next, self.members);
        let most_touched = members.communities() as usize / 16;
        let qualifies = |other: u32, low: u32, carries: &FxHashMap<u32, u64>, size: u64| {
            let cross = u64::from(low) + carries.get(&other).map_or(0, |high| high << 32);
            saves_edits(cross, size, members.size(other))
        };
        let (mut size, mut arcs, mut joining) = (0, 0, Some(own));
        while let Some(joiner) = joining.take() {
            size += members.size(joiner);
            members.get(joiner).iter().for_each(|&member| self.in_play.remove(member));
            for &member in members.get(joiner) {
                self.others.clear();
                lists.visit_neighbours(member, &mut self.buffer, |piece| {
                    self.in_play.select(piece, &mut self.others)
                });
                self.others.iter_mut().for_each(|node| *node = self.labels[*node as usize]);
                arcs += u64::from(lists.graph().degree(member));
                for &other in self.others.iter().take(32) {
                    memory::prefetch(&state.cross, other as usize);
                    members.prefetch(other);
                }
                for &other in &self.others {
                    if other < own {
                        continue;
                    }
                    let cross = &mut state.cross[other as usize];
                    *cross = cross.wrapping_add(1);
                    match *cross {
                        0 => *self.carries.entry(other).or_default() += 1,
                        1 if self.touched.len() <= most_touched => self.touched.push(other),
                        _ => {}
                    }
                    if qualifies(other, *cross, &self.carries, size)
                        && !self.in_line.contains(other)
                    {
                        self.in_line.insert(other);
                        self.line.push(Reverse(other));
                    }
                }
            }
            while joining.is_none()
                && let Some(Reverse(other)) = self.line.pop()
            {
                self.in_line.remove(other);
                if qualifies(other, state.cross[other as usize], &self.carries, size) {
                    state.absorbed.insert(other);
                    state.cross[other as usize] = own;
                    joining = Some(other);
                }
            }
        }
        let mut reset = |other: u32| {
            if !state.absorbed.contains(other) {
                state.cross[other as usize] = 0;
            }
        };
        if self.touched.len() > most_touched {
            (own..members.communities()).for_each(&mut reset);
        }
        self.touched.drain(..).for_each(reset);
        self.carries.clear();
        arcs
    }
}
