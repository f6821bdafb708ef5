//! Weighted stores through failures, within the least budget, and as format version 2 wrote them.

use std::fmt::Write;
use std::fs;

use crate::common::{Sandbox, copy_folder, project};
use crate::weights::signed_graph;

/// Every edge with its weight, as the store has it.
fn edges_of(sandbox: &Sandbox, store: &str) -> String {
    sandbox.remove("listing");
    // At this resolution every node is alone, so the file depends on the graph only.
    sandbox.succeed(&format!(
        "fastfp run {store} --resolution 1e6 --effort 0.01 --export gexf --out listing"
    ));
    sandbox.read("listing/graph.gexf")
}

/// The fixture is `fastfp-prep examples/trust.tsv --weights rating`.
#[test]
fn a_store_of_format_version_2_opens_with_its_weights() {
    let sandbox = Sandbox::new();
    copy_folder(&project().join("tests/fixtures/format-v2/store"), &sandbox.path("store"));
    sandbox.succeed("fastfp verify store");
    let graph = edges_of(&sandbox, "store");
    let weights = graph.split(" weight=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    assert_eq!(Vec::from_iter(weights).join(" "), "7 2 1 -9 -2 5 -1 -3 3 -2 -4 2 5 2 3 -4 8 5");
    assert!(graph.contains(r#"<edge source="north-1" target="south-1" id="3" weight="-9"/>"#));
}

#[cfg(debug_assertions)]
#[test]
fn preparing_resumes_from_every_failed_commit_point() {
    const PREPARE: &str = "fastfp-prep g.csv --weights weight --repeats mean --threads 1";
    let sandbox = Sandbox::new();
    sandbox.write("g.csv", signed_graph(40) + "1,0,0.25\n");
    sandbox.succeed(&format!("{PREPARE} --out whole"));
    let (expected, mut resumed) = (edges_of(&sandbox, "whole"), 0);
    let often = format!("{PREPARE} --checkpoint-every 0s");
    crate::failures::for_each_failure(&sandbox, &often, |point| {
        let ran = sandbox.succeed(&format!("{PREPARE} --out job"));
        resumed += usize::from(ran.stderr.contains("resuming"));
        assert!(edges_of(&sandbox, "job") == expected, "point {point}");
    });
    assert!(resumed > 5, "only {resumed} runs resumed");
}

/// The arcs alone take twice the budget, and two thirds of them join the same few pairs.
#[test]
fn a_hub_with_many_repeats_is_prepared_and_exported_at_the_floor() {
    const NODES: u64 = 30_000;
    let (sandbox, mut text) = (Sandbox::on_disk(), String::new());
    for row in 0..2_200_000u64 {
        let (u, v) =
            if row % 3 == 0 { (row / 3 % NODES, row * row / 7 % NODES) } else { (0, row % 97) };
        writeln!(text, "{u} {v} {}", row % 7).unwrap();
    }
    sandbox.write("g.txt", text);
    let run = "fastfp run g.txt --weights 3 --resolution 4 --effort 0.01 --export disagreements";
    sandbox.succeed(&format!("{run} --memory 33MiB --out job"));
    let summary = sandbox.summary("job");
    assert!(summary["peak_memory_bytes"].as_u64().unwrap() <= 33 << 20, "{summary}");
    let table = fs::read_to_string(sandbox.path("job/disagreements.csv")).unwrap();
    let costs =
        table.lines().skip(1).map(|row| row.split(',').nth(3).unwrap().parse::<f64>().unwrap());
    assert_eq!(summary["disagreement"], costs.sum::<f64>());
}
