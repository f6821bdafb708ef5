//! Published files in each format, against their known counts.

mod common;

use std::fs;

use common::{Running, Sandbox, shared_data};
use serde_json::Value;

fn summary_of(sandbox: &Sandbox, file: &str) -> Value {
    let mut command = sandbox.command(&format!("fastfp run --algorithm fastfp --out {file}.out"));
    Running::of(command.arg(shared_data().join("formats").join(file))).wait().with_status(0);
    sandbox.summary(&format!("{file}.out"))
}

#[test]
#[ignore = "needs the shared data"]
fn every_file_gives_its_counts() {
    let sandbox = Sandbox::new();
    let table = fs::read_to_string(shared_data().join("formats/expected.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert!(!rows.is_empty());
    for row in rows {
        let summary = summary_of(&sandbox, row[0]);
        assert_eq!(["nodes", "edges"].map(|key| summary[key].to_string()), row[1..3], "{}", row[0]);
    }
}

#[test]
#[ignore = "needs the shared data"]
fn karate_gives_the_same_edits_in_each_format() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp run --algorithm fastfp --out clean karate.txt");
    let edits = sandbox.summary("clean")["edits"].as_u64().unwrap();
    for file in ["karate.gml", "karate.graph", "karate.mtx"] {
        assert_eq!(summary_of(&sandbox, file)["edits"], edits, "{file}");
    }
}
