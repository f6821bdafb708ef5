//! A piece of the input that any thread can parse.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard};

use super::Sink;
use super::batch::Batch;
use super::notes::{Findings, Oddity};
use super::rows::RowFormat;
use super::text::{CHUNK_BYTES, error_at};
use crate::error::{Error, Result};

/// It holds about [`CHUNK_BYTES`], and yields at most one edge for every four of those.
pub struct Chunk {
    pub(super) shared: Shared,
    pub(super) part: usize,
    pub(super) content: Content,
    /// Held by a chunk that one long row has made larger than usual, until it is dropped.
    pub(super) _oversize: Option<Arc<()>>,
}

pub(super) enum Content {
    Rows {
        row_format: Arc<RowFormat>,
        buffer: Vec<u8>,
        rows: Range<usize>,
        line: u64,
        is_last: bool,
    },
    Batch(Batch),
    Nothing,
}

impl Content {
    pub fn is_oversize(&self) -> bool {
        matches!(self, Self::Rows { buffer, .. } if buffer.len() > CHUNK_BYTES)
    }
}

impl Chunk {
    /// Fails with the earliest error known so far: see `Input::earliest_error`.
    pub fn parse(self, sink: &mut impl Sink) -> Result<()> {
        match self.content {
            Content::Nothing => {}
            Content::Batch(batch) => {
                batch.deliver(sink);
                let findings = &mut self.shared.lock().parts[self.part];
                findings.counts.add(&batch.counts);
                findings.warnings.extend(batch.warnings);
            }
            Content::Rows { row_format, buffer, rows, line, is_last } => {
                let mut outcome = row_format.parse(&buffer[rows.clone()], line, sink);
                if is_last
                    && let Ok(counts) = &mut outcome
                    && let Some(at) = row_format.footer(&buffer[rows])
                {
                    counts.note(Oddity::Footer, line + at);
                }
                let mut state = self.shared.lock();
                if buffer.len() <= CHUNK_BYTES {
                    state.spare_buffers.push(buffer);
                }
                match outcome {
                    Ok(counts) => state.parts[self.part].counts.add(&counts),
                    Err((line, cause)) => {
                        let error = error_at(&state.parts[self.part].name, line, cause);
                        return Err(state.fail((self.part, line), error));
                    }
                }
            }
        }
        Ok(())
    }
}

/// What the reader and its chunks share.
#[derive(Clone, Default)]
pub(super) struct Shared(Arc<Mutex<State>>);

#[derive(Default)]
pub(super) struct State {
    pub parts: Vec<Findings>,
    pub spare_buffers: Vec<Vec<u8>>,
    /// The earliest, with its part and line.
    pub error: Option<((usize, u64), Error)>,
}

impl Shared {
    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().expect("nothing panics under this lock")
    }
}

impl State {
    /// Records an error, and returns the earliest.
    pub fn fail(&mut self, place: (usize, u64), error: Error) -> Error {
        self.error.take_if(|(earliest, _)| place < *earliest);
        self.error.get_or_insert((place, error)).1.clone()
    }
}
