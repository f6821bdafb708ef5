//! What only whole jobs show about reading input. The forms themselves are tested in `src/input/`.

mod common;

use std::io::Write;
use std::process::Stdio;

use common::{Ran, Running, Sandbox};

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
