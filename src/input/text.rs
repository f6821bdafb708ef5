//! Decompressed text that knows its name and line number.

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use memchr::{memchr, memchr_iter, memrchr};

use super::bytes::buffered::Buffered;
use super::bytes::compression::decompress;
use super::bytes::encoding::{LineEnds, decode, from_utf16};
use super::bytes::part::Part;
use super::fields::{Delimiter, Dialect, Fields, UNCLOSED_QUOTE, is_decoration, line_len};
use super::table::sample::Sample;
use crate::error::{Error, Result};

/// The size of a chunk, unless one row is longer. It stays in a core's cache while it is parsed.
/// The fuzzer's inputs are small, and must still reach the edges of chunks.
pub const CHUNK_BYTES: usize = if cfg!(fuzzing) { 1 << 10 } else { 256 << 10 };
pub(super) const LONGEST_ROW: usize = 16 << 20;

/// Opens one text file, in any compression and encoding. `memory` bounds the decompressor's window.
pub fn open_text(path: &Path, memory: u64) -> Result<Text> {
    Text::open(&Part::single(path, memory)?, memory)?.checked()
}

pub(super) fn is_parquet(head: &[u8]) -> bool {
    head.starts_with(b"PAR1") && !matches!(head.get(4), Some(b'\t' | b' '..=b'~'))
}

pub(super) fn error_at(name: &str, line: u64, cause: impl Display) -> Error {
    Error::input(format!("{name}, line {line}: {cause}"))
}

/// A field's text, and whether it was quoted.
type Cell<'a> = (Cow<'a, str>, bool);

/// Lines end in LF or CRLF, and the last may have no end.
pub struct Text {
    part: Part,
    /// The compressions and encoding that were undone, outermost first.
    pub(super) layers: Vec<&'static str>,
    bytes: Buffered,
    offset: u64,
    line: u64,
}

impl Text {
    pub(super) fn open(part: &Part, memory: u64) -> Result<Self> {
        const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
        let mut layers = Vec::from_iter(part.archive());
        let bytes = decompress(part.open(0)?, memory, &mut layers)
            .and_then(|bytes| from_utf16(bytes, &mut layers))
            .map_err(|cause| part.read_error(0, cause))?;
        let bytes = Buffered::new(LineEnds(bytes));
        let mut text = Self { part: part.clone(), layers, bytes, offset: 0, line: 1 };
        while text.peek(BYTE_ORDER_MARK.len())? == BYTE_ORDER_MARK {
            text.consume(BYTE_ORDER_MARK.len());
        }
        Ok(text)
    }

    /// Refuses what is not text.
    pub(super) fn checked(mut self) -> Result<Self> {
        const HEAD_BYTES: usize = 512;
        let head = self.peek(HEAD_BYTES)?;
        let cause = if is_parquet(head) {
            "is Parquet, which is read only as a table, from a file of its own"
        } else if head.contains(&0) {
            "holds zero bytes, so it is not text"
        } else {
            return Ok(self);
        };
        Err(Error::input(format!("{} {cause}", self.name())))
    }

    pub fn name(&self) -> String {
        self.part.name()
    }

    /// An error that names the file and a line.
    pub fn error(&self, line: u64, cause: impl Display) -> Error {
        error_at(&self.name(), line, cause)
    }

    /// The whole of a small file, with LF line ends.
    pub fn into_string(mut self) -> Result<String> {
        let bytes = self.peek(LONGEST_ROW)?;
        if bytes.len() == LONGEST_ROW {
            return Err(Error::input(format!("{} is over 16 MiB, which is too long", self.name())));
        }
        let lines = bytes.split_inclusive(|&byte| byte == b'\n');
        Ok(lines.map(decode).collect::<String>().replace("\r\n", "\n"))
    }

    /// The fields of the next few rows, which stay unread.
    pub fn peek_rows(&mut self, dialect: Dialect) -> Result<Vec<Vec<Cow<'_, str>>>> {
        let (head, _) = self.peek_lines()?;
        Ok(Sample::new(head, dialect).rows.into_iter().map(|row| row.cells).collect())
    }

    /// The next row's line number and fields. It passes over comments and rows with nothing in them.
    pub fn next_row(
        &mut self,
        dialect: Dialect,
    ) -> Result<Option<(u64, impl Iterator<Item = Cell<'_>>)>> {
        let mut wanted = 1;
        loop {
            wanted = wanted.max(self.bytes.buffered().len());
            let text = self.peek(wanted)?;
            let (ended, mut fields) = (text.len() < wanted, Fields::new(text, dialect.delimiter));
            let (filled, len) = if dialect.is_comment(text) || is_decoration(text) {
                (false, line_len(text))
            } else {
                (fields.by_ref().filter(|field| !field.bytes.is_empty()).count() > 0, fields.len)
            };
            let open = fields.wants_more && dialect.delimiter != Delimiter::Spaces;
            if !ended && (open || len == text.len()) {
                wanted = self.grow(wanted)?;
            } else if fields.unclosed_quote {
                return Err(self.error(self.line, UNCLOSED_QUOTE));
            } else if len == 0 {
                return Ok(None);
            } else if filled {
                let line = self.line;
                let row = self.consume(len);
                let fields = Fields::new(row, dialect.delimiter);
                return Ok(Some((
                    line,
                    fields.map(|field| (field.text(), field.escape.is_some())),
                )));
            } else {
                self.consume(len);
                wanted = 1;
            }
        }
    }

    /// The number of the line that the next byte is on.
    pub(super) fn line(&self) -> u64 {
        self.line
    }

    pub(super) fn offset(&self) -> u64 {
        self.offset
    }

    /// The next `len` bytes, or all that are left.
    pub(super) fn peek(&mut self, len: usize) -> Result<&[u8]> {
        if let Err(cause) = self.bytes.peek(len) {
            let lines = self.line - 1 + count_lines(self.bytes.buffered());
            return Err(self.part.read_error(lines, cause));
        }
        let buffered = self.bytes.buffered();
        Ok(&buffered[..len.min(buffered.len())])
    }

    /// About a chunk of whole lines, and whether they are the last.
    pub(super) fn peek_lines(&mut self) -> Result<(&[u8], bool)> {
        let (len, ended) = self.measure_rows(Dialect::PLAIN)?;
        Ok((&self.bytes.buffered()[..len], ended))
    }

    /// Passes over bytes that were peeked at, and returns them.
    pub(super) fn consume(&mut self, len: usize) -> &[u8] {
        self.advance(len);
        self.bytes.take_buffered(len)
    }

    /// Trades `spare` for a buffer with about a chunk of whole rows, and says where they lie and
    /// whether they are the last.
    pub(super) fn take_rows(
        &mut self,
        dialect: Dialect,
        spare: &mut Vec<u8>,
    ) -> Result<(Range<usize>, bool)> {
        let (len, ended) = self.measure_rows(dialect)?;
        self.advance(len);
        Ok((self.bytes.trade(len, spare), ended))
    }

    /// Moves toward a place that an earlier reading reached: at once in a plain file, else by a chunk.
    pub(super) fn skip_toward(&mut self, offset: u64, line: u64) -> Result<()> {
        if self.layers.is_empty() && self.part.bytes.is_some_and(|bytes| offset <= bytes) {
            self.bytes = Buffered::new(LineEnds(self.part.open(offset)?));
            (self.offset, self.line) = (offset, line);
            return Ok(());
        }
        let len = self.peek((offset - self.offset).min(CHUNK_BYTES as u64) as usize)?.len();
        if len == 0 {
            return Err(self.error(self.line, "the file has changed since the job began"));
        }
        self.consume(len);
        Ok(())
    }

    fn advance(&mut self, len: usize) {
        self.line += count_lines(&self.bytes.buffered()[..len]);
        self.offset += len as u64;
    }

    fn measure_rows(&mut self, dialect: Dialect) -> Result<(usize, bool)> {
        let mut wanted = CHUNK_BYTES;
        loop {
            let text = self.peek(wanted)?;
            if text.len() < wanted {
                return Ok((text.len(), true));
            }
            match whole_rows(text, dialect) {
                0 => wanted = self.grow(wanted)?,
                len => return Ok((len, false)),
            }
        }
    }

    /// How far to look next, when `wanted` bytes held no whole row.
    fn grow(&self, wanted: usize) -> Result<usize> {
        const WITH_LINE_END: usize = LONGEST_ROW + 2;
        if wanted < WITH_LINE_END {
            return Ok((2 * wanted).clamp(CHUNK_BYTES, WITH_LINE_END));
        }
        Err(match memchr(b'\n', &self.bytes.buffered()[..LONGEST_ROW]) {
            Some(_) => self.error(self.line, format!("the row is over 16 MiB: {UNCLOSED_QUOTE}")),
            None => self.error(self.line, "the line is over 16 MiB; is this a list of edges?"),
        })
    }
}

pub(super) fn count_lines(text: &[u8]) -> u64 {
    memchr_iter(b'\n', text).count() as u64
}

/// The length of the rows in `text` that no later text can change. Only rows with quotes are split.
fn whole_rows(text: &[u8], dialect: Dialect) -> usize {
    let after_last_line = |text| memrchr(b'\n', text).map_or(0, |end| end + 1);
    let text = &text[..after_last_line(text)];
    let mut at = 0;
    while dialect.delimiter != Delimiter::Spaces
        && let Some(quote) = memchr(b'"', &text[at..])
    {
        at += after_last_line(&text[at..at + quote]);
        if dialect.is_comment(&text[at..]) {
            at += line_len(&text[at..]);
            continue;
        }
        let mut fields = Fields::new(&text[at..], dialect.delimiter);
        fields.by_ref().for_each(drop);
        if fields.wants_more {
            return at;
        }
        at += fields.len;
    }
    text.len()
}
