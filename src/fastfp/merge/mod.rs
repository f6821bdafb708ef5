//! Step 4: the merge. In the peel's order, each community absorbs the earliest later one with which
//! Lemma 1 holds, `2x > |A||B|`, until there is none. It takes 8 bytes a node and 9 a community.
//!
//! Few communities qualify with any other, so a parallel pass first finds those that might
//! (`screen`). Each of them then counts its cross edges once (`absorb`).
//! After it absorbs another, only the communities that the
//! other touches can newly qualify, so every list is read at most once more.

mod absorb;
mod screen;

use self::absorb::Absorber;
use self::screen::Screener;
use crate::context::{Context, worker_count, workers};
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::{Graph, Node, NodeSet};
use crate::memory;
use crate::partition::Members;

/// List entries between two chances to checkpoint.
const STEP_ARCS: u64 = 1 << 23;
const PREFETCH_AHEAD: u32 = 16;

/// Lemma 1: joining communities of these sizes, with `cross` edges between them, saves
/// `2 cross - size * other_size` edits.
#[inline]
fn saves_edits(cross: u64, size: u64, other_size: u64) -> bool {
    2 * cross > size * other_size
}

/// `labels` number the communities in the peel's order, without gaps.
pub fn merge(graph: &Graph, mut labels: Vec<u32>, context: &Context) -> Result<Vec<u32>> {
    let members = Members::of(&labels);
    let count = members.communities();
    let mut state = match context.resume()? {
        Some(mut saved) => State::read(&mut saved)?,
        None => State::new(count),
    };
    // Beside the arrays: a hub's list, and a waiting line of communities that rarely grows long.
    let held = 8 * labels.len() as u64 + 9 * u64::from(count) + 16 * u64::from(graph.max_degree());
    let spare = context.memory().saturating_sub(held);
    let mut lists = graph.lists(context, spare - spare / 8)?;

    context.progress().begin(
        "finding merges",
        "nodes",
        state.screened.into(),
        Some(graph.nodes().into()),
    );
    let worker_bytes = 2 * NodeSet::bytes_for(count) + 16 * u64::from(graph.max_degree());
    let mut screeners = workers(worker_count(spare / 8, worker_bytes), || Screener::new(count));
    let mut loaded = 0..0;
    while state.screened < graph.nodes() {
        if !loaded.contains(&state.screened) {
            loaded = lists.load_from(state.screened)?;
        }
        state.screen(&lists, &labels, &members, loaded.end, &mut screeners);
        context.progress().set(state.screened.into());
        context.checkpoint(|writer| state.write(writer))?;
    }
    drop(screeners);

    context.progress().begin("merging", "communities", state.next.into(), Some(count.into()));
    let mut absorber = Absorber::new(&labels, &members, &state, spare / 8);
    let mut loaded_until = if lists.is_resident() { count } else { 0 };
    while state.next < count {
        if state.next >= loaded_until {
            loaded_until = absorber.load_ahead(&mut lists, &state)?;
        }
        let mut arcs = 0;
        while state.next < loaded_until && arcs < STEP_ARCS {
            let coming = state.next.saturating_add(PREFETCH_AHEAD);
            if coming < count && state.is_due(coming) {
                absorber.prefetch(&lists, coming);
            }
            if state.is_due(state.next) {
                arcs += absorber.grow(&lists, &mut state);
            }
            state.next += 1;
        }
        context.progress().set(state.next.into());
        context.checkpoint(|writer| state.write(writer))?;
    }
    context.count("merges", state.absorbed.iter().count() as u64);
    labels
        .iter_mut()
        .filter(|label| state.absorbed.contains(**label))
        .for_each(|label| *label = state.cross[*label as usize]);
    Ok(labels)
}

struct State {
    /// Nodes before this have been screened.
    screened: Node,
    /// Communities before this have had their turn.
    next: u32,
    may_absorb: NodeSet,
    may_be_absorbed: NodeSet,
    absorbed: NodeSet,
    /// For an absorbed community, its absorber. For the others, zero between turns, and during one
    /// the low 32 bits of the count of edges to the community whose turn it is.
    cross: Vec<u32>,
}

impl State {
    fn new(count: u32) -> Self {
        let [may_absorb, may_be_absorbed, absorbed] = [(); 3].map(|()| NodeSet::empty(count));
        Self {
            screened: 0,
            next: 0,
            may_absorb,
            may_be_absorbed,
            absorbed,
            cross: memory::zeroed(count as usize),
        }
    }

    fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put([self.screened, self.next])?;
        [self.may_absorb.words(), self.may_be_absorbed.words(), self.absorbed.words(), &self.cross]
            .iter()
            .try_for_each(|array| writer.put_array(array))
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        let [screened, next] = reader.get()?;
        let mut set = || reader.get_array().map(NodeSet::from_words);
        Ok(Self {
            screened,
            next,
            may_absorb: set()?,
            may_be_absorbed: set()?,
            absorbed: set()?,
            cross: reader.get_array()?,
        })
    }

    fn is_due(&self, community: u32) -> bool {
        self.may_absorb.contains(community) && !self.absorbed.contains(community)
    }
}
