//! Splits one row of a table into its fields.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter, memchr2};
use serde::{Deserialize, Serialize};

use super::bytes::encoding::decode;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Delimiter {
    Tab,
    Semicolon,
    Bar,
    Comma,
    /// Any run of spaces and tabs.
    Spaces,
}

impl Delimiter {
    pub(super) fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
            Self::Semicolon => b';',
            Self::Bar => b'|',
            Self::Comma => b',',
            Self::Spaces => b' ',
        }
    }

    pub(super) fn plural(self) -> &'static str {
        match self {
            Self::Tab => "tabs",
            Self::Semicolon => "semicolons",
            Self::Bar => "bars",
            Self::Comma => "commas",
            Self::Spaces => "spaces",
        }
    }

    #[inline]
    pub(super) fn matches(self, byte: u8) -> bool {
        (byte == self.byte()) | ((self == Self::Spaces) & (byte == b'\t'))
    }
}

/// Which lines are comments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Comments {
    None,
    /// Those that start with `#` or `%`.
    Marked,
    /// Those where a space or a second mark follows the mark, since ids may start with one.
    Spaced,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dialect {
    pub delimiter: Delimiter,
    pub comments: Comments,
}

impl Dialect {
    pub(super) const PLAIN: Self =
        Self { delimiter: Delimiter::Spaces, comments: Comments::Marked };

    /// Whether the line at the start of `text` is a comment.
    pub(super) fn is_comment(self, text: &[u8]) -> bool {
        let indent = text.iter().take_while(|&&byte| byte == b' ' || byte == b'\t').count();
        match (self.comments, &text[indent..]) {
            (Comments::Marked, [b'#' | b'%', ..]) => true,
            (Comments::Spaced, [b'#' | b'%', rest @ ..]) => {
                rest.first().is_none_or(|next| b" \t\r\n#%".contains(next))
            }
            _ => false,
        }
    }
}

/// The length of the first line, with its line feed.
pub(super) fn line_len(text: &[u8]) -> usize {
    memchr(b'\n', text).map_or(text.len(), |end| end + 1)
}

#[derive(Clone, Copy, Default)]
pub(super) struct Field<'a> {
    pub bytes: &'a [u8],
    /// In a quoted field, the byte that escapes a quote.
    pub escape: Option<u8>,
}

impl<'a> Field<'a> {
    pub fn text(self) -> Cow<'a, str> {
        // Files that were joined end to end have byte-order marks in the middle.
        let padding = |letter: char| letter.is_whitespace() || letter == '\u{feff}';
        match (decode(self.bytes), self.escape) {
            (Cow::Borrowed(text), None) => text.trim_matches(padding).into(),
            (Cow::Owned(text), None) => text.trim_matches(padding).to_owned().into(),
            (text, _) if !text.contains('"') => text,
            (text, Some(b'"')) => text.replace("\"\"", "\"").into(),
            (text, Some(_)) => text.replace("\\\"", "\"").replace("\\\\", "\\").into(),
        }
    }
}

/// The fields of the row at the start of some text.
pub(super) struct Fields<'a> {
    text: &'a [u8],
    delimiter: Delimiter,
    ended: bool,
    /// The bytes passed so far, which in the end include the row's line feed.
    pub len: usize,
    pub count: usize,
    pub quoted_line_breaks: u64,
    pub unclosed_quote: bool,
    /// Whether more text could have closed a quote, and so changed the reading.
    pub wants_more: bool,
}

impl<'a> Fields<'a> {
    pub fn new(text: &'a [u8], delimiter: Delimiter) -> Self {
        Self {
            text,
            delimiter,
            ended: false,
            len: 0,
            count: 0,
            quoted_line_breaks: 0,
            unclosed_quote: false,
            wants_more: false,
        }
    }

    fn after_padding(&self, from: usize) -> usize {
        // 0x1a is the mark that ends a DOS file.
        let padding = |&&byte: &&u8| {
            matches!(byte, b' ' | b'\r' | 0x1a)
                || (byte == b'\t' && self.delimiter != Delimiter::Tab)
        };
        from + self.text[from..].iter().take_while(padding).count()
    }

    #[inline]
    fn ends_field(&self, byte: u8) -> bool {
        byte == b'\n' || self.delimiter.matches(byte)
    }

    /// Steps over the delimiter or line feed at `end`.
    fn pass(&mut self, end: usize) {
        self.ended = self.text.get(end).is_none_or(|&byte| byte == b'\n');
        self.len = (end + 1).min(self.text.len());
    }

    /// Reads from the quote at `open`, if its closing quote ends a field.
    #[inline(never)]
    fn quoted(&mut self, open: usize, escape: u8) -> Option<Field<'a>> {
        let spaces = self.delimiter == Delimiter::Spaces;
        let mut close = open + 1;
        loop {
            let Some(found) = self.text.get(close..).and_then(|rest| memchr2(b'"', escape, rest))
            else {
                self.wants_more = true;
                return None;
            };
            close += found;
            match self.text[close..] {
                [b'"', b'"', ..] if escape == b'"' => close += 2,
                [b'"', ..] => break,
                _ => close += 2,
            }
        }
        let bytes = &self.text[open + 1..close];
        let line_breaks = memchr_iter(b'\n', bytes).count() as u64;
        let end = match self.text.get(close + 1) {
            Some(&byte) if self.ends_field(byte) => close + 1,
            _ => self.after_padding(close + 1),
        };
        if self.text.get(end).is_some_and(|&byte| !self.ends_field(byte))
            || (spaces && line_breaks > 0)
        {
            return None;
        }
        self.quoted_line_breaks += line_breaks;
        self.pass(end);
        Some(Field { bytes, escape: Some(escape) })
    }
}

impl<'a> Iterator for Fields<'a> {
    type Item = Field<'a>;

    #[inline]
    fn next(&mut self) -> Option<Field<'a>> {
        if self.ended {
            return None;
        }
        let start = self.after_padding(self.len);
        let rest = &self.text[start..];
        let line_end = || start + memchr(b'\n', rest).unwrap_or(rest.len());
        let spaces = self.delimiter == Delimiter::Spaces;
        if spaces && matches!((rest, self.count), ([] | [b'\n', ..], _) | ([b'#', b' ', ..], 2..)) {
            self.pass(line_end());
            return None;
        }
        self.count += 1;
        // Spark and R escape quotes with a backslash.
        let opens_quote = rest.starts_with(b"\"");
        if opens_quote
            && let Some(field) = self.quoted(start, b'"').or_else(|| self.quoted(start, b'\\'))
        {
            return Some(field);
        }
        let is_networkx_data = self.count == 3 && matches!(rest, [b'{', b'\'' | b'"', ..]);
        let end = if is_networkx_data {
            line_end()
        } else {
            start + rest.iter().position(|&byte| self.ends_field(byte)).unwrap_or(rest.len())
        };
        let bytes = self.text[start..end].trim_ascii_end();
        // Files with tabs or spaces are often written without quoting, so there a quote is a letter.
        if opens_quote && !spaces && self.delimiter != Delimiter::Tab {
            self.unclosed_quote |= !bytes[1..].contains(&b'"');
        }
        self.pass(end);
        Some(Field { bytes: bytes.strip_suffix(b"\x1a").unwrap_or(bytes), escape: None })
    }
}
