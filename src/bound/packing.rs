//! One part's edges, and the star that each is in.
//!
//! The pairs in use are not listed, since a star of k leaves has k(k-1)/2 of them. Two nodes' pair
//! is in use just when both are leaves of one star, and their edges tell that.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::parts::{Allowance, Part, scan};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, Node, NodeSet};
use crate::memory;

/// What an edge is to one of its ends. Each centre numbers its own stars.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Role(i16);

impl Role {
    pub const FREE: Self = Self(0);
    pub const MOST_STARS: u32 = i16::MAX as u32;

    /// The centre of this star, or free if the number is too high.
    pub fn centre_of(star: u32) -> Self {
        if star < Self::MOST_STARS { Self(star as i16 + 1) } else { Self::FREE }
    }

    /// The star, if this end is its centre.
    #[inline(always)]
    pub fn own_star(self) -> Option<u32> {
        (self.0 > 0).then(|| self.0 as u32 - 1)
    }

    /// What the edge is to its other end.
    #[inline(always)]
    pub fn reversed(self) -> Self {
        Self(-self.0)
    }
}

pub struct Packing {
    /// The part's own nodes.
    leaves: NodeSet,
    starts: Vec<u32>,
    neighbours: Vec<Node>,
    roles: Vec<Role>,
}

impl Packing {
    /// Reads the part's edges. They are all free unless `roles` has some.
    pub fn load(
        graph: &Graph,
        part: &Part,
        roles: Option<Vec<Role>>,
        allowance: &Allowance,
        context: &Context,
    ) -> Result<Self> {
        let nodes = graph.nodes();
        let (mut leaves, mut unfinished) = (NodeSet::empty(nodes), NodeSet::empty(nodes));
        for node in (0..nodes).filter(|&node| graph.rank(node) >= part.ranks.start) {
            unfinished.insert(node);
            if graph.rank(node) < part.ranks.end {
                leaves.insert(node);
            }
        }
        let partners = |node| if leaves.contains(node) { &unfinished } else { &leaves };
        let memory = allowance.scratch_bytes(part);

        let mut starts: Vec<u32> = memory::zeroed(nodes as usize + 1);
        let degrees = &mut starts[1..];
        if part.edges == graph.edges() {
            (0..nodes).for_each(|node| degrees[node as usize] = graph.degree(node));
        } else {
            let start_of = |node| node as usize;
            scan(graph, memory, context, degrees, start_of, |node, neighbours, degree| {
                if unfinished.contains(node) {
                    let partners = partners(node);
                    degree[0] = neighbours.iter().filter(|&&v| partners.contains(v)).count() as u32;
                }
            })?;
        }
        (0..nodes as usize).for_each(|node| starts[node + 1] += starts[node]);

        let arcs = 2 * part.edges as usize;
        let mut neighbours = memory::zeroed(arcs);
        let start_of = |node| starts[node as usize] as usize;
        scan(graph, memory, context, &mut neighbours, start_of, |node, all, kept| {
            let partners = partners(node);
            let wanted = all.iter().filter(|&&other| partners.contains(other));
            kept.iter_mut().zip(wanted).for_each(|(slot, &other)| *slot = other);
        })?;
        let roles = roles.filter(|roles| !roles.is_empty()).unwrap_or_else(|| memory::zeroed(arcs));
        Ok(Self { leaves, starts, neighbours, roles })
    }

    pub fn nodes(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    #[inline(always)]
    pub fn arcs(&self, node: Node) -> Range<usize> {
        self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize
    }

    #[inline(always)]
    pub fn degree(&self, node: Node) -> u32 {
        self.starts[node as usize + 1] - self.starts[node as usize]
    }

    /// By arc.
    #[inline(always)]
    pub fn neighbours(&self) -> &[Node] {
        &self.neighbours
    }

    /// By arc: what the edge is to the node whose arc it is.
    #[inline(always)]
    pub fn roles(&self) -> &[Role] {
        &self.roles
    }

    /// Whether `leaf` may join a star of its neighbour `centre`, given the highest degree wanted.
    #[inline(always)]
    pub fn may_be_leaf(&self, leaf: Node, centre: Node, highest_degree: u32) -> bool {
        !self.leaves.contains(centre)
            || self.leaves.contains(leaf) && self.degree(leaf) <= highest_degree
    }

    #[inline(always)]
    pub fn assign(&mut self, arc: u32, reverse_arc: u32, role: Role) {
        self.roles[arc as usize] = role;
        self.roles[reverse_arc as usize] = role.reversed();
    }

    /// The sum over the stars of their leaves less one.
    pub fn forced_edits(&self) -> u64 {
        let count = |last_centre: &mut Vec<Node>, centre| {
            let stars = self.roles[self.arcs(centre)].iter().filter_map(|role| role.own_star());
            let repeats = stars.filter(|&star| {
                if last_centre.len() <= star as usize {
                    last_centre.resize(star as usize + 1, Node::MAX);
                }
                std::mem::replace(&mut last_centre[star as usize], centre) == centre
            });
            repeats.count() as u64
        };
        (0..self.nodes()).into_par_iter().with_min_len(4096).map_init(Vec::new, count).sum()
    }
}
