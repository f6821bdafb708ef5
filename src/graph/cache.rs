//! The lists that are in memory when the shards do not fit: a range of nodes, or any set of them.

use std::ops::Range;

use rayon::prelude::*;

use super::Node;
use super::codec::PADDING;
use super::index::{Entry, Graph};
use super::node_set::{NodeSet, set_bits};
use super::wanted::{SLOT_BYTES, Wanted};
use crate::error::Result;
use crate::memory;

/// Reading through a gap this long costs about what a seek does.
const LONGEST_GAP_READ: usize = 64 << 10;
const READ_BYTES: usize = 256 << 10;
/// Enough to keep a disk busy. Each holds one read.
const READERS: usize = 4;
/// The cache takes all that its stage has left. A limit on the data segment also counts what is
/// reserved but untouched, such as stacks and the allocator's free space, so some is held back.
const MOST_SLACK: u64 = 6 << 20;

/// Which of 32 consecutive nodes are held, and the slot of the first that is.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Group {
    held: u32,
    first_slot: u32,
}

impl Group {
    /// Where in the arena the slot of one of its nodes is.
    #[inline(always)]
    fn slot_at(self, node: Node) -> usize {
        SLOT_BYTES
            * (self.first_slot + (self.held & ((1 << (node % 32)) - 1)).count_ones()) as usize
    }
}

enum Held {
    /// `shifts[shard - first_shard]` turns an offset in that shard into one in the arena.
    Range { nodes: Range<Node>, first_shard: u16, shifts: Vec<isize> },
    /// The arena starts with the slots: each list's offset, in node order.
    Set,
}

pub(super) struct Cache {
    arena: Vec<u8>,
    groups: Vec<Group>,
    held: Held,
}

impl Held {
    const NOTHING: Self = Self::Range { nodes: 0..0, first_shard: 0, shifts: Vec::new() };
}

impl Cache {
    pub fn new(nodes: u32, memory: u64) -> Self {
        let groups = nodes.div_ceil(32) as usize;
        let reads = ((READERS * READ_BYTES) as u64).min(memory / 2);
        let slack = MOST_SLACK.min(memory.saturating_sub(2 << 20) / 2);
        let overhead =
            (groups * size_of::<Group>()) as u64 + NodeSet::bytes_for(nodes) + reads + slack;
        let arena = memory::zeroed(memory.saturating_sub(overhead) as usize + PADDING);
        Self { arena, groups: memory::zeroed(groups), held: Held::NOTHING }
    }

    fn room(&self) -> usize {
        self.arena.len() - PADDING
    }

    pub fn wanted<'a>(&self, graph: &'a Graph) -> Wanted<'a> {
        Wanted::new(graph, Some((self.room() as u64).min(u32::MAX.into())))
    }

    #[inline(always)]
    pub fn prefetch(&self, node: Node) {
        memory::prefetch(&self.groups, node as usize / 32);
    }

    /// Reads the node's group, so call [`prefetch`](Self::prefetch) some steps before.
    #[inline(always)]
    pub fn prefetch_slot(&self, node: Node) {
        memory::prefetch(&self.arena, self.groups[node as usize / 32].slot_at(node));
    }

    #[inline(always)]
    pub fn get(&self, node: Node, entry: Entry) -> Option<&[u8]> {
        let offset = match &self.held {
            Held::Range { nodes, first_shard, shifts } => nodes.contains(&node).then(|| {
                (entry.offset as usize)
                    .wrapping_add_signed(shifts[usize::from(entry.shard - first_shard)])
            })?,
            Held::Set => {
                let group = self.groups[node as usize / 32];
                if group.held >> (node % 32) & 1 == 0 {
                    return None;
                }
                let slot = &self.arena[group.slot_at(node)..][..SLOT_BYTES];
                bytemuck::pod_read_unaligned::<u32>(slot) as usize
            }
        };
        Some(&self.arena[offset..])
    }

    /// Returns the range and the bytes read. A list that is too long gets a range of its own, unloaded.
    pub fn load_range(&mut self, graph: &Graph, first: Node) -> Result<(Range<Node>, u64)> {
        self.held = Held::NOTHING;
        let first_shard = graph.entries[first as usize].shard;
        let (mut end, mut used, mut shifts) = (first, 0, Vec::new());
        for shard in graph.shards[usize::from(first_shard)..].iter() {
            let start = if end < shard.nodes.end {
                graph.span(end).start
            } else {
                shard.lists_end as usize
            };
            let limit = start + self.room() - used;
            let (stop, lists_end) = if shard.lists_end as usize <= limit {
                (shard.nodes.end, shard.lists_end as usize)
            } else {
                let entries = &graph.entries[end as usize..shard.nodes.end as usize];
                let fitting = entries.partition_point(|entry| entry.offset as usize <= limit) - 1;
                (end + fitting as u32, entries[fitting].offset as usize)
            };
            let target = &mut self.arena[used..][..lists_end - start];
            const PIECE: usize = 4 << 20;
            target
                .par_chunks_mut(PIECE)
                .enumerate()
                .try_for_each(|(at, piece)| shard.read(start + at * PIECE, piece))?;
            shifts.push(used as isize - start as isize);
            (end, used) = (stop, used + lists_end - start);
            if stop < shard.nodes.end {
                break;
            }
        }
        self.held = Held::Range { nodes: first..end, first_shard, shifts };
        Ok((first..end.max(first + 1), used as u64))
    }

    /// Returns the bytes read.
    pub fn load_set(&mut self, graph: &Graph, wanted: &Wanted) -> Result<u64> {
        let nodes = wanted.nodes.as_ref().expect("the set came from this cache");
        if matches!(self.held, Held::Set)
            && nodes.words().zip(&self.groups).all(|(word, group)| word & !group.held == 0)
        {
            return Ok(0);
        }
        self.held = Held::NOTHING;
        let mut first_slot = 0;
        for (group, held) in self.groups.iter_mut().zip(nodes.words()) {
            *group = Group { held, first_slot };
            first_slot += held.count_ones();
        }
        let part_groups = self.groups.len().div_ceil(READERS).max(1);
        let members = |part: usize| {
            let groups = self.groups.iter().enumerate().skip(part * part_groups).take(part_groups);
            groups.flat_map(|(at, group)| set_bits(group.held).map(move |bit| at as u32 * 32 + bit))
        };
        let sizes: Vec<(usize, usize)> = (0..READERS)
            .into_par_iter()
            .map(|part| {
                members(part).fold((0, 0), |(lists, bytes), node| {
                    (lists + 1, bytes + graph.span(node).len())
                })
            })
            .collect();
        let (mut slots, mut rest) = self.arena.split_at_mut(SLOT_BYTES * first_slot as usize);
        let (mut offset, mut parts) = (slots.len(), Vec::new());
        for (lists, bytes) in sizes {
            let slots = slots.split_off_mut(..SLOT_BYTES * lists).expect("each list has a slot");
            parts.push((slots, offset, rest.split_off_mut(..bytes).expect("the set fits")));
            offset += bytes;
        }
        let bytes_read = parts
            .into_par_iter()
            .enumerate()
            .map(|(part, (slots, offset, target))| {
                copy_lists(graph, members(part), slots, offset, target)
            })
            .sum::<Result<u64>>()?;
        self.held = Held::Set;
        Ok(bytes_read)
    }
}

/// Copies the lists of `nodes` to `target`, which lies at `offset` in the arena, reading forward.
fn copy_lists(
    graph: &Graph,
    nodes: impl Iterator<Item = Node>,
    slots: &mut [u8],
    mut offset: usize,
    mut target: &mut [u8],
) -> Result<u64> {
    const MOST_SPANS: usize = 4096;
    let mut nodes = nodes.peekable();
    let mut slots = slots.as_chunks_mut::<SLOT_BYTES>().0.iter_mut();
    let (mut run, mut spans, mut bytes_read) = (Vec::new(), Vec::<Range<usize>>::new(), 0);
    while let Some(first) = nodes.next() {
        let shard = &graph.shards[usize::from(graph.entries[first as usize].shard)];
        let Range { start, mut end } = graph.span(first);
        spans.clear();
        spans.push(start..end);
        while let Some(&node) =
            nodes.peek().filter(|&&node| node < shard.nodes.end && spans.len() < MOST_SPANS)
        {
            let span = graph.span(node);
            if span.start - end > LONGEST_GAP_READ || span.end - start > READ_BYTES {
                break;
            }
            end = span.end;
            spans.push(span);
            nodes.next();
        }
        let alone = spans.len() == 1;
        if alone {
            shard.read(start, &mut target[..end - start])?;
        } else {
            run.resize(run.len().max(end - start), 0);
            shard.read(start, &mut run[..end - start])?;
        }
        bytes_read += (end - start) as u64;
        for (span, slot) in spans.iter().zip(&mut slots) {
            let list = target.split_off_mut(..span.len()).expect("the part was measured");
            if !alone {
                list.copy_from_slice(&run[span.start - start..span.end - start]);
            }
            *slot = (offset as u32).to_le_bytes();
            offset += span.len();
        }
    }
    Ok(bytes_read)
}
