//! KONECT: an edge list under `% sym unweighted` or the like, and perhaps `% EDGES NODES NODES`.

use std::sync::Arc;

use super::declared::{check_node_count, two_sides_warning};
use super::edge_list;
use super::head::{lines, words};
use super::opened::{Body, Opened, Request, Standing};
use crate::error::Result;
use crate::input::Options;
use crate::input::id::plain_number;
use crate::input::notes::Declared;
use crate::input::rows::Ids;
use crate::input::text::Text;

/// The first words of a line, counted from 0, if it is a `%` comment.
fn comment(head: &[u8], line: usize) -> Vec<&[u8]> {
    let line = head.split(|&byte| byte == b'\n').nth(line).and_then(|line| line.strip_prefix(b"%"));
    line.into_iter().flat_map(words).take(4).collect()
}

pub fn is_banner(head: &[u8]) -> bool {
    matches!(comment(head, 0)[..], [b"sym" | b"asym" | b"bip"] | [b"sym" | b"asym" | b"bip", _])
}

pub fn open(mut text: Text, request: &Request) -> Result<Opened> {
    const BIPARTITE: &str = "it is marked bipartite (`bip`), with each column numbered on its own";
    let (head, _) = text.peek_lines()?;
    let bipartite = matches!(comment(head, 0)[..], [b"bip", ..]);
    if request.options.weights_column.is_some()
        && lines(head).next().is_some_and(|row| words(row).count() == 2)
    {
        return Err(text.error(1, "this KONECT file has no weights; leave --weights out"));
    }
    let counts: Option<Vec<_>> = comment(head, 1).into_iter().map(plain_number).collect();
    let (edges, sizes) = match counts.as_deref() {
        Some(&[edges, left, right]) => (Some(edges), Some([left, right])),
        Some(&[edges, nodes]) if !bipartite => (Some(edges), Some([nodes; 2])),
        _ => (None, None),
    };
    let nodes = match sizes.unwrap_or_default() {
        [left, right] if bipartite => left.saturating_add(right),
        [left, right] => left.max(right),
    };
    check_node_count(nodes).map_err(|cause| text.error(2, cause))?;

    let columns = request.options.columns.clone().or(Some(["1".into(), "2".into()]));
    // The third column is the weight and the fourth a time, whatever their values.
    let weights_column = request.options.weights_column.as_ref().map(|_| {
        request.options.named_weights().filter(|&name| name != "weight").unwrap_or("3").to_owned()
    });
    let options =
        &Options { header: Some(false), columns, weights_column, ..request.options.clone() };
    let mut opened = edge_list::open(text, &Request { options, earlier_rows: None, ..*request })?;
    (opened.kind, opened.findings.format) = ("KONECT".to_owned(), "KONECT".to_owned());
    (opened.nodes, opened.findings.declared) = (nodes, edges.map(Declared::Rows));
    let (ids, warning) = match sizes {
        Some(sizes) if bipartite => {
            (Ids::Declared { sizes, shift: sizes[0] }, Some(two_sides_warning(BIPARTITE, sizes)))
        }
        None if bipartite => (
            Ids::TwoSides,
            Some(format!("{BIPARTITE}, so its ids get the prefixes `left:` and `right:`")),
        ),
        Some(_) => (Ids::Expected(nodes), None),
        None => (Ids::Numbers, None),
    };
    opened.standing = Standing::Graph;
    let remedy = |warning| format!("{warning}; pass --format edges if the columns share their ids");
    opened.findings.warnings.extend(warning.map(remedy));
    if let Body::Rows(_, row_format) = &mut opened.body {
        Arc::make_mut(row_format).ids = ids;
    }
    Ok(opened)
}
