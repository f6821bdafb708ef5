//! One reader feeds the parsing threads, and each of those spills what it finds.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam::channel::{TrySendError, bounded};

use super::census::Census;
use super::records::{BLOCK_BYTES, BlockKind, BlockWriter, push_id};
use super::tasks::workers_with_files;
use crate::context::{self, Context, Overlap};
use crate::disk::{Scratch, SpillId};
use crate::error::{Error, Result};
use crate::input::{CHUNK_BYTES, Chunk, Id, Input, Sink};
use crate::memory::KIB;

const QUEUED_CHUNKS_PER_WORKER: usize = 3;
/// Its chunks, its blocks and its spill's frames.
const WORKER_BYTES: u64 = ((QUEUED_CHUNKS_PER_WORKER + 1) * CHUNK_BYTES) as u64 + 512 * KIB;
const NARROW_EDGES: usize = BLOCK_BYTES / size_of::<[u32; 2]>();

/// Parses chunks until the input ends, which returns true, or until `pause` holds.
pub fn parse(
    input: &mut Input,
    census: &mut Census,
    spills: &mut impl Extend<SpillId>,
    pause: impl Fn() -> bool,
    memory: u64,
    context: &Context,
) -> Result<bool> {
    let count = workers_with_files(memory, WORKER_BYTES);
    let mut workers = context::workers(count, || Worker::new(context.scratch()));
    let (reader, others) = workers.split_first_mut().expect("there is at least one");
    let (sender, queue) = bounded(QUEUED_CHUNKS_PER_WORKER * others.len());
    let alarm = AtomicBool::new(false);
    let ended = Overlap::measure(|overlap| {
        rayon::in_place_scope(|scope| {
            let (queue, alarm) = (&queue, &alarm);
            for worker in others {
                scope.spawn(move |_| {
                    queue.iter().for_each(|chunk| overlap.busy(|| worker.parse(chunk, alarm)))
                });
            }
            let ended = overlap.busy(|| {
                loop {
                    let chunk = match input.next_chunk() {
                        Ok(Some(chunk)) => chunk,
                        end => break end.map(|_| true),
                    };
                    context.progress().set(input.bytes_read());
                    // The reader parses whatever the others have no room for, so no thread is added.
                    if let Err(TrySendError::Full(chunk)) = sender.try_send(chunk) {
                        reader.parse(chunk, alarm);
                    }
                    if alarm.load(Relaxed) || pause() {
                        break Ok(false);
                    }
                }
            });
            drop(sender);
            overlap.busy(|| queue.iter().for_each(|chunk| reader.parse(chunk, alarm)));
            ended
        })
    });

    let fault = workers.iter_mut().find_map(|worker| worker.fault.take());
    let ended = fault.map_or(ended, Err).map_err(|error| input.earliest_error(error))?;
    for worker in workers {
        let (found, new_spills) = worker.into_inner().finish()?;
        census.absorb(found);
        spills.extend(new_spills);
    }
    Ok(ended)
}

struct Worker<'a> {
    census: Census,
    narrow: Vec<[u32; 2]>,
    previous: [u32; 2],
    edges: Vec<u8>,
    /// The weights of `narrow` and of `edges`, if the input has any.
    narrow_weights: Vec<f64>,
    weights: Vec<f64>,
    nodes: Vec<u8>,
    labels: Vec<u8>,
    edges_spilled: u64,
    writer: BlockWriter<'a>,
    fault: Option<Error>,
}

impl<'a> Worker<'a> {
    fn new(scratch: &'a Scratch) -> Self {
        Self {
            census: Census::default(),
            narrow: Vec::with_capacity(NARROW_EDGES),
            previous: [0; 2],
            edges: Vec::new(),
            narrow_weights: Vec::new(),
            weights: Vec::new(),
            nodes: Vec::new(),
            labels: Vec::new(),
            edges_spilled: 0,
            writer: BlockWriter::new(scratch),
            fault: None,
        }
    }

    fn parse(&mut self, chunk: Chunk, alarm: &AtomicBool) {
        let parsed = chunk.parse(self);
        self.note(parsed);
        if self.fault.is_some() {
            alarm.store(true, Relaxed);
        }
    }

    fn note(&mut self, outcome: Result<()>) {
        self.fault = self.fault.take().or(outcome.err());
    }

    #[cold]
    fn spill_blocks(&mut self) {
        let ids = self.narrow.as_flattened();
        if !ids.is_empty() {
            let (least, greatest) = ids
                .iter()
                .fold((u32::MAX, 0), |(least, greatest), &id| (least.min(id), greatest.max(id)));
            self.census.note(Id::Number(least.into()));
            self.census.note(Id::Number(greatest.into()));
        }
        let blocks = [
            (BlockKind::NarrowEdges, bytemuck::cast_slice(ids), &self.narrow_weights[..]),
            (BlockKind::Edges, &self.edges[..], &self.weights[..]),
            (BlockKind::Nodes, &self.nodes[..], &[]),
            (BlockKind::Labels, &self.labels[..], &[]),
        ];
        let written = blocks.into_iter().filter(|(_, block, _)| !block.is_empty()).try_for_each(
            |(kind, block, weights)| {
                let spilled = std::mem::replace(&mut self.edges_spilled, self.census.edges);
                self.writer.write(kind, block, weights, self.census.edges - spilled)
            },
        );
        self.note(written);
        self.narrow.clear();
        self.narrow_weights.clear();
        self.weights.clear();
        [&mut self.edges, &mut self.nodes, &mut self.labels].into_iter().for_each(Vec::clear);
    }

    #[inline(always)]
    fn narrow_edge(&mut self, edge: [u32; 2]) {
        self.narrow.push(edge);
        if self.narrow.len() == NARROW_EDGES {
            self.spill_blocks();
        }
    }

    #[inline(never)]
    fn wide_edge(&mut self, from: Id, to: Id) {
        for id in [from, to] {
            push_id(&mut self.edges, id, self.census.note(id));
        }
        if self.edges.len() >= BLOCK_BYTES {
            self.spill_blocks();
        }
    }

    fn finish(mut self) -> Result<(Census, Vec<SpillId>)> {
        self.spill_blocks();
        match self.fault {
            Some(error) => Err(error),
            None => Ok((self.census, self.writer.take_spills()?)),
        }
    }
}

impl Sink for Worker<'_> {
    #[inline(always)]
    fn edge(&mut self, from: Id, to: Id) {
        self.census.edges += 1;
        match (from, to) {
            (Id::Number(u), Id::Number(v)) if (u | v) >> 32 == 0 => {
                // Logs repeat an edge many times running. Self-loops are counted later.
                let edge = [u.min(v) as u32, u.max(v) as u32];
                if std::mem::replace(&mut self.previous, edge) == edge && u != v {
                    return;
                }
                self.narrow_edge(edge);
            }
            _ => self.wide_edge(from, to),
        }
    }

    /// Keeps repeats and direction, which both bear on the folded weight.
    #[inline]
    fn weighted_edge(&mut self, from: Id, to: Id, weight: f64) {
        self.census.edges += 1;
        self.census.weighted_edges += 1;
        match (from, to) {
            (Id::Number(u), Id::Number(v)) if (u | v) >> 32 == 0 => {
                self.narrow_weights.push(weight);
                self.narrow_edge([u as u32, v as u32]);
            }
            _ => {
                self.weights.push(weight);
                self.wide_edge(from, to);
            }
        }
    }

    fn node(&mut self, id: Id, label: Option<&str>) {
        let value = self.census.note(id);
        if let Some(label) = label.filter(|label| !label.is_empty()) {
            self.census.labels = true;
            push_id(&mut self.labels, id, value);
            push_id(&mut self.labels, Id::Text(label), None);
        } else {
            push_id(&mut self.nodes, id, value);
        }
        if self.nodes.len() + self.labels.len() >= BLOCK_BYTES {
            self.spill_blocks();
        }
    }

    fn nodes(&mut self, ids: std::ops::RangeInclusive<u64>) {
        self.census.declare(ids);
    }
}
