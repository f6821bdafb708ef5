//! DIMACS and PACE: `c` comments, a problem line `p KIND NODES EDGES`, then one edge a line.

use super::declared::{check_node_count, count};
use super::head::{lines, words};
use super::opened::{Opened, Request};
use crate::error::Result;
use crate::input::fields::line_len;
use crate::input::notes::Declared;
use crate::input::rows::{Ids, RowFormat, Weights};
use crate::input::text::Text;
use crate::input::weight::HOW_TO_USE;

/// The problems whose input is a graph.
const KINDS: &[&str] = &[
    "edge", "edges", "col", "clq", "sp", "max", "min", "asn", "mat", "cep", "tw", "td", "tdp",
    "tww", "ds",
];

/// The first line that is not a comment, and the number of bytes up to its end.
fn first_line(head: &[u8]) -> Option<(&[u8], usize)> {
    let mut len = 0;
    head.split_inclusive(|&byte| byte == b'\n').find_map(|line| {
        len += line_len(line);
        lines(line).next().filter(|line| !line.starts_with(b"c")).map(|line| (line, len))
    })
}

/// It may stand below a stray line, so that such a file is refused and not read as an edge list.
pub fn has_problem_line(head: &[u8]) -> bool {
    lines(head).filter(|line| !line.starts_with(b"c")).take(5).any(|line| {
        let is_kind = |word: &[u8]| KINDS.iter().any(|kind| kind.as_bytes() == word);
        matches!(words(line).take(4).collect::<Vec<_>>()[..], [b"p", kind, _, _] if is_kind(kind))
    })
}

pub fn open(mut text: Text, request: &Request) -> Result<Opened> {
    let (problem, line) = loop {
        let (head, ended) = text.peek_lines()?;
        let (problem, len) = first_line(head).unwrap_or((&[], head.len()));
        let problem: Vec<_> =
            words(problem).take(4).map(|word| String::from_utf8_lossy(word).into_owned()).collect();
        // The last byte may be the line feed.
        text.consume(len.saturating_sub(1));
        let line = text.line();
        text.consume(len.min(1));
        if ended || !problem.is_empty() {
            break (problem, line);
        }
    };
    let refuse = |cause: String| text.error(line, cause);
    let (kind, nodes, edges) = match &problem[..] {
        [p, kind, nodes, edges] if p == "p" => (kind, nodes, edges),
        _ => return Err(refuse("expected a problem line, such as `p edge 34 78`".to_owned())),
    };
    let nodes = count(nodes).and_then(check_node_count).map_err(refuse)?;
    let edges = count(edges).map_err(refuse)?;
    let ids = Ids::Declared { sizes: [nodes; 2], shift: 0 };
    let weights = match request.options.named_weights().map(str::parse::<usize>) {
        Some(Ok(column @ 3..)) => Weights::Wanted(column - 1),
        _ if !request.wants_own_weights(&text, "DIMACS")? => Weights::Possible(2),
        _ if kind == "min" => {
            return Err(refuse(
                "its arcs have two bounds and a cost; pass --weights 3, 4 or 5".to_owned(),
            ));
        }
        _ => Weights::Wanted(2),
    };
    let row_format = RowFormat { tagged: true, ..RowFormat::plain(ids, weights) };
    let has_weights = lines(text.peek_lines()?.0)
        .take(1000)
        .any(|line| matches!(words(line).take(4).collect::<Vec<_>>()[..], [b"a" | b"e", _, _, _]));
    let mut opened = Opened { nodes, ..Opened::rows("DIMACS or PACE", text, row_format) };
    if has_weights && weights == Weights::Possible(2) {
        opened.findings.notices.push(format!("the weights are ignored; {HOW_TO_USE}"));
    }
    // Published colouring instances disagree on whether an edge counts once or twice.
    let either_way = kind.starts_with("edge") || kind == "col";
    opened.findings.declared =
        Some(if either_way { Declared::Edges(edges) } else { Declared::Rows(edges) });
    Ok(opened)
}
