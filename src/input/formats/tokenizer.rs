//! Reads word by word, for the formats whose lines may be of any length.

use std::borrow::Cow;
use std::fmt::Display;

use crate::error::{Error, Result};
use crate::input::bytes::encoding::decode;
use crate::input::id::decimal;
use crate::input::notes::quote;
use crate::input::notes::{Counts, Oddity};
use crate::input::rows::declared_node;
use crate::input::text::Text;

const LONGEST_WORD: usize = 1 << 20;

pub struct Tokenizer {
    text: Text,
    window: Vec<u8>,
    at: usize,
    pub line: u64,
    /// What was last taken.
    pub word: Vec<u8>,
}

impl Tokenizer {
    pub fn new(text: Text) -> Self {
        Self { line: text.line(), text, window: Vec::new(), at: 0, word: Vec::new() }
    }

    pub fn error(&self, cause: impl Display) -> Error {
        self.text.error(self.line, cause)
    }

    /// Gives a failure the current line.
    pub fn check<T>(&self, outcome: Result<T, String>) -> Result<T> {
        outcome.map_err(|cause| self.error(cause))
    }

    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>> {
        if self.at == self.window.len() {
            self.refill()?;
        }
        Ok(self.window.get(self.at).copied())
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        let len = self.text.peek(64 << 10)?.len();
        self.window.clear();
        self.window.extend_from_slice(self.text.consume(len));
        self.at = 0;
        Ok(())
    }

    /// Passes the byte that was peeked at.
    pub fn advance(&mut self) {
        self.line += u64::from(self.window[self.at] == b'\n');
        self.at += 1;
    }

    /// Passes spaces, and peeks at what follows them: a word, a line feed or the end.
    #[inline]
    pub fn peek_word(&mut self) -> Result<Option<u8>> {
        while let Some(b' ' | b'\t' | b'\r' | 0x0c | 0x1a) = self.peek()? {
            self.at += 1;
        }
        self.peek()
    }

    /// Passes blank lines and comments too.
    pub fn peek_filled_line(&mut self) -> Result<Option<u8>> {
        while let Some(b'\n' | b'%' | b'#') = self.peek_word()? {
            self.skip_line()?;
        }
        self.peek()
    }

    pub fn skip_line(&mut self) -> Result<()> {
        while let Some(byte) = self.peek()? {
            self.advance();
            if byte == b'\n' {
                break;
            }
        }
        Ok(())
    }

    #[inline]
    pub fn take_until(&mut self, stop: impl Fn(u8) -> bool) -> Result<()> {
        self.word.clear();
        while let Some(byte) = self.peek()?.filter(|&byte| !stop(byte)) {
            if self.word.len() == LONGEST_WORD {
                return Err(self.error("a word or quoted text is over 1 MiB; is a quote missing?"));
            }
            self.word.push(byte);
            self.advance();
        }
        Ok(())
    }

    /// Takes the next word on this line, if there is one.
    #[inline]
    pub fn take_word(&mut self) -> Result<bool> {
        self.peek_word()?;
        self.take_until(|byte| byte.is_ascii_whitespace())?;
        Ok(!self.word.is_empty())
    }

    pub fn word_text(&self) -> Cow<'_, str> {
        decode(&self.word)
    }

    /// The word as an id or label, whose encoding is worth noting.
    pub fn word_as_name(&self, counts: &mut Counts) -> String {
        let name = self.word_text();
        if let Cow::Owned(_) = name {
            counts.note(Oddity::Windows1252, self.line);
        }
        name.into_owned()
    }

    pub fn word_as_node(&self, nodes: u64) -> Result<u64> {
        declared_node(&self.word, nodes).map_err(|cause| self.error(cause))
    }

    pub fn take_count(&mut self) -> Result<u64> {
        self.take_word()?;
        super::declared::count(&self.word_text()).map_err(|cause| self.error(cause))
    }

    pub fn word_as_value(&self) -> Result<f64> {
        let text = self.word_text();
        let not_a_number = || format!("{} is not a number", quote(&text));
        text.parse().ok().or_else(|| decimal(&text)).ok_or_else(|| self.error(not_a_number()))
    }
}
