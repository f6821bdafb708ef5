//! A buffered reader that can look any distance ahead, and give its buffer away.

use std::io::{self, BufRead, Read};
use std::ops::Range;

pub struct Buffered {
    source: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    unread: Range<usize>,
    ended: bool,
}

impl Buffered {
    pub fn new(source: impl Read + Send + 'static) -> Self {
        Self { source: Box::new(source), buffer: Vec::new(), unread: 0..0, ended: false }
    }

    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.unread.clone()]
    }

    /// The next `len` bytes, or all that are left.
    pub fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        if self.unread.len() < len && !self.ended {
            self.buffer.copy_within(self.unread.clone(), 0);
            self.unread = 0..self.unread.len();
            if self.buffer.len() < len {
                self.buffer.reserve_exact(len - self.buffer.len());
                self.buffer.resize(len, 0);
            }
            while self.unread.end < len && !self.ended {
                match self.source.read(&mut self.buffer[self.unread.end..len]) {
                    Ok(0) => self.ended = true,
                    Ok(read) => self.unread.end += read,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(&self.buffered()[..len.min(self.unread.len())])
    }

    /// Consumes `len` buffered bytes, and returns them.
    pub fn take_buffered(&mut self, len: usize) -> &[u8] {
        self.consume(len);
        &self.buffer[self.unread.start - len..self.unread.start]
    }

    /// Consumes `len` buffered bytes by trading `spare` for the buffer, and says where they lie.
    pub fn trade(&mut self, len: usize, spare: &mut Vec<u8>) -> Range<usize> {
        let rest = &self.buffered()[len..];
        if spare.len() < rest.len() {
            spare.resize(rest.len(), 0);
        }
        spare[..rest.len()].copy_from_slice(rest);
        let taken = self.unread.start..self.unread.start + len;
        self.unread = 0..rest.len();
        std::mem::swap(&mut self.buffer, spare);
        taken
    }
}

impl Read for Buffered {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() && !self.ended {
            return self.source.read(out);
        }
        let read = self.buffered().read(out)?;
        self.consume(read);
        Ok(read)
    }
}

impl BufRead for Buffered {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty() {
            self.peek(64 << 10)?;
        }
        Ok(self.buffered())
    }

    fn consume(&mut self, len: usize) {
        self.unread.start += len;
    }
}
