//! Parses the formats that have one edge a row. Any run of whole rows can be parsed alone.

use super::format::{Cells, Ids, RowFormat, Weights, declared_node};
use super::{lists, numeric};
use crate::input::bytes::encoding::decode;
use crate::input::fields::{
    Delimiter, Dialect, Field, Fields, UNCLOSED_QUOTE, is_decoration, line_len,
};
use crate::input::id::{is_missing, is_number, plain_number};
use crate::input::notes::quote;
use crate::input::notes::{Counts, Oddity};
use crate::input::{Id, Sink, weight};

impl RowFormat {
    /// Parses whole rows, of which the first is on `line`. An error is a line and a cause.
    pub fn parse(
        &self,
        mut text: &[u8],
        line: u64,
        sink: &mut impl Sink,
    ) -> Result<Counts, (u64, String)> {
        let mut parser = Parser { row_format: self, line, counts: Counts::default() };
        let plain_ids = match self.ids {
            _ if !matches!(self.ends, [0, 1] | [1, 2]) => None,
            _ if self.lists.is_some() || self.dialect.delimiter.is_long() => None,
            _ if !self.folder_values.is_empty() && self.width <= Some(self.ends[1]) => None,
            _ if self.weights == Weights::Known(0) => None,
            _ if matches!(self.weights, Weights::Wanted(column) if column <= self.ends[1]) => None,
            Ids::Any | Ids::Numbers => Some((0, u64::MAX)),
            Ids::Expected(nodes) => Some((1, nodes)),
            Ids::Declared { sizes: [from, to], shift } => (shift == 0).then_some((1, from.min(to))),
            Ids::TwoSides => None,
        };
        while !text.is_empty() {
            if let Some((least, count)) = plain_ids {
                text = match self.weights {
                    Weights::Wanted(_) => parser.plain_rows::<true>(text, least, count, sink),
                    _ => parser.plain_rows::<false>(text, least, count, sink),
                };
            }
            if !text.is_empty() {
                text = &text[parser.row(text, sink).map_err(|cause| (parser.line, cause))?..];
            }
        }
        Ok(parser.counts)
    }
}

struct Parser<'a> {
    row_format: &'a RowFormat,
    line: u64,
    counts: Counts,
}

impl Parser<'_> {
    /// Reads rows while their ids are among the `count` numbers from `least`. Returns the rest.
    #[inline]
    fn plain_rows<'t, const WEIGHTED: bool>(
        &mut self,
        mut text: &'t [u8],
        least: u64,
        count: u64,
        sink: &mut impl Sink,
    ) -> &'t [u8] {
        let RowFormat { dialect: Dialect { delimiter, .. }, width, tagged, ends, .. } =
            *self.row_format;
        let ends_row = !WEIGHTED && width.is_none_or(|width| width == ends[1] + 1);
        let mut rows = 0;
        while let Some(window) = text.first_chunk::<{ numeric::WINDOW }>() {
            let start = match window {
                _ if ends[0] == 1 => numeric::skip(window, delimiter),
                [b'e' | b'a', b' ', ..] if tagged => Some(2),
                _ => Some(0),
            };
            let Some((from, to, end)) =
                start.and_then(|start| numeric::pair(window, start, delimiter))
            else {
                break;
            };
            if from.wrapping_sub(least).max(to.wrapping_sub(least)) >= count {
                break;
            }
            let mut weight = 0.0;
            let len = match window[end] {
                b'\n' if ends_row => end + 1,
                b'\r' if ends_row && window.get(end + 1) == Some(&b'\n') => end + 2,
                byte if delimiter.matches(byte) => {
                    let (rest, line) = (&text[end + 1..], self.line + rows);
                    let Some(len) = self.extra_columns(rest, line, WEIGHTED.then_some(&mut weight))
                    else {
                        break;
                    };
                    end + 1 + len
                }
                _ => break,
            };
            if WEIGHTED {
                sink.weighted_edge(Id::Number(from), Id::Number(to), weight);
            } else {
                sink.edge(Id::Number(from), Id::Number(to));
            }
            text = &text[len..];
            rows += 1;
        }
        self.line += rows;
        self.counts.edges += rows;
        text
    }

    /// Checks the columns after two plain ids. Returns their length, unless their quotes or the
    /// wanted `weight` need care.
    #[inline(never)]
    fn extra_columns(&mut self, text: &[u8], line: u64, weight: Option<&mut f64>) -> Option<usize> {
        let mut fields = Fields::new(text, self.row_format.dialect.delimiter);
        fields.count = self.row_format.ends[1] + 1;
        let cells = self.row_format.pick(&mut fields);
        if fields.unclosed_quote || fields.stray_quote || fields.quoted_line_breaks > 0 {
            return None;
        }
        if let Some(weight) = weight {
            *weight = self.row_format.weight(cells.weight).ok()?;
        }
        self.check_columns(&cells, fields.count, line);
        Some(fields.len)
    }

    fn check_columns(&mut self, cells: &Cells, count: usize, line: u64) {
        if self.row_format.width.is_some_and(|width| count < width || cells.filled_width > width) {
            self.counts.note(Oddity::OtherWidth, line);
        }
        let RowFormat { weights, decimal_commas, dialect, ref names, .. } = *self.row_format;
        if let Weights::Wanted(column) = weights {
            if !decimal_commas && weight::may_be_thousands(cells.weight.bytes) {
                self.counts.note(Oddity::ThousandsComma, line);
            }
            let is_last = column + 1 == names.len() && dialect.delimiter == Delimiter::Comma;
            if is_last && cells.filled_width > names.len() {
                self.counts.note(Oddity::CutWeight, line);
            }
        } else if let Some(weight) = weights.suspect(cells.weight) {
            self.counts.note_weight(weight, line);
        }
    }

    /// Reads the row at the start of `text`, whatever it is, and returns its length.
    fn row(&mut self, text: &[u8], sink: &mut impl Sink) -> Result<usize, String> {
        let RowFormat { dialect, tagged, .. } = *self.row_format;
        let tag = match text {
            [b'e' | b'a', b' ' | b'\t', ..] if tagged => 2,
            _ => 0,
        };
        let describes_node = matches!(text, [b'n' | b'v' | b'd' | b'x', b' ' | b'\t', ..]);
        if dialect.is_comment(text) || (tagged && (text[0] == b'c' || describes_node)) {
            let len = line_len(text);
            self.check_comment(&text[..len]);
            self.line += 1;
            return Ok(len);
        }
        if is_decoration(text) {
            self.counts.note(Oddity::Decoration, self.line);
            self.line += 1;
            return Ok(line_len(text));
        }
        if matches!(text[0], b'#' | b'%') {
            self.counts.note(Oddity::MarkedId, self.line);
        }
        let mut fields = Fields::new(&text[tag..], dialect.delimiter);
        if let Some(lists) = self.row_format.lists {
            lists::parse_row(lists, &mut fields, self.line, &mut self.counts, sink)?;
        }
        // A row of lists has been read by now, and leaves no cells.
        let mut cells = self.row_format.pick(&mut fields);
        if cells.filled_width == 1 && fields.count == 1 && dialect.delimiter == Delimiter::Tab {
            // Lines of numbers that were added by hand often have spaces for their tabs.
            let mut spaced = Fields::new(text, Delimiter::Spaces);
            let words = self.row_format.pick(&mut spaced);
            if words.ends.iter().all(|end| is_number(&end.text())) {
                (fields, cells) = (spaced, words);
            }
        }
        if fields.unclosed_quote {
            return Err(UNCLOSED_QUOTE.to_owned());
        }
        if fields.stray_quote {
            self.counts.note(Oddity::StrayQuote, self.line);
        }
        if cells.filled_width > 0 {
            self.row_format.add_folder_values(&mut cells);
            self.edge(&cells, fields.count, &text[..tag + fields.len], sink)?;
        }
        if fields.quoted_line_breaks > 0 {
            self.counts.note(Oddity::QuotedLineBreak, self.line);
        }
        self.line += 1 + fields.quoted_line_breaks;
        Ok(tag + fields.len)
    }

    fn check_comment(&mut self, line: &[u8]) {
        let RowFormat { dialect, ids, width, .. } = *self.row_format;
        // Among numbers, `#3,4` is an edge that was struck out, and `#two words` a remark.
        let is_id = |first: char| match ids {
            Ids::Any => first.is_alphanumeric(),
            Ids::Numbers => first.is_alphabetic() && dialect.delimiter != Delimiter::Spaces,
            _ => false,
        };
        let is_header = |name: &String| line[1..].starts_with(name.as_bytes());
        if decode(line).chars().nth(1).is_some_and(is_id)
            && !self.row_format.names.first().is_some_and(is_header)
            && Some(Fields::new(line, dialect.delimiter).count()) == width
        {
            self.counts.note(Oddity::RowLikeComment, self.line);
        }
    }

    fn edge(
        &mut self,
        cells: &Cells,
        count: usize,
        row: &[u8],
        sink: &mut impl Sink,
    ) -> Result<(), String> {
        let RowFormat { ends, ref names, ids, weights, dialect, .. } = *self.row_format;
        if matches!(
            (ids, weights),
            (Ids::Any | Ids::Numbers, Weights::Possible(_) | Weights::Known(_))
        ) && let [Some(from), Some(to)] = cells.ends.map(|end| plain_number(end.bytes))
        {
            self.check_columns(cells, count, self.line);
            sink.edge(Id::Number(from), Id::Number(to));
            self.counts.edges += 1;
            return Ok(());
        }
        let mut texts = cells.ends.map(Field::text);
        if texts.iter().any(|text| text.contains('\0')) {
            return Err("it holds zero bytes, so the file is not text or is damaged".to_owned());
        }
        if texts.iter().any(|text| text.is_empty()) {
            if decode(row).trim().is_empty() {
                return Ok(());
            }
            let remedy = if cells.filled_width > ends[0].max(ends[1]) + 1 {
                "remove the row if it is no edge, as a row of totals is not"
            } else {
                "nodes without edges go in a file for --nodes"
            };
            return Err(format!(
                "{} has one id or none where an edge needs two, in columns {} and {} between {}; \
                 {remedy}",
                quote(decode(row).trim_end()),
                ends[0] + 1,
                ends[1] + 1,
                dialect.delimiter.plural(),
            ));
        }
        let is_name = |end: usize| names.get(ends[end]).is_some_and(|name| *name == texts[end]);
        if is_name(0) && is_name(1) && !is_number(&texts[0]) {
            self.counts.note(Oddity::RepeatedHeader, self.line);
            return Ok(());
        }
        if cells.ends.iter().any(|end| !end.bytes.is_ascii() && str::from_utf8(end.bytes).is_err())
        {
            self.counts.note(Oddity::Windows1252, self.line);
        }
        self.check_columns(cells, count, self.line);
        if ids == Ids::TwoSides {
            texts = [format!("left:{}", texts[0]).into(), format!("right:{}", texts[1]).into()];
        }
        let (from, to) = (self.id(&texts[0], 0)?, self.id(&texts[1], 1)?);
        if let Weights::Wanted(_) = weights {
            sink.weighted_edge(from, to, self.row_format.weight(cells.weight)?);
        } else {
            sink.edge(from, to);
        }
        self.counts.edges += 1;
        Ok(())
    }

    fn id<'t>(&mut self, text: &'t str, end: usize) -> Result<Id<'t>, String> {
        let id = Id::new(text);
        let oddity = match (self.row_format.ids, id) {
            (Ids::Declared { sizes, shift }, _) => {
                let shift = if end == 1 { shift } else { 0 };
                return Ok(Id::Number(shift + declared_node(text.as_bytes(), sizes[end])?));
            }
            (Ids::Expected(nodes), Id::Number(number)) if (1..=nodes).contains(&number) => None,
            (Ids::Expected(_), _) => Some(Oddity::BeyondDeclared),
            (Ids::Numbers, Id::Text(_)) if !is_number(text) => Some(Oddity::TextAmongNumbers),
            (_, Id::Text(text)) if is_missing(text) => Some(Oddity::MissingValue),
            _ => None,
        };
        if let Some(oddity) = oddity {
            self.counts.note(oddity, self.line);
        }
        Ok(id)
    }
}
