//! A thread's room for lists that are not loaded.

use std::ops::Range;

use super::codec::PADDING;
use super::index::Shard;
use crate::error::Result;

/// A hub's neighbours may be too many to load, but they are asked for in rising order.
const READ_AHEAD: usize = 32 << 10;

/// The part of a shard that was read last.
#[derive(Default)]
pub struct Spare {
    bytes: Vec<u8>,
    shard: u64,
    held: Range<usize>,
}

impl Spare {
    /// The bytes from the start of `span` on, and how many had to be read for that.
    pub(super) fn fetch(&mut self, shard: &Shard, span: Range<usize>) -> Result<(&[u8], usize)> {
        let onward =
            shard.id == self.shard && span.start >= self.held.start && !self.held.is_empty();
        let mut read = 0;
        if !onward || span.end > self.held.end {
            let close = onward && span.start < self.held.end + READ_AHEAD / 8;
            let end = if close {
                (span.start + READ_AHEAD).clamp(span.end, shard.lists_end as usize)
            } else {
                span.end
            };
            (self.held, read) = (0..0, end - span.start);
            self.bytes.resize(read + PADDING, 0);
            shard.read(span.start, &mut self.bytes[..read])?;
            (self.shard, self.held) = (shard.id, span.start..end);
        }
        Ok((&self.bytes[span.start - self.held.start..], read))
    }
}
