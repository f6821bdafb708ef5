//! The budget holds where a job would take more without it.

use std::fmt::Write;
use std::process::Command;

use serde_json::Value;

use crate::common::{Random, Sandbox};

const BUDGET: u64 = 36 << 20;

/// Three million edges, in cliques that refinement and the bound settle at once.
fn ring_of_cliques() -> Sandbox {
    const SIZE: u64 = 60;
    const NODES: u64 = 1700 * SIZE;
    let (sandbox, mut random, mut text) = (Sandbox::on_disk(), Random::new(1), String::new());
    for node in 0..NODES {
        let last_of_clique = (node / SIZE + 1) * SIZE - 1;
        for other in node + 1..=last_of_clique.max(node + 1) {
            let weight = if other > last_of_clique { 0 } else { (1 << 28) + random.below(1000) };
            writeln!(text, "{node} {} {weight}", other % NODES).unwrap();
        }
    }
    sandbox.write("g.txt", text);
    sandbox
}

fn stage(summary: &Value, name: &str) -> Value {
    let stages = summary["stages"].as_array().unwrap();
    stages.iter().find(|stage| stage["name"] == name).unwrap().clone()
}

/// Runs a job on `store` with and without the budget, which `name`'s stage must feel.
fn check_budget(sandbox: &Sandbox, flags: &str, name: &str) {
    let run = format!("fastfp run store --start singletons --effort 0.01 --threads 2 {flags}");
    sandbox.succeed(&format!("{run} --out free --memory 1GiB"));
    sandbox.succeed(&format!("{run} --out held --memory {BUDGET}B"));
    let free = stage(&sandbox.summary("free"), name)["peak_memory_bytes"].as_u64().unwrap();
    assert!(free > BUDGET, "{name} takes only {free} bytes anyway; use a larger graph");
    let held = sandbox.summary("held")["peak_memory_bytes"].as_u64().unwrap();
    assert!(held <= BUDGET, "{held} bytes, and {free} without the budget");
    assert!(sandbox.communities("free") == sandbox.communities("held"));
}

#[test]
fn the_bound_stays_within_a_budget_that_its_packing_exceeds() {
    let sandbox = ring_of_cliques();
    sandbox.succeed("fastfp-prep g.txt --columns 1,2 --out store");
    check_budget(&sandbox, "--bound", "bound");
}

#[test]
fn refinement_stays_within_a_budget_that_its_lists_exceed_and_a_rerun_reads_them_once() {
    let sandbox = ring_of_cliques();
    sandbox.succeed("fastfp-prep g.txt --columns 1,2 --weights 3 --out store");
    check_budget(&sandbox, "", "refine");

    // A shell is credited with what the children that it has waited for have read.
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        r#""$0" run held/job.toml && cat /proc/$$/io"#,
        env!("CARGO_BIN_EXE_fastfp"),
    ]);
    let output = shell.current_dir(sandbox.path(".")).output().unwrap();
    let output = String::from_utf8(output.stdout).unwrap();
    let read = output.lines().find_map(|line| line.strip_prefix("rchar: ")).unwrap();
    let store = stage(&sandbox.summary("held"), "prepare")["bytes_read"].as_f64().unwrap();
    let times = read.parse::<f64>().unwrap() / store;
    assert!((1.0..1.5).contains(&times), "it read {times} times the store");
}

#[test]
fn the_peel_reports_its_disk_traffic() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp run karate.txt --out job --algorithm fastfp --spill full");
    let count = |name, cost| stage(&sandbox.summary("job"), name)[cost].as_u64().unwrap();
    assert!(count("peel", "bytes_read") > 0);
    assert!(count("weights", "bytes_spilled") + count("peel", "bytes_spilled") > 0);
}
