//! The file of `--nodes`: one id a line, or a table with a column of ids and perhaps one of labels.

use super::opened::{Opened, Request};
use crate::error::Result;
use crate::input::batch::{Batch, Batches};
use crate::input::fields::{Comments, Delimiter, Dialect};
use crate::input::id::is_number;
use crate::input::table::names::{is_index, simplified, title};
use crate::input::table::sample::{Row, Sample, mostly, usual_width};
use crate::input::table::values::{Kind, Values};
use crate::input::table::{header, nodes};
use crate::input::text::Text;
use crate::input::{Id, Options, Sink};

pub fn open(mut text: Text, request: &Request) -> Result<Opened> {
    let head = text.peek_lines()?.0;
    let known = Values::new(request.known_ids.iter().map(String::as_str));
    let has_hashtags = known.share(|id| id.starts_with('#')) > 0.0
        || request.earlier_rows.is_some_and(|rows| rows.dialect.comments == Comments::Spaced);
    let comments = if has_hashtags { Comments::Spaced } else { Comments::Marked };
    let readings = Delimiter::ALL.into_iter().filter_map(|delimiter| {
        Reading::of(&Sample::new(head, Dialect { delimiter, comments }), &known, request)
    });
    let best = readings.reduce(|best, next| if next.points > best.points { next } else { best });
    let Reading { dialect, names, id, skipped, .. } = best.expect("tabs always give a reading");
    let header = if names.is_empty() { "without" } else { "with" };
    let format = format!("a list of nodes {header} a header, ids in column {}", title(&names, id));
    text.consume(skipped);
    let label = nodes::label_column(&names, id);
    Ok(Opened::batches(&format, NodeList { text, dialect, id, label }))
}

/// Lines above a header.
const MOST_TITLES: usize = 3;

struct Reading {
    dialect: Dialect,
    names: Vec<String>,
    id: usize,
    /// The bytes above the data.
    skipped: usize,
    points: f32,
}

impl Reading {
    /// A line is one id, spaces and all, unless there is reason to split it. Tabs stand for that too.
    fn of(sample: &Sample, known: &Values, request: &Request) -> Option<Self> {
        let (dialect, rows) = (sample.dialect, &sample.rows[..]);
        let titles = rows.iter().take_while(|row| row.filled() < 2).count();
        let is_titled = titles <= MOST_TITLES
            && rows[..titles].iter().all(|row| row.cell(0).len() > 1)
            && rows[titles..].split_first().is_some_and(|(first, body)| {
                first.cells.iter().any(|cell| nodes::is_id_name(cell))
                    && is_header(first, body, known, request)
            });
        let rows = if is_titled { &rows[titles..] } else { rows };
        let as_in_edges =
            request.earlier_rows.is_some_and(|edges| edges.dialect.delimiter == dialect.delimiter);
        let splits = mostly(rows, |row| row.cells.len() > 1);
        let by_separator = match dialect.delimiter {
            Delimiter::Tab if !splits => 0.0,
            _ if as_in_edges => 2.5,
            _ if !splits => return None,
            Delimiter::Tab => 3.0,
            Delimiter::Comma | Delimiter::Semicolon | Delimiter::Bar => 1.0,
            Delimiter::Spaces | Delimiter::Arrows | Delimiter::Colons => -3.0,
        };
        let has_header =
            rows.split_first().is_some_and(|(first, body)| is_header(first, body, known, request));
        let data = &rows[usize::from(has_header)..];
        let width = usual_width(if data.is_empty() { rows } else { data }).max(1);
        let mut names = match has_header {
            true => rows[0].cells.iter().map(|name| name.to_string()).collect(),
            false if width > 1 => header::commented(sample, width, &Options::default()),
            false => Vec::new(),
        };
        let column = |at: usize| Values::new(data.iter().map(move |row| row.cell(at)));
        let columns: Vec<_> = (0..width).map(column).collect();
        if has_header && names.len() + 1 == width && columns[0].is_unique() {
            // R leaves its column of row names out of the header.
            names.insert(0, String::new());
        }
        let (id, points) = nodes::id_column(&names, &columns, known);
        let is_prose =
            dialect.delimiter == Delimiter::Comma && !as_in_edges && sample.has_spaced_commas;
        let points = points + by_separator - 4.0 * f32::from(is_prose);
        let skipped = if has_header { data.first().map_or(sample.len, |row| row.start) } else { 0 };
        Some(Self { dialect, names, id, skipped, points })
    }
}

fn is_header(first: &Row, body: &[Row], known: &Values, request: &Request) -> bool {
    let name = first.cell(0);
    let is_edge_column = |other: &String| simplified(other) == simplified(name);
    let is_id_name = |cell: &str| nodes::is_id_name(cell) && !cell.contains(char::is_numeric);
    // R and pandas give these names to a lone column.
    let is_default = first.cells.len() == 1
        && ["x", "V1", "0"].contains(&name)
        && !known.distinct.contains(name)
        && known.kind == Kind::Text
        && body.iter().all(|row| row.cell(0).len() > 1 && !row.cell(0).starts_with("V2"));
    is_default
        || first.cells.len() > 1 && is_index(name)
        || !is_number(name)
            && !first.cells.iter().any(|cell| known.distinct.contains(&**cell))
            && (first.cells.iter().any(|cell| is_id_name(cell))
                || request.earlier_rows.is_some_and(|edges| edges.names.iter().any(is_edge_column))
                || header::evidence(first, body) > 0.0)
}

struct NodeList {
    text: Text,
    dialect: Dialect,
    id: usize,
    label: Option<usize>,
}

impl Batches for NodeList {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        while !batch.is_full() {
            let Some((line, cells)) = self.text.next_row(self.dialect)? else { return Ok(false) };
            let (mut id, mut label) = (None, None);
            for (column, (cell, _)) in cells.enumerate().filter(|(_, (cell, _))| !cell.is_empty()) {
                if column == self.id {
                    id = Some(cell);
                } else if Some(column) == self.label {
                    label = Some(cell);
                }
            }
            match id {
                Some(id) => batch.node(Id::new(&id), label.as_deref()),
                None => {
                    return Err(self
                        .text
                        .error(line, format!("there is no id in column {}", self.id + 1)));
                }
            }
        }
        Ok(true)
    }
}
