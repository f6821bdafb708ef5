//! fpGreed and refinement on the paper's graphs, the PACE 2021 instances and signed networks.

mod common;

use common::{Sandbox, shared_rows};

fn summary(sandbox: &Sandbox, file: &str, flags: &str) -> serde_json::Value {
    sandbox.remove("job");
    sandbox.succeed(&format!("fastfp run data/{file} --out job {flags}"));
    sandbox.summary("job")
}

fn edits(sandbox: &Sandbox, file: &str, flags: &str) -> u64 {
    summary(sandbox, file, flags)["edits"].as_u64().unwrap()
}

#[test]
#[ignore = "needs the shared data"]
fn fpgreed_gives_the_exact_edits() {
    let sandbox = Sandbox::with_shared_data();
    for row in shared_rows("graphs.tsv") {
        let found = edits(&sandbox, &row["file"], "--algorithm fpgreed");
        assert_eq!(found.to_string(), row["fpgreed_edits"], "{}", row["file"]);
    }
}

#[test]
#[ignore = "needs the shared data"]
fn the_default_run_is_within_a_quarter_percent_of_the_best_known() {
    let sandbox = Sandbox::with_shared_data();
    for row in shared_rows("graphs.tsv") {
        let [nodes, best] =
            ["nodes", "best_known_edits"].map(|name| row[name].parse::<u64>().unwrap());
        let allowed = if nodes < 1000 { best } else { best + best / 400 };
        let found = edits(&sandbox, &row["file"], "");
        assert!(found <= allowed, "{}: {found} edits against {best}", row["file"]);
    }
}

#[test]
#[ignore = "needs the shared data"]
fn the_default_effort_solves_nearly_all_solved_contest_instances() {
    let sandbox = Sandbox::with_shared_data();
    let mut solved = shared_rows("pace/best.tsv");
    solved.retain(|row| row["status"] == "optimal");
    assert_eq!(solved.len(), 96);
    solved.retain(|row| {
        let found = edits(&sandbox, &format!("pace/{}", row["file"]), "--start singletons");
        found.to_string() != row["edits"]
    });
    assert!(solved.len() <= 2, "missed {solved:?}");
}

#[test]
#[ignore = "needs the shared data"]
fn the_default_run_is_no_worse_than_leiden_on_large_communities() {
    let sandbox = Sandbox::with_shared_data();
    let mut rows = shared_rows("resolutions.tsv");
    // The benchmark has the other resolutions, which would take minutes here.
    rows.retain(|row| {
        row["file"].starts_with("paper/") && ["0.01", "1"].contains(&&*row["resolution"])
    });
    assert_eq!(rows.len(), 12);
    rows.retain(|row| {
        let flags = format!("--objective {} --resolution {}", row["objective"], row["resolution"]);
        let found = summary(&sandbox, &row["file"], &flags)["quality"].as_f64().unwrap();
        let decimals = row["leiden_2"].split_once('.').unwrap().1.len();
        format!("{found:.decimals$}").parse::<f64>().unwrap() < row["leiden_2"].parse().unwrap()
    });
    assert!(rows.is_empty(), "worse on {rows:?}");
}

#[test]
#[ignore = "needs the shared data"]
fn the_default_run_finds_the_known_optima_of_modularity() {
    let sandbox = Sandbox::with_shared_data();
    let rows = shared_rows("graphs.tsv");
    for (name, optimum) in [("karate", "0.4198"), ("dolphins", "0.5285"), ("football", "0.6046")] {
        let row = rows.iter().find(|row| row["file"].contains(name)).unwrap();
        let found = summary(&sandbox, &row["file"], "--objective modularity");
        assert_eq!(format!("{:.4}", found["quality"].as_f64().unwrap()), optimum, "{name}");
    }
}

#[test]
#[ignore = "needs the shared data"]
fn the_default_run_on_a_signed_network_is_near_the_best_known() {
    let sandbox = Sandbox::with_shared_data();
    let mut rows = shared_rows("weighted/best.tsv");
    rows.retain(|row| row["file"].starts_with("signed/"));
    assert_eq!(rows.len(), 6);
    for row in rows {
        let found = summary(&sandbox, &format!("weighted/{}", row["file"]), "--weights auto");
        let (found, best) = (found["disagreement"].as_f64().unwrap(), &row["disagreement"]);
        assert!(found <= 1.003 * best.parse::<f64>().unwrap(), "{found} against {best}");
    }
}

#[test]
#[ignore = "needs the shared data"]
fn record_scores_cluster_better_than_by_greedy_contraction() {
    let (sandbox, file) =
        (Sandbox::with_shared_data(), "weighted/truth/splink-historical50k.tsv.gz");
    let found = summary(&sandbox, file, "--weights auto")["disagreement"].as_f64().unwrap();
    assert!(found < 5_464_435.0, "{found}");
}
