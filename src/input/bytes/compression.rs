//! Decompression, chosen by magic number. Every decoder reads all the members of its stream.

use std::io::{self, BufRead, ErrorKind, Read};

use flate2::bufread::GzDecoder;
use lzma_rust2::{Action, Status, XzStream};
use zstd::stream::raw::{DParameter, Operation};

use super::buffered::Buffered;
use crate::memory::{KIB, MIB};

/// Peels off every layer of compression, and adds their names to `layers`.
pub fn decompress(
    mut bytes: Buffered,
    memory: u64,
    layers: &mut Vec<&'static str>,
) -> io::Result<Buffered> {
    const MOST_LAYERS: usize = 3;
    while layers.len() < MOST_LAYERS {
        let (name, inner) = match bytes.peek(10)? {
            [0x1f, 0x8b, ..] => ("gzip", Buffered::new(Gzip(Some(GzDecoder::new(bytes))))),
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, ..] => {
                ("bzip2", Buffered::new(bzip2::bufread::MultiBzDecoder::new(bytes)))
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => ("xz", Buffered::new(Xz::new(bytes, memory))),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                ("zstd", Buffered::new(Zstd::new(bytes, memory)?))
            }
            _ => break,
        };
        layers.push(name);
        bytes = inner;
    }
    Ok(bytes)
}

/// Callers give the readers one part in this many of their memory, so that a refusal can say how much
/// more would do.
const BUDGET_PER_READING_BYTE: u64 = 2;

/// The part of a stage's memory for the chunks in hand. The readers get the rest, which is more than
/// their due, since a stage's memory is less than the budget.
pub fn memory_for_parsing(memory: u64) -> u64 {
    memory / (2 * BUDGET_PER_READING_BYTE)
}

/// Refuses `what` if it needs more than the `memory` set aside for reading.
pub fn check_memory(what: &str, needed: u64, memory: u64) -> io::Result<()> {
    if needed <= memory {
        return Ok(());
    }
    let (needed, allowed) = (needed.div_ceil(MIB), memory / MIB);
    let message = format!(
        "{what} needs {needed} MiB of memory, and the budget leaves {allowed} MiB for reading; \
         raise --memory by {} MiB",
        // Further threads may take up to a quarter of what is added.
        (needed - allowed) * (BUDGET_PER_READING_BYTE * 4).div_ceil(3)
    );
    Err(io::Error::new(ErrorKind::OutOfMemory, message))
}

/// Like gzip itself, it passes over the zeros with which tapes and some servers pad a file.
struct Gzip(Option<GzDecoder<Buffered>>);

impl Read for Gzip {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let read = member.read(out)?;
            if read > 0 || out.is_empty() {
                return Ok(read);
            }
            let bytes = member.get_mut();
            while let zeros @ 1.. = bytes.fill_buf()?.iter().take_while(|&&byte| byte == 0).count()
            {
                bytes.consume(zeros);
            }
            let has_more = !bytes.fill_buf()?.is_empty();
            self.0 =
                self.0.take().filter(|_| has_more).map(|last| GzDecoder::new(last.into_inner()));
        }
        Ok(0)
    }
}

struct Xz {
    bytes: Buffered,
    stream: XzStream,
    memory: u64,
}

impl Xz {
    fn new(bytes: Buffered, memory: u64) -> Self {
        let limit = u32::try_from(memory / KIB).unwrap_or(u32::MAX);
        Self { bytes, stream: XzStream::new_mem_limit(true, limit), memory }
    }
}

impl Read for Xz {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let input = self.bytes.fill_buf()?;
            let action = if input.is_empty() { Action::Finish } else { Action::Run };
            let step = self.stream.process(input, out, action);
            if step.is_err() {
                let needed = u64::from(self.stream.memory_usage().unwrap_or(0)) * KIB;
                check_memory("its xz dictionary", needed, self.memory)?;
            }
            let step = step?;
            self.bytes.consume(step.bytes_consumed);
            if step.bytes_produced > 0 || step.status == Status::StreamEnd {
                return Ok(step.bytes_produced);
            }
            if step.bytes_consumed == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
        }
    }
}

struct Zstd {
    bytes: Buffered,
    decoder: zstd::stream::raw::Decoder<'static>,
    in_frame: bool,
    memory: u64,
}

impl Zstd {
    fn new(bytes: Buffered, memory: u64) -> io::Result<Self> {
        let mut decoder = zstd::stream::raw::Decoder::new()?;
        decoder.set_parameter(DParameter::WindowLogMax(31))?;
        Ok(Self { bytes, decoder, in_frame: false, memory })
    }
}

impl Read for Zstd {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        const LONGEST_FRAME_HEADER: usize = 18;
        loop {
            if !self.in_frame {
                let header = self.bytes.peek(LONGEST_FRAME_HEADER)?;
                if header.is_empty() {
                    return Ok(0);
                }
                check_memory("its zstd window", zstd_window(header), self.memory)?;
            }
            let step = self.decoder.run_on_buffers(self.bytes.fill_buf()?, out)?;
            self.bytes.consume(step.bytes_read);
            self.in_frame = step.remaining > 0;
            if step.bytes_written > 0 {
                return Ok(step.bytes_written);
            }
            if step.bytes_read == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
        }
    }
}

/// The history that decoding a frame keeps: its window, or its content if that is smaller.
fn zstd_window(header: &[u8]) -> u64 {
    const SINGLE_SEGMENT: u8 = 0x20;
    let &[0x28, 0xb5, 0x2f, 0xfd, flags, descriptor, ..] = header else { return 0 };
    let content = zstd::zstd_safe::get_frame_content_size(header).ok().flatten();
    if flags & SINGLE_SEGMENT != 0 {
        return content.unwrap_or(0);
    }
    let base = 1u64 << (10 + (descriptor >> 3));
    (base + base / 8 * u64::from(descriptor & 7)).min(content.unwrap_or(u64::MAX))
}
