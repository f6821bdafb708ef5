//! A sorted run of pairs, in memory or in a spill file.
//!
//! A file is a series of blocks. Each pair is its difference from the one before: a length byte,
//! then that many bytes. The frames' zstd does the rest.

use super::pair::Pair;
use crate::disk::{Reader, Scratch, SpillId, Writer};
use crate::error::Result;

const BLOCK_PAIRS: usize = 1024;

/// The rest of a spilled run, as a checkpoint records it.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct SpilledRun {
    pub spill: SpillId,
    pub pairs: u64,
    pub consumed: u64,
}

pub struct Run {
    /// All of a run in memory, or the current block of a spilled one.
    pairs: Vec<Pair>,
    next: usize,
    /// A bit for each pair from `next` to `tested`: whether it was wanted.
    wanted: u32,
    tested: usize,
    file: Option<(Reader, SpilledRun)>,
}

impl Run {
    /// What an open spilled run holds: two frames and a block.
    pub const OPEN_BYTES: u64 = 160 << 10;

    pub fn in_memory(pairs: Vec<Pair>) -> Self {
        debug_assert!(pairs.is_sorted());
        Self { pairs, next: 0, wanted: 0, tested: 0, file: None }
    }

    pub fn open(scratch: &Scratch, place: SpilledRun) -> Result<Self> {
        let file = Some((scratch.open_spill(place.spill)?, SpilledRun { consumed: 0, ..place }));
        let mut run = Self { pairs: Vec::new(), next: 0, wanted: 0, tested: 0, file };
        let mut skip = place.consumed as usize;
        while skip > 0 && run.read_block()? {
            run.next = skip.min(run.pairs.len());
            skip -= run.next;
        }
        Ok(run)
    }

    pub fn spilled(&self) -> Option<SpilledRun> {
        self.file
            .as_ref()
            .map(|&(_, place)| SpilledRun { consumed: place.consumed + self.next as u64, ..place })
    }

    pub fn held_pairs(&self) -> usize {
        self.pairs.capacity()
    }

    /// Skips to the first pair that was `wanted` when it was tested, and returns it without taking
    /// it. Pairs are tested many at a time, so that their cache misses overlap.
    #[inline]
    pub fn head(&mut self, wanted: impl Fn(Pair) -> bool) -> Result<Option<Pair>> {
        while self.wanted == 0 {
            self.next = self.next.max(self.tested);
            if self.next == self.pairs.len() && !self.read_block()? {
                return Ok(None);
            }
            self.tested = self.pairs.len().min(self.next + u32::BITS as usize);
            let pairs = self.pairs[self.next..self.tested].iter();
            self.wanted = pairs.rfold(0, |bits, &pair| bits << 1 | u32::from(wanted(pair)));
        }
        let skipped = self.wanted.trailing_zeros();
        self.wanted >>= skipped;
        self.next += skipped as usize;
        Ok(Some(self.pairs[self.next]))
    }

    /// Takes the `head`, and replaces it by the next. Returns false if there is none.
    #[inline]
    pub fn step(&mut self, head: &mut Pair, wanted: impl Fn(Pair) -> bool) -> Result<bool> {
        self.next += 1;
        self.wanted >>= 1;
        Ok(self.head(wanted)?.map(|next| *head = next).is_some())
    }

    fn read_block(&mut self) -> Result<bool> {
        let Some((reader, place)) = &mut self.file else { return Ok(false) };
        place.consumed += self.pairs.len() as u64;
        self.pairs.clear();
        (self.next, self.tested) = (0, 0);
        if reader.at_end()? {
            return Ok(false);
        }
        let mut bytes = reader.get_array::<u8>()?;
        let (end, mut at, mut previous) = (bytes.len(), 0, 0);
        bytes.extend([0; 16]);
        while at < end {
            let len = usize::from(bytes[at]);
            previous += bytemuck::pod_read_unaligned::<u128>(&bytes[at + 1..][..16])
                & u128::MAX >> (128 - 8 * len);
            self.pairs.push(Pair(previous));
            at += 1 + len;
        }
        Ok(true)
    }
}

pub struct RunWriter<'a> {
    scratch: &'a Scratch,
    writer: Writer,
    block: Vec<u8>,
    previous: u128,
    place: SpilledRun,
}

impl<'a> RunWriter<'a> {
    pub fn create(scratch: &'a Scratch) -> Result<Self> {
        let (spill, writer) = scratch.create_spill()?;
        Ok(Self {
            scratch,
            writer,
            block: Vec::new(),
            previous: 0,
            place: SpilledRun { spill, pairs: 0, consumed: 0 },
        })
    }

    #[inline]
    pub fn push(&mut self, pair: Pair) -> Result<()> {
        let gap = pair.0 - self.previous;
        let len = (gap | 1).ilog2() as usize / 8 + 1;
        let end = self.block.len() + 1 + len;
        self.block.push(len as u8);
        self.block.extend_from_slice(&gap.to_le_bytes());
        self.block.truncate(end);
        self.previous = pair.0;
        self.place.pairs += 1;
        if self.place.pairs.is_multiple_of(BLOCK_PAIRS as u64) {
            self.write_block()
        } else {
            Ok(())
        }
    }

    pub fn finish(mut self) -> Result<SpilledRun> {
        if !self.block.is_empty() {
            self.write_block()?;
        }
        self.scratch.commit_spill(self.place.spill, self.writer)?;
        Ok(self.place)
    }

    fn write_block(&mut self) -> Result<()> {
        self.writer.put_array(&self.block)?;
        self.block.clear();
        self.previous = 0;
        Ok(())
    }
}
