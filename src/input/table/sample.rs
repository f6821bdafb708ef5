//! The first rows of a table, under one dialect.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::input::fields::{Dialect, Field, Fields, is_decoration, line_len};
use crate::input::id::is_number;

/// The fuzzer gains more from many small samples.
pub const MOST_ROWS: usize = if cfg!(fuzzing) { 100 } else { 1000 };
const MOST_CELLS: usize = 1 << 14;

pub struct Row<'a> {
    /// Where it starts, in bytes and in lines from the start of the sample.
    pub start: usize,
    pub line: u64,
    /// Where the next line starts.
    pub end: usize,
    pub cells: Vec<Cow<'a, str>>,
    pub starts_with_quote: bool,
    pub after_blank: bool,
    /// A rule of dashes follows it, as under the header that a database prints.
    pub above_rule: bool,
}

impl Row<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub fn starts_with_numbers(&self) -> bool {
        is_number(self.cell(0)) && is_number(self.cell(1))
    }
}

/// Whether nine in ten rows pass a test. A stray line must not overturn the reading of a file.
pub fn mostly(rows: &[Row], test: impl Fn(&Row) -> bool) -> bool {
    !rows.is_empty() && 10 * rows.iter().filter(|row| test(row)).count() >= 9 * rows.len()
}

/// The commonest number of cells in a row; of equals, the one that is seen last.
pub fn usual_width(rows: &[Row]) -> usize {
    let mut counts = FxHashMap::<usize, usize>::default();
    rows.iter().for_each(|row| *counts.entry(row.cells.len()).or_default() += 1);
    rows.iter().map(|row| row.cells.len()).max_by_key(|width| counts[width]).unwrap_or(0)
}

pub struct Sample<'a> {
    pub dialect: Dialect,
    /// Not comments, blank rows or decoration.
    pub rows: Vec<Row<'a>>,
    /// The last few comments above the rows, without their marks. One may name the columns.
    pub comments: Vec<Row<'a>>,
    /// Where the sample ends, in bytes.
    pub len: usize,
    /// A space follows every comma, as in "Lee, Ann".
    pub has_spaced_commas: bool,
}

impl<'a> Sample<'a> {
    pub fn new(text: &'a [u8], dialect: Dialect) -> Self {
        const MOST_COMMENTS: usize = 4;
        let (rows, comments) = (Vec::new(), Vec::new());
        let mut sample = Self { dialect, rows, comments, len: 0, has_spaced_commas: false };
        let (mut line, mut cells_left, mut after_blank) = (0, MOST_CELLS, false);
        let mut comments = Vec::new();
        let split = |text: &'a [u8], start: usize, line, after_blank| {
            let mut fields = Fields::new(&text[start..], dialect.delimiter);
            let cells = fields.by_ref().take(MOST_CELLS / 4).map(Field::text).collect();
            fields.by_ref().for_each(drop);
            let (end, above_rule) = (start + fields.len, false);
            let starts_with_quote = text[start..].starts_with(b"\"");
            (Row { start, line, end, cells, starts_with_quote, after_blank, above_rule }, fields)
        };
        while sample.len < text.len() && sample.rows.len() < MOST_ROWS && cells_left > 0 {
            let (start, rest) = (sample.len, &text[sample.len..]);
            line += 1;
            if dialect.is_comment(rest) {
                sample.len += line_len(rest);
                if sample.rows.is_empty() {
                    let marks = rest.iter().take_while(|byte| b"#% \t".contains(byte)).count();
                    comments.push((start + marks..sample.len, line - 1));
                }
                continue;
            }
            if is_decoration(rest) {
                sample.len += line_len(rest);
                let is_rule = !rest[..line_len(rest)].iter().any(u8::is_ascii_digit);
                sample.rows.last_mut().into_iter().for_each(|row| row.above_rule = is_rule);
                continue;
            }
            let (row, fields) = split(text, start, line - 1, after_blank);
            sample.len += fields.len;
            line += fields.quoted_line_breaks;
            after_blank = row.filled() == 0;
            if !after_blank {
                cells_left = cells_left.saturating_sub(row.cells.len());
                sample.rows.push(row);
            }
        }
        let last = comments.into_iter().rev().take(MOST_COMMENTS);
        sample.comments =
            last.map(|(at, line)| split(&text[..at.end], at.start, line, false).0).collect();
        let mut commas = memchr::memchr_iter(b',', &text[..sample.len]);
        sample.has_spaced_commas = commas.all(|at| text.get(at + 1) == Some(&b' '));
        sample
    }
}
