//! A centre's wedges, grouped by their ends, which gives k.
//!
//! The middles' lists are put back to back after the middles themselves, and the repeats in that
//! array are found. A repeat of a middle is a wedge to a neighbour. Any other end needs two wedges to
//! weigh 3, and so it repeats too. The rest, which is nearly all, is never looked at again.
//!
//! The room does not grow with the graph: a scan that does not fit fails, and says how far it got.

use super::centre::Centre;
use super::dense::DenseRows;
use super::ends::Ends;
use super::hubs::BURST;
use super::partner::Partner;
use super::scope::{MiddleReader, Reading, Scope};
use crate::graph::{Lists, Node, Repeats, Sieve};

/// Lists up to this length are decoded straight into place.
const SHORT: usize = 64;
/// The slot of an end that is no partner.
pub const NO_SLOT: u32 = u32::MAX;

/// The share of its work that a scan got through before it ran out of room.
pub struct Overflow(pub f64);

#[derive(Default)]
pub struct Wedges {
    most_wedges: usize,
    /// The middles, then the wedges' ends.
    ends: Ends,
    /// The wedges that were taken out of those.
    pub dense: DenseRows,
    /// How many of the ends are the middles.
    middles: usize,
    /// The positions of the middles whose lists were cut down to the scope.
    pub cut: Vec<u32>,
    selected: Vec<Node>,
    repeats: Repeats,
    /// By the first place of an end: its repeats while they are counted, and then its slot.
    slots: Vec<u32>,
    /// By slot: the partner's first place.
    pub firsts: Vec<u32>,
}

impl Wedges {
    /// The most that it holds for each wedge allowed.
    pub const BYTES_PER_WEDGE: u64 = 20 + Repeats::BYTES_PER_KEY;

    pub fn new(most_wedges: usize) -> Self {
        Self { most_wedges, ends: Ends::new(most_wedges), ..Self::default() }
    }

    /// Each takes several times the room of a wedge.
    fn most_partners(&self) -> usize {
        self.most_wedges / 8 + 4
    }

    /// Finds the partners in the scope that are `allowed`, and returns the share of its room that this
    /// took. `for_matrix` keeps the wedges to all neighbours too, for which the scope has every range.
    #[inline(always)]
    pub fn scan(
        &mut self,
        (scope, centre): (&Scope, &Centre),
        for_matrix: bool,
        reader: &mut MiddleReader,
        allowed: impl Fn(Node) -> bool,
        partners: &mut Vec<Partner>,
    ) -> Result<f64, Overflow> {
        let mut sieve = scope.sieve();
        self.start(scope, centre, for_matrix, &mut sieve)?;
        self.collect(scope, centre, &sieve, reader)?;
        self.repeats.find(self.ends.nodes());
        self.group(|end| allowed(end) & scope.is_among(end), partners)?;
        Ok(self.ends.fullness().max(partners.len() as f64 / self.most_partners() as f64))
    }

    /// Puts the neighbours first.
    #[inline(always)]
    fn start(
        &mut self,
        scope: &Scope,
        centre: &Centre,
        for_matrix: bool,
        sieve: &mut Sieve,
    ) -> Result<(), Overflow> {
        self.ends.clear();
        self.cut.clear();
        self.dense.clear();
        let neighbours = scope.within(&centre.middles);
        let fits = if for_matrix {
            sieve.admit(neighbours);
            self.dense.choose(scope.lists.graph(), centre);
            self.ends.add(neighbours, 0);
            self.ends.keep()
        } else {
            neighbours.chunks(Lists::MOST_IN_PIECE).all(|some| {
                self.ends.add(some, 0);
                self.ends.sift(sieve)
            })
        };
        self.middles = self.ends.nodes().len();
        if fits { Ok(()) } else { Err(Overflow(self.most_wedges as f64 / neighbours.len() as f64)) }
    }

    #[inline(always)]
    fn collect(
        &mut self,
        scope: &Scope,
        centre: &Centre,
        sieve: &Sieve,
        reader: &mut MiddleReader,
    ) -> Result<(), Overflow> {
        let (Self { ends, dense, cut, .. }, lists) = (&mut *self, scope.lists);
        let (mut wedges_seen, mut longest) = (0, None);
        for (position, &middle) in centre.middles.iter().enumerate() {
            if position.is_multiple_of(BURST) && position + BURST < centre.middles.len() {
                let mut bursts = centre.middles[position + BURST..].chunks(BURST);
                scope.hubs.prefetch(lists, bursts.next().unwrap_or_default());
                bursts.next().into_iter().flatten().for_each(|&node| lists.prefetch_place(node));
            }
            let (degree, mut fits) = (lists.graph().degree(middle) as usize, true);
            wedges_seen += degree as u64;
            if dense.has_row(position) {
                reader.count_work(1, degree);
                let list = lists.neighbours(middle, &mut reader.buffer);
                ends.add_with(degree, position, |rest| {
                    dense.fill_row(&centre.middles, position, list, rest)
                });
            } else if degree <= SHORT {
                reader.count_work(1, degree);
                ends.add_with(SHORT, position, |room| {
                    lists.neighbours_into(middle, &mut reader.buffer, room)
                });
            } else if position == centre.longest {
                longest = Some(middle);
            } else {
                let reading = reader.visit(scope, middle, scope.among.only, |piece| {
                    ends.add(piece, position);
                    fits = ends.sift_if_due(sieve);
                    fits
                });
                cut.extend((reading == Reading::Cut).then_some(position as u32));
            }
            if !(fits && ends.sift_if_due(sieve)) {
                return Err(Overflow(wedges_seen as f64 / centre.wedges as f64));
            }
        }
        let mut fits = ends.sift(sieve);
        if fits {
            self.repeats.start(self.ends.nodes());
            fits = longest
                .is_none_or(|middle| self.collect_longest(scope, middle, centre.longest, reader));
        }
        if fits { Ok(()) } else { Err(Overflow(1.0)) }
    }

    /// An end that only the longest list reaches is left out, unless it is a neighbour: with one
    /// common neighbour and no edge, a pair weighs less than any threshold.
    fn collect_longest(
        &mut self,
        scope: &Scope,
        middle: Node,
        position: usize,
        reader: &mut MiddleReader,
    ) -> bool {
        let Self { ends, repeats, selected, most_wedges, .. } = self;
        selected.clear();
        let reading = reader.visit(scope, middle, Some(ends.nodes()), |piece| {
            repeats.select_likely(piece, selected);
            ends.nodes().len() + selected.len() <= *most_wedges
        });
        self.cut.extend((reading == Reading::Cut).then_some(position as u32));
        ends.add(selected, position);
        ends.keep()
    }

    /// Makes partners of the repeated ends that pass the test.
    #[inline(always)]
    fn group(
        &mut self,
        test: impl Fn(Node) -> bool,
        partners: &mut Vec<Partner>,
    ) -> Result<(), Overflow> {
        // Every item is written and only some are counted, as a branch would be mispredicted.
        let (ends, repeats) = (self.ends.nodes(), self.repeats.found());
        self.slots.clear();
        self.slots.resize(ends.len(), 0);
        self.firsts.resize(repeats.len() + self.middles + 1, 0);
        let (slots, firsts, mut repeated, mut kept) =
            (&mut self.slots[..], &mut self.firsts[..], 0, 0);
        self.dense.for_each(
            #[inline(always)]
            |position, row| {
                slots[position] = row.iter().map(|word| word.count_ones()).sum();
                firsts[repeated] = position as u32;
                repeated += usize::from(slots[position] > 0);
            },
        );
        for (_, first) in repeats {
            firsts[repeated] = first as u32;
            repeated += usize::from(slots[first] == 0);
            slots[first] += 1;
        }
        for at in 0..repeated {
            let first = firsts[at] as usize;
            let passes = test(ends[first]);
            slots[first] |= if passes { 0 } else { NO_SLOT };
            firsts[kept] = first as u32;
            kept += usize::from(passes);
        }
        self.firsts.truncate(kept);
        if kept > self.most_partners() {
            return Err(Overflow(self.most_partners() as f64 / kept as f64));
        }
        partners.clear();
        partners.extend(self.firsts.iter().zip(0..).map(|(&first, slot)| {
            let (first, adjacent) = (first as usize, (first as usize) < self.middles);
            let repeats = std::mem::replace(&mut self.slots[first], slot);
            Partner { node: ends[first], common: repeats + u32::from(!adjacent), adjacent }
        }));
        Ok(())
    }

    /// Calls `visit` for each wedge whose end is a partner or a neighbour, and some others, but the dense ones: with the
    /// end's first place, its slot if it has one, and the middle's position.
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize, u32, u32)) {
        let positions = self.ends.positions();
        for (place, first) in self.repeats.found() {
            visit(first, self.slots[first], positions[place]);
        }
        for (slot, first) in (0..).zip(self.firsts.iter().map(|&first| first as usize)) {
            if first >= self.middles {
                visit(first, slot, positions[first]);
            }
        }
    }
}
