//! Tells the format from the first bytes.

use super::head::{lines, words};
use super::{dimacs, konect, matrix_market, metis_guess};
use crate::error::{Error, Result};
use crate::input::bytes::archive;
use crate::input::text::{CHUNK_BYTES, Text, is_parquet};
use crate::input::{Format, Options};

pub fn format(text: &mut Text, options: &Options, lists_nodes: bool) -> Result<Format> {
    let name = text.name();
    let head = text.peek(CHUNK_BYTES)?;
    let refuse = |cause: &str| Err(Error::input(format!("{name}: {cause}")));
    if is_parquet(head) {
        return Ok(Format::Parquet);
    }
    if let Some(cause) = other_binary(head) {
        return refuse(cause);
    }
    if let Some(format) = options.format {
        return Ok(format);
    }
    let first = lines(head).next().unwrap_or_default();
    let asks_for_table = options.columns.is_some() || options.header.is_some();
    Ok(if lists_nodes {
        Format::Edges
    } else if matrix_market::is_banner(head) {
        Format::Mtx
    } else if konect::is_banner(head) {
        Format::Konect
    } else if dimacs::has_problem_line(head) {
        Format::Dimacs
    } else if ["*vertices", "*network"].iter().any(|word| starts_with_word(first, word)) {
        Format::Pajek
    } else if is_gml(head, first) {
        Format::Gml
    } else if let Some(other) = other_text(first) {
        return refuse(&format!(
            "this looks like {other}, which fastfp does not read; export an edge list or GML, \
             or pass --format edges if it is an edge list"
        ));
    } else if asks_for_table {
        Format::Edges
    } else {
        match metis_guess::is_metis(head, head.len() < CHUNK_BYTES, &name) {
            Ok(true) => Format::Metis,
            Ok(false) => Format::Edges,
            Err(cause) => return refuse(cause),
        }
    })
}

fn starts_with_word(line: &[u8], word: &str) -> bool {
    words(line).next().is_some_and(|first| first.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether `graph [` comes first, or after a few keys such as `Creator`.
fn is_gml(head: &[u8], first: &[u8]) -> bool {
    let mut words = lines(head).take(20).flat_map(words).take(200).peekable();
    while let Some(word) = words.next() {
        let opens = |next: &&[u8]| next.starts_with(b"[");
        if word.starts_with(b"graph[") || (word == b"graph" && words.peek().is_some_and(opens)) {
            return first[0].is_ascii_alphabetic();
        }
    }
    false
}

fn other_binary(head: &[u8]) -> Option<&'static str> {
    if head.starts_with(archive::MAGIC) {
        Some("a zip archive cannot be read from a pipe or another archive; name it as a file")
    } else if head.get(257..262) == Some(b"ustar") && head[..257].contains(&0) {
        Some("this is a tar archive; unpack it, or pipe one member in with `tar -xOf`")
    } else if head.starts_with(b"\xd0\xcf\x11\xe0") {
        Some("this is a spreadsheet or other document; save the sheet as CSV")
    } else if head[..head.len().min(512)].contains(&0) {
        Some(
            "it holds zero bytes, so it is not text, and it is not Parquet, gzip, bzip2, xz, zstd \
             or zip either; export an edge list",
        )
    } else {
        None
    }
}

/// Text that would otherwise pass for an edge list with strange ids.
fn other_text(first: &[u8]) -> Option<&'static str> {
    let starts = |starts: &[&str]| {
        let start = first[..first.len().min(16)].to_ascii_lowercase();
        starts.iter().any(|other| start.starts_with(other.as_bytes()))
    };
    let ends = |ends: &[&str]| ends.iter().any(|end| first.ends_with(end.as_bytes()));
    if starts(&["<?xml", "<graphml", "<gexf", "<!doctype", "<html"]) {
        Some("XML or HTML")
    } else if starts(&["{\"", "{ \"", "[{", "[[", "[\""]) || first == b"{" || first == b"[" {
        Some("JSON")
    } else if starts(&["graph", "digraph", "strict "]) && ends(&["{"]) {
        Some("Graphviz DOT")
    } else if matches!(first, [b'(' | b'[', b'0'..=b'9' | b'\'' | b'(', ..])
        && ends(&[")", "]", "),", "],"])
    {
        Some("a list of bracketed pairs")
    } else {
        None
    }
}
