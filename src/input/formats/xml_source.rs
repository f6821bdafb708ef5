//! Text as UTF-8 for the XML reader, with its line. That reader holds a whole tag, so tags are bounded.

use std::io::{self, BufRead, Read};

use crate::error::{Error, Result};
use crate::input::bytes::encoding::decode;
use crate::input::text::{LONGEST_ROW, Text, count_lines};

pub struct Source {
    pub text: Text,
    window: Vec<u8>,
    at: usize,
    pub line: u64,
    /// The bytes of the current tag or text. The caller resets it.
    pub in_event: usize,
    /// The error behind the one that the XML reader reports.
    pub fault: Option<Error>,
}

impl Source {
    pub fn new(text: Text) -> Self {
        Self { text, window: Vec::new(), at: 0, line: 1, in_event: 0, fault: None }
    }

    fn refill(&mut self) -> Result<()> {
        const WINDOW: usize = 64 << 10;
        if self.in_event > LONGEST_ROW {
            return Err(self.text.error(self.line, "a tag or a text is over 16 MiB"));
        }
        let bytes = self.text.peek(WINDOW)?;
        if bytes.contains(&0) {
            return Err(self.text.error(self.line, "zero bytes follow, so the file is damaged"));
        }
        // No letter is cut in two, unless it is in Windows-1252 and so a single byte.
        let is_start = |byte: &u8| byte & 0xc0 != 0x80;
        let last = bytes.iter().rposition(is_start).filter(|&last| last + 4 >= WINDOW);
        let len = last.unwrap_or(bytes.len());
        let pieces = self.text.consume(len).split_inclusive(|byte| b"\"'<>".contains(byte));
        self.window.clear();
        pieces.for_each(|piece| self.window.extend_from_slice(decode(piece).as_bytes()));
        self.at = 0;
        Ok(())
    }
}

impl BufRead for Source {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.at == self.window.len()
            && let Err(fault) = self.refill()
        {
            self.fault = Some(fault);
            return Err(io::ErrorKind::Other.into());
        }
        Ok(&self.window[self.at..])
    }

    fn consume(&mut self, len: usize) {
        self.line += count_lines(&self.window[self.at..self.at + len]);
        (self.at, self.in_event) = (self.at + len, self.in_event + len);
    }
}

impl Read for Source {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(out)?;
        self.consume(read);
        Ok(read)
    }
}
