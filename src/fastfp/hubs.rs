//! What is worth working out once about the few nodes that most two-edge paths run through:
//! which of them are adjacent, and, for a batch, which of their neighbours can be partners.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::graph::{Buffer, Graph, Lists, Node, NodeSet};
use crate::memory;

/// Shorter lists are read about as fast as they are looked up here.
const LEAST_DEGREE: u32 = 64;
/// Their adjacency matrix takes 2 MiB.
const MOST_IN_MATRIX: usize = 4096;
/// A shortlist pays once a batch is expected to use it this often.
const LEAST_USES: u64 = 2;

pub struct Hubs {
    /// By falling degree. A hub's place here is its rank.
    nodes: Vec<Node>,
    ranks: FxHashMap<Node, u32>,
    least_degree: u32,
    in_matrix: usize,
    matrix: Vec<u64>,
    /// Each hub has room for all its neighbours, from its start.
    shortlists: Vec<Node>,
    starts: Vec<usize>,
    /// For the first hubs, the length of the shortlist, if it was made.
    lengths: Vec<Option<u32>>,
}

impl Hubs {
    /// Takes as many of the largest hubs as `memory` holds.
    pub fn find(lists: &mut Lists, memory: u64) -> Result<Self> {
        let graph = lists.graph();
        let nodes = largest(graph, memory - memory / 4);
        let ranks: FxHashMap<Node, u32> = nodes.iter().copied().zip(0..).collect();
        let mut starts = vec![0];
        nodes
            .iter()
            .for_each(|&hub| starts.push(starts[starts.len() - 1] + graph.degree(hub) as usize));

        let mut wanted = lists.wanted();
        let most_in_matrix = MOST_IN_MATRIX.min((memory * 2).isqrt() as usize);
        let in_matrix =
            nodes.iter().take(most_in_matrix).take_while(|&&hub| wanted.add(hub)).count();
        lists.load(&wanted)?;
        let mut members = NodeSet::empty(graph.nodes());
        nodes[..in_matrix].iter().for_each(|&hub| members.insert(hub));
        let row_words = in_matrix.div_ceil(64);
        let mut matrix = vec![0; in_matrix * row_words];
        matrix.par_chunks_mut(row_words.max(1)).zip(&nodes).for_each_init(
            <(Buffer, Vec<Node>)>::default,
            |(buffer, found), (row, &hub)| {
                lists.visit_neighbours(hub, buffer, |piece| members.select(piece, found));
                found
                    .drain(..)
                    .map(|other| ranks[&other] as usize)
                    .for_each(|rank| row[rank / 64] |= 1 << (rank % 64));
            },
        );

        let least_degree = nodes.last().map_or(u32::MAX, |&hub| graph.degree(hub));
        let shortlists = memory::zeroed(starts[nodes.len()]);
        Ok(Self {
            nodes,
            ranks,
            least_degree,
            in_matrix,
            matrix,
            shortlists,
            starts,
            lengths: Vec::new(),
        })
    }

    /// Whether two nodes are adjacent, if that is known.
    #[inline]
    pub fn adjacent(&self, u: Node, v: Node) -> Option<bool> {
        let rank = |node| {
            self.ranks.get(&node).map(|&rank| rank as usize).filter(|&rank| rank < self.in_matrix)
        };
        let (row, column) = (rank(u)?, rank(v)?);
        Some(self.matrix[row * self.in_matrix.div_ceil(64) + column / 64] >> (column % 64) & 1 != 0)
    }

    /// Lists the neighbours that are `among` for the hubs that scans from `centres` will use often.
    pub fn shortlist(
        &mut self,
        lists: &Lists,
        among: &NodeSet,
        centres: impl Iterator<Item = Node>,
    ) {
        let graph = lists.graph();
        let batch_arcs: u64 = centres.map(|centre| u64::from(graph.degree(centre))).sum();
        let least_degree = LEAST_USES * 2 * graph.edges() / batch_arcs.max(1);
        let count = self.nodes.partition_point(|&hub| u64::from(graph.degree(hub)) >= least_degree);
        let mut rest = &mut self.shortlists[..];
        let rooms = self.starts[..=count]
            .windows(2)
            .map(|ends| rest.split_off_mut(..ends[1] - ends[0]).expect("each hub has its room"));
        let rooms: Vec<&mut [Node]> = rooms.collect();
        let fill = |(buffer, found): &mut (Buffer, Vec<Node>),
                    (room, &hub): (&mut [Node], &Node)| {
            let mut length = 0;
            lists.is_loaded(hub).then(|| {
                lists.visit_neighbours(hub, buffer, |piece| {
                    found.clear();
                    among.select(piece, found);
                    room[length..][..found.len()].copy_from_slice(found);
                    length += found.len();
                });
                length as u32
            })
        };
        rooms
            .into_par_iter()
            .zip(&self.nodes)
            .map_init(Default::default, fill)
            .collect_into_vec(&mut self.lengths);
    }

    /// The node's part of the last [`shortlist`](Self::shortlist), if it has one.
    #[inline]
    pub fn shortlist_of(&self, node: Node, degree: u32) -> Option<&[Node]> {
        if degree < self.least_degree {
            return None;
        }
        let rank = *self.ranks.get(&node)? as usize;
        let length = (*self.lengths.get(rank)?)?;
        Some(&self.shortlists[self.starts[rank]..][..length as usize])
    }
}

fn largest(graph: &Graph, mut memory: u64) -> Vec<Node> {
    const BYTES_EACH: u64 = 64;
    let mut nodes: Vec<Node> =
        (0..graph.nodes()).filter(|&node| graph.degree(node) >= LEAST_DEGREE).collect();
    nodes.sort_unstable_by_key(|&node| (std::cmp::Reverse(graph.degree(node)), node));
    nodes.retain(|&hub| {
        memory
            .checked_sub(BYTES_EACH + 4 * u64::from(graph.degree(hub)))
            .map(|left| memory = left)
            .is_some()
    });
    nodes.shrink_to_fit();
    nodes
}
