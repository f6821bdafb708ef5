//! What only whole jobs show about reading input. The forms themselves are tested in `src/input/`.

mod common;

use std::io::Write;
use std::process::Stdio;

use common::{Ran, Running, Sandbox, copy_folder, project};

fn run_on_pipe(sandbox: &Sandbox, bytes: &[u8]) -> Ran {
    let mut job = Running::of(sandbox.command("fastfp run - --out piped").stdin(Stdio::piped()));
    job.child().stdin.take().unwrap().write_all(bytes).unwrap();
    job.wait()
}

/// The ids of a job's result, in node order.
fn ids(sandbox: &Sandbox, job: &str) -> Vec<String> {
    let table = sandbox.communities(job);
    table.lines().skip(1).map(|row| row.split('\t').next().unwrap().to_owned()).collect()
}

fn with_inputs() -> Sandbox {
    let sandbox = Sandbox::new();
    copy_folder(&project().join("tests/inputs"), &sandbox.path(""));
    sandbox
}

#[test]
fn every_shape_gives_its_counts_or_is_refused_where_it_may_be() {
    let sandbox = with_inputs();
    let table = sandbox.read("expected.tsv");
    let rows: Vec<Vec<_>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert!(rows.len() > 50);
    let fault = |(at, row): (usize, &Vec<&str>)| {
        let ran = sandbox.run(&format!("fastfp-prep {} --out store-{at}", row[0]));
        let counts: Vec<_> = ran.stdout.split_whitespace().take(4).collect();
        let is_right =
            counts == ["nodes", row[1], "edges", row[2]] && !ran.stderr.contains("--columns");
        let is_refused = ran.status == Some(2) && row[3] == "read or refuse";
        (!is_right && !is_refused).then(|| format!("{}: {}{}", row[0], ran.stdout, ran.stderr))
    };
    let faults: Vec<_> = rows.iter().enumerate().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    sandbox.run("fastfp inspect commented.dot").with_status(2).saying("DOT");
}

#[test]
fn partitions_from_other_tools_are_read() {
    let sandbox = with_inputs();
    sandbox.succeed("fastfp run plain-edges.csv --out job --export parquet");
    let files = ["clusters-plain.txt", "partition-infomap.clu", "partition-splink.csv"];
    for file in files.into_iter().chain(["job/membership.parquet"]) {
        let ran = sandbox.succeed(&format!("fastfp score job/graph {file} --json"));
        let score: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
        assert_eq!((&score["edits"], ran.stderr.contains("warning")), (&1.into(), false), "{file}");
    }
}

#[test]
fn inspect_shows_the_reading_the_edges_and_the_other_columns() {
    let ran = with_inputs().succeed("fastfp inspect splink.csv --weights match_weight");
    ran.printing("ids in columns \"unique_id_l\" and \"unique_id_r\"")
        .printing("first edges     \"1\" - \"2\", weight 9.5\n")
        .printing("\"match_probability\", which starts with \"0.91\"");
}

/// The warnings of preparing a graph with these rows.
fn warnings(rows: u64, row: impl Fn(u64) -> String) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("graph", (0..rows).map(|at| row(at) + "\n").collect::<String>());
    let log = sandbox.succeed("fastfp-prep graph --out store").stderr;
    log.lines().filter(|line| line.contains("warning")).collect()
}

#[test]
fn a_graph_that_looks_misread_is_warned_of() {
    assert!(
        warnings(40, |at| format!("{at} {}", at.max(2)))
            .contains("38 of its 40 edges are self-loops")
    );
    assert!(
        warnings(90, |at| format!("{} {}", 10 + at / 2, at % 5)).contains("just 5 of its 50 nodes")
    );
    assert_eq!(warnings(400, |at| format!("{} {}", 100 + at / 2, at % 23)), "");
}

#[test]
fn a_first_column_that_repeats_only_later_raises_no_alarm() {
    let row = |at: u64| {
        let mut random = common::Random::new(at);
        [(); 3].map(|()| random.below(500_000_000).to_string()).join(",")
    };
    assert!(warnings(1500, row).contains("--columns"));
    assert_eq!(warnings(6000, |at| row(at % 1500)), "");
}

#[test]
fn ids_that_may_have_merged_or_split_are_warned_of() {
    for (ids, words) in [
        (["9007199254740994.0", "1.0"], "rounded"),
        (["1.5e+16", "ann"], "rounded"),
        (["1.23457E+11", "5"], "rounded"),
        (["16777218.0", "123456790.0"], "32-bit"),
        (["Zoe\u{308}", "Zoë"], "Unicode form"),
    ] {
        assert!(
            warnings(2, |at| format!("{},{}", ids[at as usize], ids[1 - at as usize]))
                .contains(words),
            "{ids:?}"
        );
    }
    for ids in [["16777217.0", "16777218.0"], ["1e+05", "7"], ["Zoe\u{308}", "Zoe"]] {
        assert_eq!(warnings(2, |at| format!("{},{}", ids[at as usize], ids[1 - at as usize])), "");
    }
}

#[test]
fn standard_input_gives_what_the_file_gives() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp run karate.txt --out clean");
    let compressed = zstd::encode_all(sandbox.read("karate.txt").as_bytes(), 1).unwrap();
    run_on_pipe(&sandbox, &compressed).with_status(0).saying("standard input: an edge list");
    assert_eq!(sandbox.communities("piped"), sandbox.communities("clean"));
}

#[test]
fn formats_that_need_a_file_are_refused_on_a_pipe() {
    for (bytes, words) in [(b"PAR1\x15\0", "Parquet"), (b"PK\x03\x04\0\0", "zip")] {
        run_on_pipe(&Sandbox::new(), bytes).with_status(2).saying(words).saying("pipe");
    }
}

#[test]
fn declared_and_listed_nodes_are_in_the_result() {
    let sandbox = Sandbox::new();
    sandbox.write("graph", "p cep 3 1\n1 2\n");
    sandbox.write("nodes", "id\n2\n70\n");
    sandbox.succeed("fastfp run graph --nodes nodes --out job");
    assert_eq!(ids(&sandbox, "job"), ["1", "2", "3", "70"]);
}

#[test]
fn spellings_of_a_whole_number_are_one_node() {
    let sandbox = Sandbox::new();
    sandbox.write("floats", "7 8.0\n7.000e+00 9\n7.0 10\n");
    sandbox.succeed("fastfp run floats --out folded");
    assert_eq!(ids(&sandbox, "folded"), ["7", "8", "9", "10"]);
    sandbox.write("codes", "7 8\n007 8\n");
    sandbox.succeed("fastfp run codes --out apart").saying("007");
    assert_eq!(ids(&sandbox, "apart"), ["007", "7", "8"]);
}

#[test]
fn a_huge_declared_count_is_refused_with_the_budget_it_needs() {
    let sandbox = Sandbox::new();
    sandbox.write("huge", "p cep 4000000000 1\n1 2\n");
    sandbox.run("fastfp run huge --memory 64MiB --out job").with_status(2).saying("--memory");
}

#[test]
fn plan_and_run_agree_on_whether_a_reader_has_room() {
    let sandbox = Sandbox::new();
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.window_log(25).unwrap();
    encoder.write_all(b"1 2\n2 3\n").unwrap();
    sandbox.write("edges.zst", encoder.finish().unwrap());
    for (memory, status) in [(48, 2), (64, 0)] {
        for command in ["plan", "run"] {
            let line =
                format!("fastfp {command} edges.zst --threads 1 --memory {memory}MiB --out o");
            sandbox.run(&line).with_status(status);
        }
    }
}
