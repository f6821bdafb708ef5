//! Running again redoes just what depends on a change.

use std::fs::{self, File};

use crate::common::{Ran, Running, Sandbox};

#[test]
fn a_change_redoes_the_stages_that_depend_on_it_and_going_back_redoes_none() {
    let sandbox = Sandbox::new();
    let redoes = |flags: &str, stages: &[&str]| {
        let ran = sandbox.succeed(&format!("fastfp run karate.txt --out job {flags}"));
        assert_eq!(ran.stages_done(), stages, "{flags}");
    };
    let all = ["prepare", "triangles", "peel", "merge", "refine", "report"];
    redoes("", &all);
    let first = (sandbox.communities("job"), sandbox.read("job/summary.json"));
    redoes("--threads 1 --memory 40MiB --checkpoint-every 1s", &[]);
    assert_eq!(sandbox.read("job/summary.json"), first.1);
    redoes("--seed 1", &["refine", "report"]);
    redoes("--threshold 8", &["peel", "merge", "refine", "report"]);
    redoes("--spill full", &["peel", "report"]);
    redoes("--bound", &["report", "bound", "report"]);
    redoes("--algorithm fastfp", &["report"]);
    redoes("--export csv", &["report"]);
    assert!(sandbox.path("job/membership.csv").exists());
    redoes("", &["report"]);
    assert_eq!(sandbox.communities("job"), first.0);
    assert!(!sandbox.path("job/membership.csv").exists());

    sandbox.write("karate.txt", sandbox.read("karate.txt") + "1\t0\n");
    redoes("", &["prepare", "report"]);
    assert_eq!(sandbox.summary("job")["duplicate_edges"], 1);
    sandbox.write("karate.txt", sandbox.read("karate.txt") + "34\t0\n");
    redoes("", &all);
}

#[test]
fn a_start_file_is_known_by_its_content() {
    let sandbox = Sandbox::new();
    let run = "fastfp run karate.txt --start last.tsv";
    sandbox.run(run).with_status(2).saying("last.tsv");
    sandbox.write("last.tsv", "node\tcommunity\n0\t0\n1\t0\n99\t0\n");
    let first = sandbox.succeed(run).saying("warning");
    assert_eq!(first.stages_done(), ["prepare", "start", "refine", "report"]);
    assert_eq!(sandbox.summary("out/karate")["stages"][1]["edits"], 77);
    sandbox.succeed(run).saying("nothing to do");
    sandbox.write("last.tsv", sandbox.communities("out/karate"));
    assert_eq!(sandbox.succeed(run).stages_done(), ["start", "refine", "report"]);
}

#[test]
fn standard_input_is_read_again_and_an_empty_one_loses_nothing() {
    let sandbox = Sandbox::new();
    let piped = |file| -> Ran {
        let input = File::open(sandbox.path(file)).unwrap();
        Running::of(sandbox.command("fastfp run - --out job").stdin(input)).wait().with_status(0)
    };
    piped("karate.txt");
    assert_eq!(piped("karate.txt").stages_done(), ["prepare"]);
    sandbox.run("fastfp run - --out job").with_status(2);
    sandbox.succeed("fastfp run job/job.toml").saying("nothing to do");
    sandbox.write("other.txt", "1 2\n");
    piped("other.txt");
    assert_eq!(sandbox.summary("job")["nodes"], 2);
}

#[test]
fn a_job_moves_with_its_input_and_outlives_its_work_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("a/edges.txt", sandbox.read("karate.txt"));
    sandbox.succeed("fastfp run a/edges.txt --out a/job");
    let communities = sandbox.communities("a/job");
    fs::rename(sandbox.path("a"), sandbox.path("b")).unwrap();
    sandbox.succeed("fastfp verify b/job");
    sandbox.succeed("fastfp run b/edges.txt --out b/job").saying("nothing to do");
    sandbox.remove("b/job/work");
    sandbox.succeed("fastfp run b/edges.txt --out b/job").saying("prepare: already done");
    assert_eq!(sandbox.communities("b/job"), communities);
}
