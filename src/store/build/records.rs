//! Spills of what the parser found, with the ids as they were written.

use crate::context::Context;
use crate::disk::{Scratch, SpillId, Writer};
use crate::error::Result;
use crate::graph::{push_varint, take_varint};
use crate::input::{Id, whole_number};

/// A block is spilled once it has this much.
pub const BLOCK_BYTES: usize = 32 << 10;
/// A spill is one task for a worker later on, and this keeps the tasks short and even.
const SPILL_BYTES: usize = 2 << 20;

/// What a block holds. Those with ids of any kind are made with [`push_id`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BlockKind {
    /// Edges between numbers of 32 bits.
    NarrowEdges,
    Edges,
    Nodes,
    /// A node's id, then its label as text.
    Labels,
    /// The weights of the next block's edges.
    Weights,
}

impl BlockKind {
    const ALL: [Self; 5] =
        [Self::NarrowEdges, Self::Edges, Self::Nodes, Self::Labels, Self::Weights];
}

/// An id starts with one of these tags, or with its text's length added to the last.
const NUMBER: u64 = 0;
const VALUE_OF_NEXT: u64 = 1;
const TEXT: u64 = 2;

/// `value` is the number that a text such as `7.0` spells, which saves working it out again.
pub fn push_id(block: &mut Vec<u8>, id: Id, value: Option<u64>) {
    let mut push_number = |tag, number: u64| {
        push_varint(block, tag);
        block.extend_from_slice(&number.to_le_bytes());
    };
    match id {
        Id::Number(number) => push_number(NUMBER, number),
        Id::Text(text) => {
            value.inspect(|&value| push_number(VALUE_OF_NEXT, value));
            push_varint(block, TEXT + text.len() as u64);
            block.extend_from_slice(text.as_bytes());
        }
    }
}

#[inline]
fn take_id<'a>(block: &mut &'a [u8], whole_numbers: bool) -> Option<Id<'a>> {
    let tag = take_varint(block)?;
    if tag >= TEXT {
        return str::from_utf8(block.split_off(..(tag - TEXT) as usize)?).ok().map(Id::Text);
    }
    let number = Id::Number(bytemuck::pod_read_unaligned(block.split_off(..8)?));
    if tag == NUMBER {
        return Some(number);
    }
    take_id(block, false).map(|text| if whole_numbers { number } else { text })
}

/// Writes blocks to one spill after another.
pub struct BlockWriter<'a> {
    scratch: &'a Scratch,
    open: Option<(SpillId, Writer)>,
    open_bytes: usize,
    spills: Vec<SpillId>,
}

impl<'a> BlockWriter<'a> {
    pub fn new(scratch: &'a Scratch) -> Self {
        Self { scratch, open: None, open_bytes: 0, spills: Vec::new() }
    }

    /// `edges` is how many the parser has found since the last block.
    pub fn write(
        &mut self,
        kind: BlockKind,
        block: &[u8],
        weights: &[f64],
        edges: u64,
    ) -> Result<()> {
        let (_, writer) = match &mut self.open {
            Some(open) => open,
            none => none.insert(self.scratch.create_spill()?),
        };
        writer.set_compression(false);
        if !weights.is_empty() {
            writer.put([BlockKind::Weights as u64, size_of_val(weights) as u64, 0])?;
            writer.put_bytes(bytemuck::cast_slice(weights))?;
        }
        writer.put([kind as u64, block.len() as u64, edges])?;
        writer.put_bytes(block)?;
        self.open_bytes += block.len() + size_of_val(weights);
        // Longer spills for longer inputs keep the files few.
        let full = SPILL_BYTES << (self.spills.len() / 16).min(3);
        if self.open_bytes >= full { self.commit() } else { Ok(()) }
    }

    /// Ends the open spill, and hands over all that are new.
    pub fn take_spills(&mut self) -> Result<Vec<SpillId>> {
        self.commit().map(|()| std::mem::take(&mut self.spills))
    }

    fn commit(&mut self) -> Result<()> {
        if let Some((spill, writer)) = self.open.take() {
            self.scratch.commit_spill(spill, writer)?;
            self.spills.push(spill);
        }
        self.open_bytes = 0;
        Ok(())
    }
}

pub struct Block<'a> {
    pub kind: BlockKind,
    /// One for each edge, or none.
    pub weights: &'a [f64],
    bytes: &'a [u8],
    whole_numbers: bool,
}

impl Block<'_> {
    /// The ends of the edges, if they are narrow.
    pub fn narrow_ids(&self) -> Option<&[u32]> {
        (self.kind == BlockKind::NarrowEdges).then(|| bytemuck::cast_slice(self.bytes))
    }

    /// Visits each id, with `7.0` as 7 if all are whole numbers.
    #[inline]
    pub fn for_each_id(&self, mut visit: impl FnMut(Id) -> Result<()>) -> Result<()> {
        if let Some(ids) = self.narrow_ids() {
            return ids.iter().try_for_each(|&id| visit(Id::Number(id.into())));
        }
        if self.kind == BlockKind::Labels {
            return self.for_each_label(|id, _| visit(id));
        }
        let (mut rest, mut plain) = (self.bytes, String::new());
        while let Some(id) = take_id(&mut rest, self.whole_numbers) {
            visit(self.fold(id, &mut plain))?;
        }
        Ok(())
    }

    pub fn for_each_label(&self, mut visit: impl FnMut(Id, &str) -> Result<()>) -> Result<()> {
        let (mut rest, mut plain) = (self.bytes, String::new());
        while self.kind == BlockKind::Labels
            && let Some(id) = take_id(&mut rest, self.whole_numbers)
            && let Some(Id::Text(label)) = take_id(&mut rest, false)
        {
            visit(self.fold(id, &mut plain), label)?;
        }
        Ok(())
    }

    #[inline]
    fn fold<'a>(&self, id: Id<'a>, plain: &'a mut String) -> Id<'a> {
        match id {
            Id::Text(text)
                if self.whole_numbers
                    && let Some(number) = whole_number(text) =>
            {
                *plain = number;
                Id::new(plain)
            }
            id => id,
        }
    }
}

/// Reads the parser's spills, once it is known whether all their ids are whole numbers.
#[derive(Clone, Copy)]
pub struct Records<'a> {
    pub context: &'a Context,
    pub whole_numbers: bool,
}

impl Records<'_> {
    /// Advances the progress by the edges that it reads.
    pub fn for_each_block(
        self,
        spill: SpillId,
        mut visit: impl FnMut(Block) -> Result<()>,
    ) -> Result<()> {
        let (mut reader, mut aligned) =
            (self.context.scratch().open_spill(spill)?, Vec::<u32>::new());
        let mut weights = Vec::new();
        while !reader.at_end()? {
            let [kind, len, edges] = reader.get::<[u64; 3]>()?.map(|field| field as usize);
            let kind = BlockKind::ALL[kind];
            if kind == BlockKind::Weights {
                weights.resize(len / size_of::<f64>(), 0.0);
                reader.get_bytes(bytemuck::cast_slice_mut(&mut weights))?;
                continue;
            }
            self.context.progress().advance(edges as u64);
            aligned.resize(len.div_ceil(4), 0);
            let bytes = &mut bytemuck::cast_slice_mut(&mut aligned)[..len];
            reader.get_bytes(bytes)?;
            visit(Block { kind, weights: &weights, bytes, whole_numbers: self.whole_numbers })?;
            weights.clear();
        }
        Ok(())
    }
}
