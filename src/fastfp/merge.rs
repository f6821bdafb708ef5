//! Merging by Lemma 1: each community absorbs the earliest later one with which `2x > |A||B|`.
//!
//! Few communities qualify with any other, so a parallel pass first finds those that might. Each of
//! them then counts its cross edges once. After it absorbs another, only the communities that the
//! other touches can newly qualify, so every list is read at most once more.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::neighbourhoods::load_around;
use crate::context::{Context, for_each_task, worker_count};
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::{Buffer, Graph, Lists, Node, NodeSet};
use crate::memory;

/// List entries between two chances to checkpoint.
const STEP_ARCS: u64 = 1 << 23;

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
    let mut screeners: Vec<Screener> = Vec::new();
    let worker_bytes = 2 * NodeSet::bytes_for(count) + 12 * u64::from(graph.max_degree());
    screeners.resize_with(worker_count(spare / 8, worker_bytes), || Screener::new(count));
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
    let mut absorber = Absorber::new(&labels, &members);
    let mut loaded_until = if lists.is_resident() { count } else { 0 };
    while state.next < count {
        if state.next >= loaded_until {
            loaded_until = state.load_ahead(&mut lists, &labels, &members)?;
        }
        let mut arcs = 0;
        while state.next < loaded_until && arcs < STEP_ARCS {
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

/// The nodes of each community.
struct Members {
    nodes: Vec<Node>,
    starts: Vec<u32>,
}

impl Members {
    fn of(labels: &[u32]) -> Self {
        let count = labels.iter().max().map_or(0, |&last| last as usize + 1);
        let (mut nodes, mut starts) =
            (memory::zeroed(labels.len()), memory::zeroed::<u32>(count + 1));
        labels.iter().for_each(|&label| starts[label as usize] += 1);
        (1..=count).for_each(|label| starts[label] += starts[label - 1]);
        for (node, &label) in labels.iter().enumerate().rev() {
            starts[label as usize] -= 1;
            nodes[starts[label as usize] as usize] = node as Node;
        }
        Self { nodes, starts }
    }

    fn communities(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    fn get(&self, community: u32) -> &[Node] {
        &self.nodes
            [self.starts[community as usize] as usize..self.starts[community as usize + 1] as usize]
    }

    fn size(&self, community: u32) -> u64 {
        u64::from(self.starts[community as usize + 1] - self.starts[community as usize])
    }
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

struct Screener {
    buffer: Buffer,
    earlier: Vec<u32>,
    may_absorb: NodeSet,
    may_be_absorbed: NodeSet,
}

impl Screener {
    fn new(count: u32) -> Self {
        Self {
            buffer: Buffer::default(),
            earlier: Vec::new(),
            may_absorb: NodeSet::empty(count),
            may_be_absorbed: NodeSet::empty(count),
        }
    }

    /// A and a later B can qualify only if some member of B has edges to over half of A.
    fn screen(&mut self, lists: &Lists, labels: &[u32], members: &Members, node: Node) {
        let own = labels[node as usize];
        self.earlier.clear();
        self.earlier.extend(
            lists
                .neighbours(node, &mut self.buffer)
                .iter()
                .map(|&neighbour| labels[neighbour as usize]),
        );
        self.earlier.retain(|&label| label < own);
        self.earlier.sort_unstable();
        for same in self.earlier.chunk_by(|a, b| a == b) {
            if 2 * same.len() as u64 > members.size(same[0]) {
                self.may_absorb.insert(same[0]);
                self.may_be_absorbed.insert(own);
            }
        }
    }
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

    /// Screens one step's worth of the nodes before `end`.
    fn screen(
        &mut self,
        lists: &Lists,
        labels: &[u32],
        members: &Members,
        end: Node,
        screeners: &mut [Screener],
    ) {
        const TASK_NODES: u32 = 512;
        let (first, graph) = (self.screened, lists.graph());
        let step_nodes =
            STEP_ARCS * screeners.len() as u64 / (1 + 2 * graph.edges() / u64::from(graph.nodes()));
        let end = u64::from(end).min(u64::from(first) + step_nodes + 1) as Node;
        for_each_task(screeners, (end - first).div_ceil(TASK_NODES) as usize, |screener, task| {
            let start = first + task as u32 * TASK_NODES;
            (start..end.min(start.saturating_add(TASK_NODES)))
                .for_each(|node| screener.screen(lists, labels, members, node));
        });
        for screener in screeners {
            self.may_absorb.insert_all(&screener.may_absorb);
            self.may_be_absorbed.insert_all(&screener.may_be_absorbed);
        }
        self.screened = end;
    }

    /// Loads the lists for the coming turns, and returns the community at which they run out.
    fn load_ahead(&self, lists: &mut Lists, labels: &[u32], members: &Members) -> Result<u32> {
        let due = (self.next..members.communities()).filter(|&community| self.is_due(community));
        let mut centres = due.flat_map(|community| members.get(community).iter().copied());
        let covered = load_around(lists, centres.clone(), |wanted, neighbour| {
            let community = labels[neighbour as usize];
            let in_play =
                self.may_be_absorbed.contains(community) || self.may_absorb.contains(community);
            !in_play
                || wanted.contains(neighbour)
                || members.get(community).iter().all(|&member| wanted.add(member))
        })?;
        Ok(centres
            .nth(covered)
            .map_or(members.communities(), |left_out| labels[left_out as usize].max(self.next + 1)))
    }
}

/// Scratch space for one community's turn.
struct Absorber<'a> {
    labels: &'a [u32],
    members: &'a Members,
    buffer: Buffer,
    /// The communities with a cross count, as long as they are few enough to list.
    touched: Vec<u32>,
    /// The high 32 bits of the rare cross count that has any.
    carries: FxHashMap<u32, u64>,
    /// Communities that qualified when they were last counted, earliest first.
    line: BinaryHeap<Reverse<u32>>,
    in_line: NodeSet,
}

impl<'a> Absorber<'a> {
    fn new(labels: &'a [u32], members: &'a Members) -> Self {
        let in_line = NodeSet::empty(members.communities());
        Self {
            labels,
            members,
            buffer: Buffer::default(),
            touched: Vec::new(),
            carries: FxHashMap::default(),
            line: BinaryHeap::new(),
            in_line,
        }
    }

    /// Gives the next community its turn, and returns the list entries read.
    fn grow(&mut self, lists: &Lists, state: &mut State) -> u64 {
        let (own, members) = (state.next, self.members);
        let most_touched = members.communities() as usize / 16;
        let qualifies = |other: u32, low: u32, carries: &FxHashMap<u32, u64>, size: u64| {
            let cross = u64::from(low) + carries.get(&other).map_or(0, |high| high << 32);
            cross > size * members.size(other) / 2
        };
        let (mut size, mut arcs, mut joining) = (0, 0, Some(own));
        while let Some(joiner) = joining.take() {
            size += members.size(joiner);
            for &member in members.get(joiner) {
                let neighbours = lists.neighbours(member, &mut self.buffer);
                neighbours
                    .iter()
                    .take(32)
                    .for_each(|&neighbour| memory::prefetch(self.labels, neighbour as usize));
                arcs += neighbours.len() as u64;
                for other in neighbours.iter().map(|&neighbour| self.labels[neighbour as usize]) {
                    if other <= own || state.absorbed.contains(other) {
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
