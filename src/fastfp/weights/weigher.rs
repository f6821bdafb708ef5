//! The nodes that a centre has a pair with, and those pairs' weights.
//!
//! Scratch space does not grow with the graph: a centre with too many wedges is done a range of
//! partners at a time.

use std::ops::Range;

use super::centre::Centre;
use super::covers::Covers;
use super::hubs::{BURST, Hubs};
use super::inner_edges::InnerEdges;
use super::matrix::Matrix;
use super::partner::Partner;
use super::scope::{Among, MiddleReader, Scope, append_shared};
use super::wedges::{NO_SLOT, Overflow, Wedges};
use super::weight;
use crate::graph::{Lists, Node, NodeSet, with_bit_instructions};

/// Where the common neighbours of the last scan's partners are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Common {
    /// Among the wedges, and not yet wanted in the matrix or as lists.
    Wedges {
        fill_matrix: bool,
    },
    Matrix,
    Lists,
}

/// One thread's scratch space.
pub struct Weigher {
    centre: Centre,
    reader: MiddleReader,
    matrix: Matrix,
    wedges: Wedges,
    inner_edges: InnerEdges,
    covers: Covers,
    most_wedges: usize,
    common: Common,
    /// How wide a range of the centre's partners is known or guessed to fit.
    width: u32,
    partners: Vec<Partner>,
    /// Partner by partner, the positions of its common neighbours, and where each one's stop.
    positions: Vec<u32>,
    position_ends: Vec<u32>,
}

impl Weigher {
    /// The most that it holds for each wedge allowed, and for each neighbour of the largest hub.
    /// A wedge allows a position, half a word of the matrix and of its dense rows, and an eighth of a partner and a sparse word.
    pub const BYTES_PER_WEDGE: u64 =
        Wedges::BYTES_PER_WEDGE + 4 + 8 + (16 + InnerEdges::BYTES_PER_WORD) / 8;
    pub const BYTES_PER_NEIGHBOUR: u64 = 16;

    pub fn new(most_wedges: usize) -> Self {
        Self {
            centre: Centre::default(),
            reader: MiddleReader::default(),
            matrix: Matrix::default(),
            wedges: Wedges::new(most_wedges),
            inner_edges: InnerEdges::new(most_wedges / 8),
            covers: Covers::default(),
            most_wedges,
            common: Common::Lists,
            width: u32::MAX,
            partners: Vec::new(),
            positions: Vec::new(),
            position_ends: Vec::new(),
        }
    }

    /// Call it before scans among another set, or one that has changed.
    pub fn forget_set(&mut self) {
        self.covers.forget();
    }

    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.reader.work)
    }

    /// Starts loading the places of a coming centre's neighbours.
    #[inline]
    pub fn prefetch_places(&mut self, lists: &Lists, centre: Node) {
        let middles = lists.peek(centre, &mut self.reader.buffer);
        middles.iter().for_each(|&node| lists.prefetch_place(node));
    }

    /// Starts loading the first of their lists, some steps after that and before its scan.
    #[inline]
    pub fn prefetch_lists(&mut self, (lists, hubs): (&Lists, &Hubs), centre: Node) {
        let middles = lists.peek(centre, &mut self.reader.buffer);
        hubs.prefetch(lists, &middles[..middles.len().min(BURST)]);
    }

    pub fn centre_on(&mut self, lists: &Lists, centre: Node) {
        self.centre.move_to(lists, centre, &mut self.reader.buffer);
        self.inner_edges.reset();
        self.width = u32::MAX;
    }

    /// Appends the centre's neighbours that `other` shares.
    pub fn shared_with(&mut self, lists: &Lists, other: Node, out: &mut Vec<Node>) {
        append_shared(lists, other, &self.centre.middles, &mut self.reader.buffer, out);
    }

    /// The centre's [first covers](Covers::first), and the weight of a pair with any of them.
    #[inline]
    pub fn first_covers(
        &mut self,
        (lists, hubs): (&Lists, &Hubs),
        set: &NodeSet,
        count: usize,
        allowed: impl Fn(Node) -> bool,
    ) -> Option<(&[Node], u64)> {
        let Self { centre, reader, positions: common, .. } = self;
        let covers = self.covers.first((lists, hubs), set, centre, reader, count, allowed)?;
        common.clear();
        common.extend(0..centre.middles.len() as u32);
        let edges =
            self.inner_edges.count((lists, hubs), &mut reader.buffer, &centre.middles, common);
        Some((covers, weight(common.len() as u32, edges, false)))
    }

    /// Finds the partners that are `among` and `allowed`, in as much of `whole` as there is room
    /// for, and returns where that part ends. `allowed` must refuse the centre.
    pub fn scan(
        &mut self,
        (lists, hubs): (&Lists, &Hubs),
        among: Among,
        whole: Range<Node>,
        allowed: impl Fn(Node) -> bool,
    ) -> Node {
        let Self { centre, reader, wedges, partners, most_wedges, .. } = self;
        let mut scope = Scope { lists, hubs, among, centre: centre.node, range: whole.clone() };
        let columns = centre.middles.len();
        let matrix_fits = |partners| Matrix::words_for(columns, partners) <= *most_wedges / 2;
        let mut fill_matrix = whole == (0..Node::MAX) && matrix_fits(0);
        loop {
            scope.range.end = whole.end.min(whole.start.saturating_add(self.width));
            let width = scope.range.end.min(lists.graph().nodes()) - whole.start;
            fill_matrix &= scope.range == whole;
            match with_bit_instructions(
                #[inline(always)]
                || wedges.scan((&scope, centre), fill_matrix, reader, &allowed, partners),
            ) {
                Ok(share_of_room) if !fill_matrix || matrix_fits(partners.len()) => {
                    self.width =
                        self.width.saturating_mul(if share_of_room < 0.25 { 2 } else { 1 });
                    self.common = Common::Wedges { fill_matrix };
                    return scope.range.end;
                }
                Ok(_) => fill_matrix = false,
                Err(_) if fill_matrix => fill_matrix = false,
                Err(_) if width == 1 => {
                    self.scan_single(&scope, allowed);
                    return scope.range.end;
                }
                Err(Overflow(share_done)) => {
                    self.width = ((f64::from(width) * share_done.min(1.0) * 0.6) as u32).max(1)
                }
            }
        }
    }

    /// A partner with more common neighbours than there is room for wedges.
    fn scan_single(&mut self, scope: &Scope, allowed: impl Fn(Node) -> bool) {
        let (node, middles) = (scope.range.start, &self.centre.middles);
        self.partners.clear();
        if allowed(node) && scope.is_among(node) {
            self.positions.clear();
            scope.lists.find(node, middles, &mut self.reader.buffer, &mut self.positions);
            let (common, adjacent) =
                (self.positions.len() as u32, middles.binary_search(&node).is_ok());
            self.partners.push(Partner { node, common, adjacent });
            self.position_ends = vec![common];
        }
        self.common = Common::Lists;
    }

    /// What the last scan found, by slot. It may include partners that weigh less than any threshold.
    #[inline]
    pub fn partners(&self) -> &[Partner] {
        &self.partners
    }

    /// Call it within [`with_bit_instructions`].
    #[inline(always)]
    pub fn weight(&mut self, source: (&Lists, &Hubs), slot: usize) -> u64 {
        let Partner { common, adjacent, .. } = self.partners[slot];
        if self.common == (Common::Wedges { fill_matrix: true }) {
            self.matrix.fill(&self.wedges, self.centre.middles.len());
            self.common = Common::Matrix;
        }
        let edges = if self.common == Common::Matrix {
            let lookup = (&self.centre.middles[..], &mut self.reader.buffer);
            self.matrix.inner_edges(
                source,
                lookup,
                (slot, self.wedges.firsts[slot] as usize),
                common,
            )
        } else {
            self.inner_edges_by_lists(source, slot)
        };
        weight(common, edges, adjacent)
    }

    #[inline(never)]
    fn inner_edges_by_lists(&mut self, source: (&Lists, &Hubs), slot: usize) -> u64 {
        let common = self.partners[slot].common as usize;
        if common < 2 {
            return 0;
        }
        if self.common != Common::Lists {
            self.lay_out_positions();
        }
        let end = self.position_ends[slot] as usize;
        self.reader.count_work(0, common * (4 + common / 64));
        let positions = &self.positions[end - common..end];
        self.inner_edges.count(source, &mut self.reader.buffer, &self.centre.middles, positions)
    }

    fn lay_out_positions(&mut self) {
        let (positions, ends, mut total) = (&mut self.positions, &mut self.position_ends, 0);
        ends.clear();
        ends.extend(self.partners.iter().map(|partner| {
            total += partner.common;
            total - partner.common
        }));
        positions.resize(positions.len().max(total as usize), 0);
        self.wedges.for_each(|_, slot, position| {
            if slot != NO_SLOT {
                positions[ends[slot as usize] as usize] = position;
                ends[slot as usize] += 1;
            }
        });
        self.common = Common::Lists;
    }
}
