//! fpGreed and refinement on the paper's graphs and on the PACE 2021 instances.

mod common;

use common::{Sandbox, shared_rows};

fn edits(sandbox: &Sandbox, file: &str, flags: &str) -> u64 {
    sandbox.remove("job");
    sandbox.succeed(&format!("fastfp run data/{file} --out job {flags}"));
    sandbox.summary("job")["edits"].as_u64().unwrap()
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
