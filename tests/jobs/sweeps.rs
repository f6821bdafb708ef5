//! Sweeps over resolutions.

use std::collections::HashMap;

use serde_json::Value;

use crate::common::Sandbox;
use crate::weights::signed_graph;

fn rows(sandbox: &Sandbox, job: &str) -> Vec<HashMap<String, String>> {
    let text = sandbox.read(&format!("{job}/sweep.tsv"));
    let mut lines = text.lines().map(|line| line.split('\t').map(String::from));
    let names = lines.next().unwrap();
    lines.map(|cells| names.clone().zip(cells).collect()).collect()
}

fn column(sandbox: &Sandbox, job: &str, name: &str) -> Vec<String> {
    rows(sandbox, job).iter().map(|row| row[name].clone()).collect()
}

/// Exports a step, and returns the file's path.
fn export(sandbox: &Sandbox, resolution: &str) -> String {
    sandbox
        .succeed(&format!("fastfp export job --resolution {resolution} csv"))
        .stdout
        .trim()
        .into()
}

/// Eight cliques of five in a ring, and those cliques as `truth.csv`.
fn ring() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ring.txt", sandbox.succeed("fastfp-gen ring --cliques 8 --size 5").stdout);
    let truth: String = (0..40).map(|node| format!("{node},c{}\n", node / 5)).collect();
    sandbox.write("truth.csv", format!("node,community\n{truth}"));
    sandbox
}

#[test]
fn planted_communities_are_a_plateau_and_match_the_truth() {
    let sandbox = ring();
    let sweep = "fastfp sweep ring.txt --resolutions 0.1,0.8,0.00001,0.3 --effort 0.2 --out job";
    let ran = sandbox.succeed(sweep).printing("Suggested resolution: 0.3.");
    ran.printing("hardly change from 0.8 down to 0.1").saying("job/sweep.html");
    assert_eq!(column(&sandbox, "job", "resolution"), ["0.8", "0.3", "0.1", "0.00001"]);
    assert_eq!(column(&sandbox, "job", "median_size"), ["5", "5", "5", "40"]);
    assert_eq!(column(&sandbox, "job", "previous_ari"), ["", "1", "1", "0"]);

    // A truth changes the outputs, and no search.
    let ran =
        sandbox.succeed(&format!("{sweep} --truth truth.csv")).printing("matches the truth best");
    assert!(!ran.stages_done().contains(&"refine"), "{}", ran.stderr);
    assert_eq!(column(&sandbox, "job", "truth_nmi"), ["1", "1", "1", "0"]);
    assert!(sandbox.read("job/sweep.html").contains("Against the truth"));
    sandbox.succeed("fastfp sweep job/job.toml").saying("nothing to do").printing("pair F1");
    sandbox.succeed("fastfp verify job");
}

#[test]
fn each_step_exports_the_partition_that_its_row_describes() {
    let sandbox = Sandbox::new();
    sandbox.write("signed.csv", signed_graph(60));
    for (graph, resolutions) in [
        ("karate.txt", "0.5,0.2,0.05"),
        ("karate.txt --objective modularity", "3,1,0.5"),
        ("signed.csv --weights auto", "20,5,0"),
    ] {
        sandbox.remove("job");
        sandbox.succeed(&format!(
            "fastfp sweep {graph} --resolutions {resolutions} --effort 0.1 --out job"
        ));
        let mut before: Option<String> = None;
        for row in rows(&sandbox, "job") {
            let (resolution, file) = (&row["resolution"], export(&sandbox, &row["resolution"]));
            let score = |file: &str, flags: &str| -> Value {
                let line =
                    format!("fastfp score {graph} {file} --resolution {resolution} --json {flags}");
                serde_json::from_str(&sandbox.succeed(&line).stdout).unwrap()
            };
            let own = score(&file, &format!("--truth {}", before.as_ref().unwrap_or(&file)));
            let is_in_row = |name: &str, value: &Value| {
                (row[name].parse::<f64>().unwrap() - value.as_f64().unwrap()).abs() < 1e-9
            };
            assert!(
                ["quality", "communities", "edits"].iter().all(|name| is_in_row(name, &own[name]))
            );
            if let Some(before) = before.replace(file) {
                assert!(is_in_row("previous_ari", &own["truth"]["ari"]), "{graph} at {resolution}");
                assert!(own["quality"].as_f64() >= score(&before, "")["quality"].as_f64());
            }
        }
    }
    for flags in ["", "--resolution 7"] {
        sandbox.run(&format!("fastfp export job csv {flags}")).with_status(2).saying("20, 5, 0");
    }
}

#[test]
fn the_first_step_is_a_run_and_lower_resolutions_are_added_to_it() {
    let sandbox = Sandbox::new();
    sandbox
        .write("s.toml", "input = 'karate.txt'\nout = 'job'\nresolutions = [0.3]\neffort = 0.1\n");
    sandbox.succeed("fastfp sweep s.toml");
    let ran = sandbox.succeed("fastfp sweep s.toml --resolutions 0.3,0.1");
    assert_eq!(ran.stages_done(), ["refine"]);
    sandbox.succeed("fastfp run karate.txt --resolution 0.3 --effort 0.1 --export csv --out run");
    assert_eq!(sandbox.read(&export(&sandbox, "0.3")), sandbox.read("run/membership.csv"));
    sandbox.run("fastfp run s.toml").with_status(2).saying("`fastfp sweep s.toml`");
    sandbox.run("fastfp export run csv --resolution 0.1").with_status(2).saying("0.3");
}

#[cfg(debug_assertions)]
#[test]
fn a_sweep_resumes_from_every_failed_commit_point() {
    const SWEEP: &str = "fastfp sweep ring.txt --resolutions 0.5,0.01 --truth truth.csv \
                         --start singletons --effort 0.01 --threads 1";
    let sandbox = ring();
    let figures =
        |job| ["quality", "previous_nmi", "truth_f1"].map(|name| column(&sandbox, job, name));
    sandbox.succeed(&format!("{SWEEP} --out whole"));
    crate::failures::for_each_failure(&sandbox, SWEEP, |point| {
        sandbox.succeed(&format!("{SWEEP} --out job"));
        assert_eq!(figures("job"), figures("whole"), "point {point}");
    });
}

#[test]
fn what_cannot_work_is_refused_before_the_search() {
    let sandbox = ring();
    sandbox.write("strangers.csv", "node,community\nx,1\ny,1\n");
    for (flags, message) in [
        ("--resolutions 0.5,2", "above 0 and below 1"),
        ("--resolutions 0.5,low", "bad value"),
        ("--resolutions 0.5 --thresholds 3", "not both"),
        ("--resolutions 0.5 --truth nowhere.csv", "cannot read the truth"),
        ("--resolutions 0.5 --truth strangers.csv", "strangers.csv"),
    ] {
        let ran =
            sandbox.run(&format!("fastfp sweep ring.txt {flags}")).with_status(2).saying(message);
        assert!(ran.stages_done().iter().all(|stage| *stage == "prepare"), "{}", ran.stderr);
    }
}
