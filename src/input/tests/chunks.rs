//! Inputs of many chunks: their edges, their errors, and resuming between them.

use super::containers::{gzip, utf16};
use super::*;
use crate::input::Input;
use crate::input::text::LONGEST_ROW;

const ROWS: u64 = 50_000;

#[test]
fn chunks_cover_every_row_once() {
    let expected: Vec<_> =
        (0..ROWS).map(|row| [row * 31, row * row].map(|id| id.to_string())).collect();
    let file = format!("\u{feff}{}", lines(ROWS, |row| expected[row as usize].join("\t")));
    for bytes in [
        file.replace('\n', "\r\n").into_bytes(),
        file.replace('\n', "\r").into_bytes(),
        gzip(file.as_bytes()),
        utf16(&file, u16::to_le_bytes),
    ] {
        assert!(read(bytes).edges == expected);
    }
}

#[test]
fn quoted_line_breaks_survive_the_edges_of_chunks() {
    let id = |row| format!("{row}\n# \"x\",\n{}", "\n".repeat(row as usize % 40));
    let row = |row| format!("\"{}\",5\"\n# it's \"open", id(row).replace('"', "\"\""));
    let file = format!("from,to\n{}", lines(15_000, row));
    assert!(read(&file).edges.into_iter().eq((0..15_000).map(|row| [id(row), "5\"".into()])));
    refused(format!("{file}x\n"), &[&format!("line {}:", file.lines().count() + 1)]);
}

#[test]
fn nothing_more_is_read_while_a_long_row_is_unparsed() {
    let folder = temporary_folder();
    let paths = [folder.path().join("data")];
    let note = |row| "x".repeat(if row == ROWS / 2 { 1 << 20 } else { 60 });
    fs::write(&paths[0], lines(ROWS, |row| format!("{row},{},{}", row + 1, note(row)))).unwrap();
    let mut input = Input::open(&paths, &Options::default(), 0).unwrap();
    let mut collected = Collected::default();
    let held: Vec<_> = (0..100).map(|_| input.next_chunk().unwrap().unwrap()).collect();
    held.into_iter().for_each(|chunk| chunk.parse(&mut collected).unwrap());
    assert!((ROWS / 2 + 1..ROWS).contains(&(collected.edges.len() as u64)));
    while let Some(chunk) = input.next_chunk().unwrap() {
        chunk.parse(&mut collected).unwrap();
    }
    assert_eq!(collected.edges.len() as u64, ROWS);
}

#[test]
fn the_earliest_error_wins_in_any_order() {
    let folder = temporary_folder();
    let paths = [folder.path().join("data")];
    let bad = |row| row % 40_000 == 39_999;
    fs::write(
        &paths[0],
        lines(3 * ROWS, |row| format!("{row} {}", if bad(row) { "" } else { "1234" })),
    )
    .unwrap();
    let mut input = Input::open(&paths, &Options::default(), MEMORY).unwrap();
    let chunks: Vec<_> = std::iter::from_fn(|| input.next_chunk().unwrap()).collect();
    assert_eq!(Some(input.bytes_read()), input.total_bytes());
    let parsed = chunks.into_iter().rev().map(|chunk| chunk.parse(&mut Collected::default()));
    let errors: Vec<_> = parsed.filter_map(Result::err).collect();
    assert!(errors[0].to_string().contains("line 120000:"));
    assert!(input.earliest_error(errors[0].clone()).to_string().contains("line 40000:"));
    assert!(input.finish().is_err());
    fails(read_paths(&paths, &Options::default()), &["line 40000:"]);
}

#[test]
fn structured_formats_resume() {
    let graph = lines(8000, |row| format!("node [ id {row} ] edge [ source {row} target 0 ]"));
    let collected = read(format!("graph [\n{graph}]"));
    assert_eq!((collected.nodes.len(), collected.edges.len()), (8000, 8000));
}

#[test]
fn long_lines() {
    let long = |len| format!("1 2 x\n3 4 {}\n5 6 x\n", "x".repeat(len));
    reads_as(long(1 << 20), "1-2 3-4 5-6");
    refused(long(LONGEST_ROW), &["line 2", "over 16 MiB"]);
    refused("x".repeat(LONGEST_ROW + 9), &["line 1", "over 16 MiB"]);
    refused(format!("from,to\n\"a,b\n{}", "c,d\n".repeat(LONGEST_ROW / 4)), &["line 2", "quote"]);
}
