//! Splits one row of a table into its fields.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter, memchr2};

use super::dialect::{Comments, Delimiter, Dialect};
use crate::input::bytes::encoding::decode;

pub const UNCLOSED_QUOTE: &str =
    "a quote opens a field and does not close it; inside quotes, write a quote as \"\"";

impl Dialect {
    /// Whether the line at the start of `text` is a comment.
    pub(in crate::input) fn is_comment(self, text: &[u8]) -> bool {
        let indent = text.iter().take_while(|&&byte| byte == b' ' || byte == b'\t').count();
        let [b'#' | b'%', rest @ ..] = &text[indent..] else { return false };
        let is_spaced = rest.first().is_none_or(|next| b" \t\r\n#%".contains(next));
        match self.comments {
            Comments::None => false,
            Comments::Marked => true,
            Comments::Spaced => is_spaced,
            Comments::Unless(width) => {
                is_spaced || Fields::new(&text[..line_len(text)], self.delimiter).count() != width
            }
        }
    }
}

/// Whether the line at the start of `text` is a rule, or a count of rows such as `(4 rows)`, which
/// databases and data frames print round a table.
pub fn is_decoration(text: &[u8]) -> bool {
    const AFTER_ROWS: [&[u8]; 6] = [b")", b"(s)", b" affected", b" selected", b" in set", b" x "];
    let indent = text.iter().take_while(|byte| b" ([".contains(byte)).count();
    let digits = text[indent..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    if digits > 0 {
        let rest = text[indent + digits..].strip_prefix(b" row");
        let rest = rest.map(|rest| rest.strip_prefix(b"s").unwrap_or(rest));
        return rest.is_some_and(|rest| AFTER_ROWS.iter().any(|words| rest.starts_with(words)));
    }
    let len = text.iter().take_while(|byte| b"-=+|:,; \t\r".contains(byte)).count();
    let dashes = text[..len].iter().filter(|byte| b"-=".contains(byte)).count();
    let is_one_word = !text[..len].trim_ascii().iter().any(|byte| b"|,; \t".contains(byte));
    let has_only_dashes = !text[..len].iter().any(|byte| b"+=:".contains(byte));
    text.get(len).is_none_or(|&byte| byte == b'\n')
        && (dashes >= 3 || dashes == 2 && has_only_dashes && !is_one_word)
}

/// The length of the first line, with its line feed.
pub fn line_len(text: &[u8]) -> usize {
    memchr(b'\n', text).map_or(text.len(), |end| end + 1)
}

#[derive(Clone, Copy, Default)]
pub struct Field<'a> {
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
pub struct Fields<'a> {
    text: &'a [u8],
    delimiter: Delimiter,
    ended: bool,
    /// The bytes passed so far, which in the end include the row's line feed.
    pub len: usize,
    pub count: usize,
    pub quoted_line_breaks: u64,
    pub unclosed_quote: bool,
    /// Whether a quote was taken for a letter, since it would have swallowed whole rows.
    pub stray_quote: bool,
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
            stray_quote: false,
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
        const ENOUGH_ROWS: usize = 8;
        let spaces = self.delimiter == Delimiter::Spaces;
        let mut close = open + 1;
        loop {
            let Some(found) = self.text.get(close..).and_then(|rest| memchr2(b'"', escape, rest))
            else {
                let is_tab = self.delimiter == Delimiter::Tab;
                let next_lines = memchr_iter(b'\n', &self.text[open..]).nth(ENOUGH_ROWS);
                let is_stray =
                    is_tab && next_lines.is_some_and(|end| self.are_rows(open, open + end));
                self.wants_more |= !is_stray;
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
        // A whole row has a separator.
        if line_breaks > 0 && bytes.contains(&self.delimiter.byte()) {
            let line_end = memchr(b'\n', &self.text[close..]);
            self.wants_more |= line_end.is_none();
            if self.are_rows(open, line_end.map_or(self.text.len(), |end| close + end)) {
                self.stray_quote = true;
                return None;
            }
        }
        self.quoted_line_breaks += line_breaks;
        self.pass(end);
        Some(Field { bytes, escape: Some(escape) })
    }

    /// Whether the lines from the field at `open` to `end` are rows of one width, and not prose.
    #[cold]
    fn are_rows(&self, open: usize, end: usize) -> bool {
        let (text, mark) = (&self.text[open..end], self.delimiter.byte());
        let mut marks =
            text.split(|&byte| byte == b'\n').map(|line| memchr_iter(mark, line).count());
        let first = self.count - 1 + marks.next().unwrap_or(0);
        first > 0
            && marks.all(|count| count == first)
            && (mark == b'\t' || !text.windows(2).any(|pair| pair == [mark, b' ']))
    }

    /// The field from `start`, where the separator is long. Quotes only frame such a field.
    #[inline(never)]
    fn before_long_separator(&mut self, start: usize) -> Field<'a> {
        let line = &self.text[start..];
        // Looking no further than the separator keeps a long row linear.
        let reach = line.iter().enumerate().position(|(at, &byte)| {
            byte == b'\n' || self.delimiter.find_long(&line[at..line.len().min(at + 3)]).is_some()
        });
        let near = &line[..reach.map_or(line.len(), |at| line.len().min(at + 8))];
        let near = &near[..memchr(b'\n', near).unwrap_or(near.len())];
        let bytes = match self.delimiter.find_long(near) {
            Some(separator) => {
                self.len = start + separator.end;
                line[..separator.start].trim_ascii_end()
            }
            None => {
                self.pass(start + near.len());
                let last = near.trim_ascii_end();
                last.strip_suffix(b";").unwrap_or(last)
            }
        };
        match bytes {
            [b'"', bytes @ .., b'"'] => Field { bytes, escape: Some(b'"') },
            bytes => Field { bytes, escape: None },
        }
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
        if self.delimiter.is_long() {
            return Some(self.before_long_separator(start));
        }
        // Spark and R escape quotes with a backslash.
        let opens_quote = rest.starts_with(b"\"");
        if opens_quote
            && let Some(field) = self.quoted(start, b'"').or_else(|| self.quoted(start, b'\\'))
        {
            return Some(field);
        }
        let is_networkx_data = self.count == 3 && matches!(rest, [b'{', b'\'' | b'"', ..]);
        let is_printed_list = || {
            let rest = self.text[start..line_end()].trim_ascii_end();
            memchr(b']', rest) == Some(rest.len() - 1)
        };
        let end = if is_networkx_data
            || spaces && self.count == 2 && rest.starts_with(b"[") && is_printed_list()
        {
            line_end()
        } else if spaces && let Some(len) = tuple_len(rest) {
            start + len
        } else {
            start + rest.iter().position(|&byte| self.ends_field(byte)).unwrap_or(rest.len())
        };
        let bytes = self.text[start..end].trim_ascii_end();
        // Files with tabs or spaces are often written without quoting, so there a quote is a letter.
        if opens_quote && !spaces && !self.stray_quote && self.delimiter != Delimiter::Tab {
            self.unclosed_quote |= !bytes[1..].contains(&b'"');
        }
        self.pass(end);
        Some(Field { bytes: bytes.strip_suffix(b"\x1a").unwrap_or(bytes), escape: None })
    }
}

/// The length of a Python tuple such as `(0, 1)`, which NetworkX writes as an id.
#[inline]
fn tuple_len(text: &[u8]) -> Option<usize> {
    const LONGEST: usize = 200;
    let inside = text.strip_prefix(b"(")?.iter().take(LONGEST).take_while(|&&byte| byte != b'\n');
    let ends =
        |&at: &usize| text[at] == b')' && text.get(at + 1).is_none_or(u8::is_ascii_whitespace);
    let len = 1 + (1..=inside.count()).find(ends)?;
    let mut spaces = text[..len].windows(2).filter(|pair| pair[1].is_ascii_whitespace());
    spaces.all(|pair| pair[0] == b',').then_some(len)
}
