//! How a table is written: what separates its fields, and which of its lines are comments.

use std::ops::Range;

use memchr::memchr;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Delimiter {
    Tab,
    Semicolon,
    Bar,
    Comma,
    /// Any run of spaces and tabs.
    Spaces,
    /// `->`, `--`, `<=>`, `→` and the like.
    Arrows,
    /// `:` or `::`.
    Colons,
}

impl Delimiter {
    pub(in crate::input) const ALL: [Self; 7] = [
        Self::Tab,
        Self::Semicolon,
        Self::Bar,
        Self::Comma,
        Self::Spaces,
        Self::Arrows,
        Self::Colons,
    ];

    pub(in crate::input) fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
            Self::Semicolon => b';',
            Self::Bar => b'|',
            Self::Comma => b',',
            Self::Spaces => b' ',
            Self::Arrows => b'>',
            Self::Colons => b':',
        }
    }

    pub(in crate::input) fn plural(self) -> &'static str {
        match self {
            Self::Tab => "tabs",
            Self::Semicolon => "semicolons",
            Self::Bar => "bars",
            Self::Comma => "commas",
            Self::Spaces => "spaces",
            Self::Arrows => "arrows",
            Self::Colons => "colons",
        }
    }

    /// What `--format` calls it.
    pub(in crate::input) fn word(self) -> &'static str {
        match self {
            Self::Tab => "tsv",
            Self::Comma => "csv",
            other => other.plural(),
        }
    }

    /// Whether it may be longer than a byte, so that only [`Self::find_long`] finds it.
    #[inline]
    pub(in crate::input) fn is_long(self) -> bool {
        matches!(self, Self::Arrows | Self::Colons)
    }

    #[inline]
    pub(in crate::input) fn matches(self, byte: u8) -> bool {
        (byte == self.byte()) | ((self == Self::Spaces) & (byte == b'\t'))
    }

    pub(in crate::input) fn occurs_in(self, text: &[u8]) -> bool {
        match self {
            Self::Arrows => self.find_long(text).is_some(),
            Self::Spaces => text.contains(&b' ') || text.contains(&b'\t'),
            _ => text.contains(&self.byte()),
        }
    }

    pub(super) fn find_long(self, text: &[u8]) -> Option<Range<usize>> {
        const FIRST_OF_UNICODE_ARROWS: u8 = 0xe2;
        let run = |at: usize, bytes: &[u8]| {
            at..at + text[at..].iter().take_while(|byte| bytes.contains(byte)).count()
        };
        if self == Self::Colons {
            return memchr(b':', text).map(|at| run(at, b":"));
        }
        memchr::memchr3_iter(b'-', b'=', FIRST_OF_UNICODE_ARROWS, text).find_map(|at| {
            let start = at - usize::from(at > 0 && text[at - 1] == b'<');
            match &text[at..] {
                [0xe2, 0x86, 0x92 | 0x94, ..] => Some(at..at + 3),
                [b'-' | b'=', b'>', ..] => Some(start..at + 2),
                [b'-', b'-', b'>', ..] => Some(start..at + 3),
                [b'-', b'-', ..] => Some(start..at + 2),
                _ => None,
            }
        })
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
    /// Those, and any other marked line unless it has this many fields.
    Unless(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dialect {
    pub delimiter: Delimiter,
    pub comments: Comments,
}

impl Dialect {
    pub(in crate::input) const PLAIN: Self =
        Self { delimiter: Delimiter::Spaces, comments: Comments::Marked };
}

/// Where the rows of adjacency lists have a node's neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lists {
    /// The first column of them. A relation or a degree may come before it.
    pub first: usize,
    /// What separates them inside one cell, if anything does.
    pub inner: Option<Delimiter>,
}

impl Lists {
    /// The ids in a cell, without the brackets and quotes of a printed list.
    pub fn ids(self, cell: &str) -> impl Iterator<Item = &str> {
        let splits =
            move |letter| self.inner.is_some_and(|inner| letter == char::from(inner.byte()));
        let frames = move |letter: char| {
            letter.is_whitespace() || self.inner.is_some() && "[]{}'\",".contains(letter)
        };
        cell.split(splits).map(move |id| id.trim_matches(frames)).filter(|id| !id.is_empty())
    }
}
