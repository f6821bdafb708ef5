//! Whole jobs on the paper's graphs, against the exact results.

mod common;

use std::collections::HashMap;

use common::{Sandbox, shared_rows};
use sha2::{Digest, Sha256};

#[test]
#[ignore = "needs the shared data"]
fn fastfp_gives_the_exact_bytes() {
    let sandbox = Sandbox::with_shared_data();
    for row in shared_rows("fastfp.tsv") {
        sandbox.succeed(&format!(
            "fastfp run data/{} --out job --algorithm fastfp --threshold {} --common-neighbours {}",
            row["file"], row["threshold"], row["common_neighbours"]
        ));
        let summary = sandbox.summary("job");
        for field in ["edits", "communities"] {
            assert_eq!(summary[field].to_string(), row[field], "{row:?}");
        }
        let digest = Sha256::digest(sandbox.communities("job"));
        let start: String = digest[..8].iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(start, row["sha256_16"], "{row:?}");
    }
}

#[test]
#[ignore = "needs the shared data"]
fn a_full_spill_has_every_pair_and_gives_the_same_communities() {
    let sandbox = Sandbox::with_shared_data();
    for row in shared_rows("graphs.tsv").iter().filter(|row| row["file"].starts_with("paper/")) {
        let run = format!("fastfp run data/{} --algorithm fastfp", row["file"]);
        sandbox.succeed(&format!("{run} --out pruned"));
        sandbox.succeed(&format!("{run} --out full --spill full"));
        let summary = sandbox.summary("full");
        let weights =
            summary["stages"].as_array().unwrap().iter().find(|stage| stage["name"] == "weights");
        let found = [
            &summary["nodes"],
            &summary["edges"],
            &weights.unwrap()["pairs"],
            &weights.unwrap()["weight_sum"],
        ];
        let expected =
            ["nodes", "edges", "threshold_pairs", "weight_sum"].map(|name| row[name].clone());
        assert_eq!(found.map(ToString::to_string), expected, "{}", row["file"]);
        assert!(sandbox.communities("full") == sandbox.communities("pruned"), "{}", row["file"]);
        sandbox.remove("full");
    }
}

#[test]
#[ignore = "needs the shared data"]
fn the_bound_comes_close_to_the_best_known_edits() {
    let sandbox = Sandbox::with_shared_data();
    let share_of = |row: &HashMap<String, String>| {
        let file = &row["file"];
        sandbox.succeed(&format!("fastfp run data/{file} --out job --algorithm fpgreed --bound"));
        let bound = sandbox.summary("job")["lower_bound"].as_f64().unwrap();
        let share = bound / row["best_known_edits"].parse::<f64>().unwrap();
        assert!((0.8..=1.0).contains(&share), "{file}: {share}");
        share
    };
    let mut shares: Vec<f64> = shared_rows("graphs.tsv").iter().map(share_of).collect();
    shares.sort_by(f64::total_cmp);
    assert!(shares[shares.len() / 2] >= 0.96, "{shares:?}");
}
