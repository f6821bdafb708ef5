//! `fastfp score` and `fastfp export`, through the real program.

mod common;

use common::{Sandbox, files_in};
use serde_json::{Value, json};

const EVERY_EXPORT: &str = "csv parquet snap table threshold-graph edits subgraph-0";

fn score(sandbox: &Sandbox, arguments: &str) -> Value {
    let ran = sandbox.succeed(&format!("fastfp score {arguments} --json"));
    serde_json::from_str(&ran.stdout).unwrap()
}

/// Two triangles and a heavy bridge.
fn bridged_triangles() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("g.csv", "from,to,w\na,b,1\nb,c,1\na,c,1\nc,d,6\nd,e,1\ne,f,1\nd,f,1\n");
    sandbox.write("p.txt", "a b c\nd e f\n");
    sandbox
}

#[test]
fn a_result_and_its_exports_rescore_as_the_summary_says() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp run karate.txt --out job --export snap");
    sandbox.succeed("fastfp export job csv");
    let summary = sandbox.summary("job");
    for arguments in [
        "karate.txt job/communities.tsv",
        "job/graph job/communities.txt",
        "job/graph job/exports/membership.csv",
    ] {
        let score = score(&sandbox, &format!("{arguments} --truth job/communities.tsv"));
        for field in ["edits", "fp", "modularity", "coverage", "communities"] {
            assert_eq!(score[field], summary[field], "{arguments}: {field}");
        }
        assert_eq!(score["truth"]["nmi"], 1.0);
    }
}

#[test]
fn a_score_reads_as_a_table() {
    let sandbox = bridged_triangles();
    sandbox.write("truth.txt", "a b c d\nd e z\n");
    let ran = sandbox.succeed("fastfp score g.csv p.txt --truth truth.txt --weights w");
    assert_eq!(
        ran.saying("truth.txt: 1 id is not in the graph, and skipped: \"z\"").stdout,
        "objective       potts
resolution      0.5
quality         3
disagreement    5.5

                        partition  all singletons
edits                           1               7
fp                         0.9333          0.5333
modularity                 0.3571
coverage                   0.8571
best-match F1              0.8286
weighted modularity        0.0000
weighted fp                0.7000
weighted fp, all pairs     0.7000

6 nodes and 7 edges: 2 communities of up to 3 members, and no node alone.
The disagreement is 5.5, against 8.5 for leaving every node alone.
The truth has 2 communities, covering 83.3% of the nodes with overlaps, so NMI and ARI do not apply.
Edits, fp, modularity and coverage count edges, whatever they weigh.
The weighted fp favours large communities: one of all nodes scores 1.
"
    );
}

#[test]
fn missing_nodes_are_named_even_when_quiet() {
    let sandbox = bridged_triangles();
    sandbox.write("p.txt", "a b c\nd\n");
    sandbox
        .succeed("fastfp score g.csv p.txt --quiet")
        .saying("missing, and left alone: \"e\", \"f\"");
    let score = score(&sandbox, "g.csv p.txt");
    assert_eq!(score["missing"], json!({"count": 2, "examples": ["e", "f"]}));
    assert_eq!((&score["edits"], &score["truth"]), (&json!(4), &Value::Null));
}

#[test]
fn what_cannot_be_scored_is_refused_with_a_remedy() {
    let sandbox = bridged_triangles();
    sandbox.write("pairs.txt", "a b\nc d\n");
    sandbox.succeed("fastfp-prep g.csv --out store");
    for (arguments, message) in [
        ("g.csv nowhere.txt", "cannot read nowhere.txt"),
        ("g.csv pairs.txt", "--layout"),
        ("g.csv p.txt --weights minutes", "minutes"),
        ("store p.txt --weights w", "prepared without weights"),
        ("- -", "only one file"),
    ] {
        sandbox.run(&format!("fastfp score {arguments}")).with_status(2).saying(message);
    }
    assert_eq!(score(&sandbox, "g.csv pairs.txt --layout lines")["edits"], 5);
}

#[test]
fn exports_are_the_same_from_a_kept_spill_and_leave_the_job_sound() {
    let sandbox = Sandbox::new();
    let [pruned, full] = ["pruned", "full"].map(|spill| {
        sandbox
            .succeed(&format!("fastfp run karate.txt --out {spill} --spill {spill} --export csv"));
        for min_size in [2, 1] {
            sandbox.succeed(&format!("fastfp export {spill} {EVERY_EXPORT} --min-size {min_size}"));
            sandbox.succeed(&format!("fastfp verify {spill}"));
        }
        let files = files_in(&sandbox.path(&format!("{spill}/exports")));
        files.iter().map(|file| std::fs::read(file).unwrap()).collect::<Vec<_>>()
    });
    assert_eq!(pruned, full);
    let summary = sandbox.summary("full");
    assert_eq!(summary["edits"], sandbox.read("full/exports/edits.txt").lines().count());
    let pairs = summary["stages"].as_array().unwrap().iter().find_map(|stage| stage.get("pairs"));
    assert_eq!(
        *pairs.unwrap(),
        sandbox.read("full/exports/threshold-graph.csv").lines().count() - 1
    );
}

#[test]
fn an_export_that_is_refused_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp run karate.txt --out job");
    sandbox.write("mine/edits.txt", "my notes");
    for (arguments, message) in [
        ("job csv edits", "mine/edits.txt is in the way"),
        ("job csv subgraph-99", "numbered from 0"),
        ("job excel", "choose from csv, parquet"),
        ("mine csv", "not a job's folder"),
    ] {
        sandbox
            .run(&format!("fastfp export {arguments} --out mine"))
            .with_status(2)
            .saying(message);
    }
    assert_eq!(files_in(&sandbox.path("mine")), [sandbox.path("mine/edits.txt")]);
    assert_eq!(sandbox.read("mine/edits.txt"), "my notes");
}
