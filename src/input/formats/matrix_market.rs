//! Matrix Market: a banner, a line of sizes, then coordinates or a dense array.

use super::declared::{check_node_count, count, two_sides_warning};
use super::head::{lines, words};
use super::opened::{Opened, Request};
use super::tokenizer::Tokenizer;
use crate::error::Result;
use crate::input::Id;
use crate::input::batch::{Batch, Batches};
use crate::input::fields::{Dialect, line_len};
use crate::input::id::plain_number;
use crate::input::notes::Declared;
use crate::input::rows::{Ids, RowFormat, Weights};
use crate::input::text::Text;
use crate::input::weight::HOW_TO_USE;

const NAME: &str = "Matrix Market";

pub fn is_banner(head: &[u8]) -> bool {
    let banner = banner(head);
    head.trim_ascii_start().starts_with(b"%")
        && banner.first().is_some_and(|word| word == "matrixmarket")
}

/// The words of the first line, in lower case.
fn banner(head: &[u8]) -> Vec<String> {
    let head = head.trim_ascii_start();
    let marks = head.iter().take_while(|&&byte| byte == b'%').count();
    let words = words(&head[marks..line_len(head)]).take(5);
    words.map(|word| String::from_utf8_lossy(word).to_lowercase()).collect()
}

pub fn open(mut text: Text, request: &Request) -> Result<Opened> {
    let banner = banner(text.peek_lines()?.0);
    let says = |word: &str| banner.iter().any(|other| other == word);
    let weighted = request.wants_own_weights(&text, NAME)?;
    let unfit = ["pattern", "complex", "skew-symmetric"].into_iter().find(|kind| says(kind));
    if let Some(kind) = unfit.filter(|_| weighted) {
        return Err(text.error(
            1,
            format!("a {kind} matrix has no one weight for a pair; leave --weights out"),
        ));
    }
    let commented = commented_sizes(text.peek_lines()?.0).filter(|_| !says("array"));
    let (line, sizes) = match commented {
        Some((line, sizes)) => (line, Ok(sizes.to_vec())),
        None => match text.next_row(Dialect::PLAIN)? {
            Some((line, cells)) => (line, cells.take(4).map(|(cell, _)| count(&cell)).collect()),
            None => (1, Ok(Vec::new())),
        },
    };
    let refuse = |cause: String| text.error(line, cause);
    let (sizes, entries) = match sizes.map_err(refuse)?[..] {
        [rows, columns] if says("array") => ([rows, columns], None),
        [rows, columns, entries] if !says("array") => ([rows, columns], Some(entries)),
        _ => return Err(refuse("expected the numbers of rows, columns and entries".to_owned())),
    };
    let shift = if sizes[0] == sizes[1] { 0 } else { sizes[0] };
    let nodes = check_node_count(shift.saturating_add(sizes[1])).map_err(refuse)?;
    let mut opened = if entries.is_some() {
        // The real part of a complex value says little alone.
        let weights = if weighted {
            Weights::Wanted(2)
        } else if says("complex") {
            Weights::None
        } else {
            Weights::Known(2)
        };
        Opened::rows(NAME, text, RowFormat::plain(Ids::Declared { sizes, shift }, weights))
    } else {
        let lower_half = says("symmetric") || says("hermitian") || says("skew-symmetric");
        let below_diagonal = lower_half.then_some(u64::from(says("skew-symmetric")));
        let (tokens, complex, row) =
            (Tokenizer::new(text), says("complex"), below_diagonal.unwrap_or(0));
        Opened::batches(
            NAME,
            Array { tokens, sizes, shift, below_diagonal, complex, weighted, row, column: 0 },
        )
    };
    opened.nodes = nodes;
    if commented.is_some() {
        opened
            .findings
            .notices
            .push(format!("the sizes are taken from the comment on line {line}"));
    }
    opened.findings.declared = entries.map(Declared::Rows);
    if ["real", "integer", "complex"].into_iter().any(says) && entries.is_some() && !weighted {
        let remedy = if unfit.is_none() { format!("; {HOW_TO_USE}") } else { String::new() };
        opened.findings.notices.push(format!("the values are ignored{remedy}"));
    }
    if sizes[0] != sizes[1] {
        let what = format!("the matrix is not square ({} by {})", sizes[0], sizes[1]);
        opened.findings.warnings.push(two_sides_warning(&what, sizes));
    }
    Ok(opened)
}

/// The sizes in the last comment, and its line, unless the first row holds them. Collections comment
/// them out so that the file passes for an edge list.
fn commented_sizes(head: &[u8]) -> Option<(u64, [u64; 3])> {
    let sizes = |line: &[u8]| -> Option<[u64; 3]> {
        words(line).take(4).map(plain_number).collect::<Option<Vec<_>>>()?.try_into().ok()
    };
    let all = (1..).zip(head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii));
    let top =
        all.filter(|(_, line)| !line.is_empty()).take_while(|(_, line)| line.starts_with(b"%"));
    let unmarked = |line: &'_ [u8]| line.iter().take_while(|&&byte| byte == b'%').count();
    let (line, commented) =
        top.filter_map(|(at, line)| Some((at, sizes(&line[unmarked(line)..])?))).last()?;
    // A first row that bounds all the others is the line of sizes, and the comment is something else.
    let mut rows = lines(head);
    let is_size_line = rows.next().and_then(sizes).is_some_and(|first| {
        let is_within = |row: &[u8]| {
            words(row)
                .zip(&first[..2])
                .all(|(id, &size)| plain_number(id).is_some_and(|id| id <= size))
        };
        let entries = rows.clone().count() as u64;
        rows.all(is_within) && entries <= first[2] && entries + 1 != commented[2]
    });
    (!is_size_line).then_some((line, commented))
}

/// Values column by column. Each that is not zero is an edge.
struct Array {
    tokens: Tokenizer,
    sizes: [u64; 2],
    shift: u64,
    /// If only the lower half is stored: how far below the diagonal each column starts.
    below_diagonal: Option<u64>,
    complex: bool,
    weighted: bool,
    row: u64,
    column: u64,
}

impl Array {
    fn take_value(&mut self) -> Result<f64> {
        self.tokens.peek_filled_line()?;
        if !self.tokens.take_word()? {
            return Err(self.tokens.error("the file ends before the matrix does; is it cut off?"));
        }
        self.tokens.word_as_value()
    }
}

impl Batches for Array {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        while !batch.is_full() {
            if self.row >= self.sizes[0] || self.column >= self.sizes[1] {
                return match self.tokens.peek_filled_line()? {
                    Some(_) => {
                        Err(self.tokens.error("there are more values than the matrix holds"))
                    }
                    None => Ok(false),
                };
            }
            let mut value = self.take_value()?;
            if self.complex {
                value = value.hypot(self.take_value()?);
            }
            if value != 0.0 {
                let ends = [self.row + 1, self.shift + self.column + 1].map(Id::Number);
                let text = if self.complex { "".into() } else { self.tokens.word_text() };
                self.tokens.check(batch.edge_with(ends, &text, self.weighted, self.tokens.line))?;
            }
            self.row += 1;
            if self.row == self.sizes[0] {
                self.column += 1;
                self.row = self.below_diagonal.map_or(0, |below| self.column + below);
            }
        }
        Ok(true)
    }
}
