//! The file of `--nodes`: one id a line, or a table with a column of ids and perhaps one of labels.

use super::opened::{Opened, Request};
use crate::error::Result;
use crate::input::batch::{Batch, Batches};
use crate::input::fields::{Comments, Delimiter, Dialect};
use crate::input::id::is_number;
use crate::input::table::columns::{is_index, simplified, title};
use crate::input::table::sample::{Sample, mostly};
use crate::input::text::Text;
use crate::input::{Id, Sink};

const ID_NAMES: &[&str] =
    &["id", "nodeid", "node", "nodes", "vertexid", "vertex", "userid", "name", "label"];

/// The columns of ids and of labels, if the names say.
pub fn named_columns(names: &[impl AsRef<str>]) -> Option<(usize, Option<usize>)> {
    let find = |wanted: &&str| names.iter().position(|name| simplified(name.as_ref()) == *wanted);
    let id = ID_NAMES.iter().find_map(find)?;
    Some((id, ["label", "name"].iter().filter_map(find).find(|&label| label != id)))
}

pub fn open(mut text: Text, request: &Request) -> Result<Opened> {
    let edges = request.earlier_rows.map(|row_format| row_format.dialect);
    let sample = sample(text.peek_lines()?.0, edges);
    let (dialect, rows) = (sample.dialect, &sample.rows);
    let (mut columns, mut skipped, mut names) = ((0, None), 0, &[][..]);
    if let [first, body @ ..] = &rows[..] {
        let above_numbers = !is_number(first.cell(0)) && mostly(body, |row| is_number(row.cell(0)));
        let is_edge_column = |name: &String| simplified(name) == simplified(first.cell(0));
        let named_as_in_edges = request
            .earlier_rows
            .is_some_and(|row_format| row_format.names.iter().any(is_edge_column));
        let named = named_columns(&first.cells).filter(|_| !is_number(first.cell(0)));
        if named.is_some() || above_numbers || named_as_in_edges {
            let after_index = usize::from(first.cells.len() > 1 && is_index(first.cell(0)));
            (columns, names) = (named.unwrap_or((after_index, None)), &first.cells[..]);
            skipped = body.first().map_or(sample.len, |row| row.start);
        }
    }
    let header = if skipped > 0 { "with" } else { "without" };
    let format =
        format!("a list of nodes {header} a header, ids in column {}", title(names, columns.0));
    text.consume(skipped);
    Ok(Opened::batches(&format, NodeList { text, dialect, id: columns.0, label: columns.1 }))
}

/// A line is one id, spaces and all, unless there is reason to split it.
fn sample(head: &[u8], edges: Option<Dialect>) -> Sample<'_> {
    let comments = edges.map_or(Comments::Marked, |edges| edges.comments);
    let (detected, _) = Sample::detect(head, comments);
    let as_in_edges = edges.is_some_and(|edges| edges.delimiter == detected.dialect.delimiter);
    let numbered = mostly(detected.rows.get(1..).unwrap_or_default(), |row| is_number(row.cell(0)));
    let splits = match detected.dialect.delimiter {
        Delimiter::Spaces => as_in_edges || (numbered && edges.is_none()),
        Delimiter::Comma if detected.commas_are_prose(head) => as_in_edges || numbered,
        _ => as_in_edges || mostly(&detected.rows, |row| row.cells.len() > 1),
    };
    if splits {
        detected
    } else {
        Sample::new(head, Dialect { delimiter: Delimiter::Tab, comments })
    }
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
