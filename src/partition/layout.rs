//! How a file of communities is laid out, judged by which of its first cells name nodes.

use std::collections::BTreeSet;

use clap::ValueEnum;

use super::quoting::{Quoting, original};
use crate::error::{Error, Result};
use crate::graph::Node;
use crate::input::{Comments, Delimiter, Dialect, Text};
use crate::store::IdLookup;

/// Column names in lower case and without punctuation, the likeliest first.
const NODE_COLUMNS: [&str; 7] = ["node", "nodeid", "vertex", "vertexid", "id", "member", "name"];
const COMMUNITY_COLUMNS: [&str; 11] = [
    "community",
    "communityid",
    "cluster",
    "clusterid",
    "modularityclass",
    "module",
    "membership",
    "partition",
    "group",
    "class",
    "label",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum FileLayout {
    /// A node and its community on each row
    Table,
    /// One community's members on each line
    Lines,
}

/// Where a table has what. Columns count from 0.
#[derive(Clone, Copy)]
pub struct Columns {
    pub header: bool,
    pub node: usize,
    pub community: usize,
    pub width: usize,
}

/// Reads cells as ids.
pub struct Cells {
    lookup: IdLookup,
    /// It takes no line for a comment, since an id may start with a comment's mark.
    pub dialect: Dialect,
}

type Row = Vec<String>;

impl Cells {
    /// Takes the delimiter under which most rows name a node, and returns those rows too.
    pub fn detect(text: &mut Text, lookup: IdLookup) -> Result<(Self, Vec<Row>)> {
        use Delimiter::{Bar, Comma, Semicolon, Spaces, Tab};
        let mut cells =
            Self { lookup, dialect: Dialect { delimiter: Tab, comments: Comments::None } };
        let mut readings = Vec::new();
        for delimiter in [Tab, Comma, Semicolon, Bar, Spaces] {
            cells.dialect.delimiter = delimiter;
            let mut rows = cells.peek(text, Comments::None)?;
            if rows.is_empty() {
                rows = cells.peek(text, Comments::Marked)?;
            }
            let strange =
                rows.iter().filter(|row| !row.iter().any(|cell| cells.knows(cell))).count();
            // Where nothing splits, spaces are the safest guess, as they take in tabs.
            let idle = delimiter != Spaces && rows.iter().all(|row| row.len() == 1);
            readings.push(((strange, idle), delimiter, rows));
        }
        let (_, delimiter, rows) =
            readings.into_iter().min_by_key(|reading| reading.0).expect("five were tried");
        cells.dialect.delimiter = delimiter;
        Ok((cells, rows))
    }

    /// A quoted cell may be one that fastfp escaped.
    pub fn node(&self, cell: &str, quoted: bool) -> Option<Node> {
        let is_csv = self.dialect.delimiter == Delimiter::Comma;
        let quoting = if is_csv { Quoting::Csv } else { Quoting::Tabs };
        let unescaped = if quoted { self.lookup.node(&original(cell, quoting)) } else { None };
        unescaped.or_else(|| self.lookup.node(cell))
    }

    pub fn starts_comment(&self, first_cell: &str) -> bool {
        first_cell.starts_with(['#', '%']) && !self.knows(first_cell)
    }

    fn knows(&self, cell: &str) -> bool {
        self.node(cell, true).is_some()
    }

    fn peek(&self, text: &mut Text, comments: Comments) -> Result<Vec<Row>> {
        let rows = text.peek_rows(Dialect { comments, ..self.dialect })?.into_iter();
        let rows = rows.filter(|row| !self.starts_comment(&row[0]));
        Ok(rows.map(|row| row.into_iter().map(String::from).collect()).collect())
    }

    /// The columns of a table, or `None` for one community a line.
    pub fn columns(
        &self,
        rows: &[Row],
        layout: Option<FileLayout>,
        file: &str,
    ) -> Result<Option<Columns>> {
        let doubt = |cause: &str| Error::input(format!("{file} {cause}"));
        let [first, body @ ..] = rows else { return Err(doubt("holds no communities")) };
        if layout == Some(FileLayout::Lines) {
            return Ok(None);
        }
        let width = body.first().unwrap_or(first).len();
        // In a graph of words, a community may hold the very words that name columns.
        let lists_members = layout.is_none()
            && first.iter().all(|cell| self.knows(cell))
            && body.iter().any(|row| row.len() != first.len());
        if !lists_members && let Some([node, community]) = named_columns(first) {
            // R leaves its column of row names out of the header.
            let shift =
                usize::from(width == first.len() + 1 && body.iter().all(|row| row.len() == width));
            let (node, community, width) = (node + shift, community + shift, first.len() + shift);
            return Ok(Some(Columns { header: true, node, community, width }));
        }
        let header = self.is_header(first, body);
        let data = if header { body } else { rows };
        let table = Some(Columns { header, node: 0, community: 1, width: first.len().max(2) });
        if layout == Some(FileLayout::Table) {
            return Ok(table);
        }
        let cells = || data.iter().flatten().filter(|cell| !cell.is_empty());
        let repeats = cells().count() - BTreeSet::from_iter(cells()).len();
        let mostly_nodes = |column: usize| {
            let filled =
                data.iter().filter_map(|row| row.get(column).filter(|cell| !cell.is_empty()));
            2 * filled.clone().filter(|cell| self.knows(cell)).count() >= filled.count()
        };
        // One broken row must not turn a table into lines.
        let pairs = data.iter().filter(|row| row.len() == 2).count();
        let even = data.iter().all(|row| row.len() == width);
        if 10 * pairs >= 9 * data.len() && (header || repeats > 0 || !mostly_nodes(1)) {
            Ok(table)
        } else if !even {
            Ok(None)
        } else if width == 1 && 4 * repeats >= data.len() {
            Err(doubt(
                "has one value a line, with repeats; if those are communities, put each node's id before its community",
            ))
        } else if width != 2 && !header && (0..width).all(mostly_nodes) && 2 * repeats < data.len()
        {
            Ok(None)
        } else {
            Err(doubt(
                "could be a table of nodes and their communities, or one community a line; give a \
                 table a header with the columns `node` and `community`, or tell `fastfp score` \
                 which it is with --layout or --truth-layout",
            ))
        }
    }

    /// Whether the first row has words, or a blank, above a column of numbers.
    fn is_header(&self, first: &Row, body: &[Row]) -> bool {
        let is_number = |cell: &String| cell.parse::<f64>().is_ok();
        let heads_numbers = |(column, head): (usize, &String)| {
            !is_number(head) && body.iter().all(|row| row.get(column).is_some_and(is_number))
        };
        !body.is_empty()
            && !self.knows(&first[0])
            && (first[0].is_empty() || first.iter().enumerate().any(heads_numbers))
    }
}

/// The node's and the community's column. Of two columns, one name tells both.
fn named_columns(header: &Row) -> Option<[usize; 2]> {
    let plain = |cell: &String| cell.to_lowercase().replace(['_', '-', ' ', '.'], "");
    let header: Vec<_> = header.iter().map(plain).collect();
    let find =
        |names: &[&str]| names.iter().find_map(|name| header.iter().position(|head| head == name));
    match (find(&NODE_COLUMNS), find(&COMMUNITY_COLUMNS)) {
        (Some(node), Some(community)) => Some([node, community]),
        (None, Some(1)) if header.len() == 2 => Some([0, 1]),
        _ => None,
    }
}
