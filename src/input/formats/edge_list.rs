//! Edge lists and adjacency lists: finds their first rows, and has those read in the best way.

use super::opened::{Body, Opened, Request};
use super::row_plan::Plan;
use crate::error::Result;
use crate::input::Format;
use crate::input::bytes::encoding::decode;
use crate::input::fields::{Comments, Delimiter, Dialect, is_decoration, line_len};
use crate::input::notes::{Declared, quote};
use crate::input::table::readings::{self, Setting};
use crate::input::table::sample::Sample;
use crate::input::text::Text;

pub fn open(mut text: Text, request: &Request) -> Result<Opened> {
    let (name, head) = (text.name(), text.peek_lines()?.0);
    let mut opened = Opened::new("", Body::Empty);
    opened.findings.declared = snap_count(head);
    let (hint, declared) = (hint(&name, head), declared_delimiter(head));
    if let Some((_, len)) = declared {
        text.consume(len);
    }
    let setting = Setting {
        options: request.options,
        hint,
        delimiter: declared.map(|(delimiter, _)| delimiter),
        folders: request.folders,
        earlier: request.earlier_rows,
    };
    loop {
        let first_line = text.line();
        let (head, ended) = text.peek_lines()?;
        let has_rows = |comments| {
            let dialect = Dialect { comments, ..Dialect::PLAIN };
            let is_row = |line: &[u8]| !dialect.is_comment(line) && !is_decoration(line);
            let is_filled = |line: &[u8]| line.iter().any(|byte| !b" \t\r\x1a".contains(byte));
            head.split(|&byte| byte == b'\n').any(|line| is_filled(line) && is_row(line))
        };
        // Hashtags may start every row.
        let has_marked_rows =
            |delimiter| !readings::sample(head, delimiter, request.options).rows.is_empty();
        let is_data = has_rows(Comments::Marked)
            || has_rows(Comments::Spaced) && Delimiter::ALL.into_iter().any(has_marked_rows);
        if !is_data {
            let len = head.len();
            text.consume(len);
            match ended {
                true if text.offset() == 0 => return Ok(Opened::new("an empty file", Body::Empty)),
                true => return Ok(Opened::new("only comments and blank lines", Body::Empty)),
                false => continue,
            }
        }
        let planned = readings::choose(head, &setting).and_then(|choice| {
            let sample = Sample::new(head, choice.reading.dialect);
            let plan = Plan { reading: &choice.reading, sample: &sample, setting, first_line };
            let refuse = |cause| (sample.rows[choice.reading.top.titles].line, cause);
            let row_format = plan.row_format(choice.doubt, &mut opened).map_err(refuse)?;
            // The parser takes over below the header, and so sees any comments there.
            let last_of_top = choice.reading.top.rows().checked_sub(1);
            Ok((row_format, last_of_top.map_or(sample.rows[0].start, |at| sample.rows[at].end)))
        });
        let (row_format, skipped) =
            planned.map_err(|(line, cause)| text.error(first_line + line, cause))?;
        text.consume(skipped);
        opened.kind = match &row_format.names[..] {
            [] => "an edge list".to_owned(),
            names => format!("an edge list headed {}", quote(&names.join(","))),
        };
        return Ok(Opened { body: Opened::rows("", text, row_format).body, ..opened });
    }
}

/// The format that a file's name, or NetworkX's comment, suggests.
fn hint(name: &str, head: &[u8]) -> Option<Format> {
    let name = name.rsplit('/').next().unwrap_or_default().to_lowercase();
    let ends_in = |ends: &[&str]| name.split('.').skip(1).any(|end| ends.contains(&end));
    let is_dated = |line: &[u8]| line.starts_with(b"# GMT ");
    if ends_in(&["sif"]) {
        Some(Format::Sif)
    } else if ends_in(&["adjlist", "adj"])
        || head.split(|&byte| byte == b'\n').take(2).any(is_dated)
    {
        Some(Format::Adjlist)
    } else {
        None
    }
}

/// The separator in a first line such as Excel's `sep=;`, and the length of that line.
fn declared_delimiter(head: &[u8]) -> Option<(Delimiter, usize)> {
    let line = &head[..line_len(head)];
    let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', mark, rest @ ..] =
        line.strip_prefix(b"\"").unwrap_or(line)
    else {
        return None;
    };
    let delimiter = Delimiter::ALL.into_iter().find(|delimiter| delimiter.byte() == *mark)?;
    let is_bare = rest.iter().all(|byte| byte == mark || b"\"\r\n".contains(byte));
    is_bare.then_some((delimiter, line.len()))
}

/// The count in a comment such as SNAP's `# Nodes: 5242 Edges: 28980`.
fn snap_count(mut head: &[u8]) -> Option<Declared> {
    while head.starts_with(b"#") {
        let (line, rest) = head.split_at(line_len(head));
        let line = decode(line);
        if let ["#", "Nodes:", _, "Edges:", edges] =
            line.split_whitespace().take(6).collect::<Vec<_>>()[..]
        {
            return edges.parse().ok().map(Declared::Edges);
        }
        head = rest;
    }
    None
}
