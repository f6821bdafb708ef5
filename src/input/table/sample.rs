//! The first rows of a table, and the delimiter that explains them best.

use std::borrow::Cow;

use super::columns;
use crate::input::Format;
use crate::input::fields::{Comments, Delimiter, Dialect, Field, Fields, line_len};
use crate::input::id::{decimal, is_number};

const MOST_ROWS: usize = 200;
const MOST_CELLS: usize = 1 << 14;

pub struct Row<'a> {
    /// Where it starts, in bytes and in lines from the start of the sample.
    pub start: usize,
    pub line: u64,
    pub cells: Vec<Cow<'a, str>>,
    pub starts_with_quote: bool,
    pub after_blank: bool,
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
    let widths = || rows.iter().map(|row| row.cells.len());
    widths().max_by_key(|&width| widths().filter(|&other| other == width).count()).unwrap_or(0)
}

pub struct Sample<'a> {
    pub dialect: Dialect,
    /// Neither comments nor blank rows.
    pub rows: Vec<Row<'a>>,
    /// The cells of the last comment above the rows, which may name the columns.
    pub last_comment: Vec<Cow<'a, str>>,
    /// Where the sample ends, in bytes.
    pub len: usize,
}

impl<'a> Sample<'a> {
    pub fn new(text: &'a [u8], dialect: Dialect) -> Self {
        let mut sample = Self { dialect, rows: Vec::new(), last_comment: Vec::new(), len: 0 };
        let (mut line, mut cells_left, mut after_blank) = (0, MOST_CELLS, false);
        while sample.len < text.len() && sample.rows.len() < MOST_ROWS && cells_left > 0 {
            let (start, rest) = (sample.len, &text[sample.len..]);
            line += 1;
            if dialect.is_comment(rest) {
                sample.len += line_len(rest);
                if sample.rows.is_empty() {
                    let marks = rest.iter().take_while(|byte| b"#% \t".contains(byte)).count();
                    let fields = Fields::new(&text[start + marks..sample.len], dialect.delimiter);
                    sample.last_comment = fields.take(MOST_CELLS).map(Field::text).collect();
                }
                continue;
            }
            let mut fields = Fields::new(rest, dialect.delimiter);
            let cells = fields.by_ref().take(MOST_CELLS / 4).map(Field::text).collect();
            fields.by_ref().for_each(drop);
            let starts_with_quote = rest.starts_with(b"\"");
            let row = Row { start, line: line - 1, cells, starts_with_quote, after_blank };
            sample.len += fields.len;
            line += fields.quoted_line_breaks;
            after_blank = row.filled() == 0;
            if !after_blank {
                cells_left = cells_left.saturating_sub(row.cells.len());
                sample.rows.push(row);
            }
        }
        sample
    }

    /// The sample under the likeliest delimiter, and any other delimiter that is as likely.
    pub fn detect(text: &'a [u8], comments: Comments) -> (Self, Option<Delimiter>) {
        use Delimiter::{Bar, Comma, Semicolon, Spaces, Tab};
        let mut samples = [Tab, Semicolon, Bar, Comma, Spaces]
            .map(|delimiter| Self::new(text, Dialect { delimiter, comments }))
            .map(|sample| (sample.evidence(), sample));
        samples.sort_by_key(|(evidence, _)| std::cmp::Reverse(*evidence));
        let [(evidence, best), (rival_evidence, rival), ..] = samples;
        if evidence != rival_evidence || evidence.rows_split == 0 {
            return (best, None);
        }
        let doubt = match (best.dialect.delimiter, rival.dialect.delimiter) {
            (Comma, Spaces) if rival.commas_are_decimal() => return (rival, None),
            (Tab, _) | (_, Spaces) => None,
            (_, Comma) if rival.commas_are_prose(text) || best.commas_are_decimal() => None,
            (_, other) => Some(other),
        };
        (best, doubt.filter(|_| !evidence.numbers && !evidence.named))
    }

    fn evidence(&self) -> Evidence {
        let count = |test: fn(&Row) -> bool| self.rows.iter().filter(|row| test(row)).count();
        let rows_split = count(|row| {
            row.filled() >= 2 && !row.cell(0).contains(" {") && !row.cell(1).contains("\t")
        });
        Evidence {
            named: self.rows.iter().take(20).any(|row| {
                columns::named_ends(&row.cells).is_some()
                    && row.cells.len().abs_diff(usual_width(&self.rows)) <= 1
                    && 2 * rows_split > self.rows.len()
            }),
            numbers: 2 * count(|row| row.starts_with_numbers()) > self.rows.len(),
            // Coarse, so that titles and bad lines do not hand the file to the spaces in its ids.
            rows_split: (2 * rows_split).div_ceil(self.rows.len().max(1)),
        }
    }

    /// Whether every comma is the point of a number in an extra column.
    fn commas_are_decimal(&self) -> bool {
        self.rows.iter().all(|row| {
            let mut with_comma =
                row.cells.iter().enumerate().filter(|(_, cell)| cell.contains(','));
            with_comma.all(|(column, cell)| column >= 2 && decimal(cell).is_some())
        })
    }

    /// Whether a space follows every comma, as in "Smith, John".
    pub fn commas_are_prose(&self, text: &[u8]) -> bool {
        text[..self.len].windows(2).all(|pair| pair[0] != b',' || pair[1] == b' ')
    }
}

/// What speaks for a delimiter, strongest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Evidence {
    numbers: bool,
    named: bool,
    /// It splits no rows (0), up to half (1), or more (2).
    rows_split: usize,
}

impl Format {
    pub fn delimiter(self) -> Option<Delimiter> {
        match self {
            Self::Csv => Some(Delimiter::Comma),
            Self::Tsv => Some(Delimiter::Tab),
            Self::Spaces => Some(Delimiter::Spaces),
            Self::Semicolons => Some(Delimiter::Semicolon),
            Self::Bars => Some(Delimiter::Bar),
            _ => None,
        }
    }
}
