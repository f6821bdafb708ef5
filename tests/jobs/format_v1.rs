//! Folders that format version 1 wrote must always open.
//!
//! The fixture is never replaced. It was written by this test, which a later version can copy:
//!
//! ```text
//! cargo test --test jobs -- --ignored write_format_v1
//! ```

use std::fs;
use std::path::PathBuf;

use crate::common::{Sandbox, copy_folder, files_in, project};
use crate::failures::{RUN, fail_at, for_each_failure};

fn fixture() -> PathBuf {
    project().join("tests/fixtures/format-v1")
}

fn sandbox_with(job: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    copy_folder(&fixture().join(job), &sandbox.path("."));
    sandbox
}

#[test]
fn a_store_and_a_finished_job_open() {
    let sandbox = sandbox_with("finished");
    sandbox.succeed("fastfp verify .").printing("result is sound");
    sandbox.succeed("fastfp status .").printing("finished");
    let ran = sandbox.succeed("fastfp run job.toml").saying("nothing to do");
    assert_unchanged(&sandbox, "finished");
    sandbox.succeed("fastfp run graph --out job --algorithm fastfp");
    assert_eq!(sandbox.summary("job")["edits"], 180);

    // The notice comes just if the search has a later revision, and what it says works.
    let redone = sandbox.succeed("fastfp run job.toml --out again");
    assert!(redone.stages_done().contains(&"refine"));
    let is_revised = !sandbox.path("again/work/refine-e5ac12c6500fafb4.ffp").exists();
    assert_eq!(ran.stderr.contains("refine: that is an earlier release's result"), is_revised);
}

fn assert_unchanged(sandbox: &Sandbox, job: &str) {
    for name in ["communities.tsv", "summary.json", "report.html"] {
        assert!(sandbox.read(name) == fs::read_to_string(fixture().join(job).join(name)).unwrap());
    }
}

fn seconds_of_refine(sandbox: &Sandbox) -> f64 {
    sandbox.summary(".")["stages"][1]["seconds"].as_f64().unwrap()
}

/// Release 0.1.0 wrote these two with `--start singletons`, under limits of 200ms and 8h.
#[test]
fn searches_under_a_time_limit_go_on_under_another() {
    let run = "fastfp run karate.txt --out . --start singletons --time-limit";
    let finished = sandbox_with("../format-v1-timed/finished");
    for limit in ["200ms", "50ms", "10ms"] {
        finished.succeed(&format!("{run} {limit}")).saying("nothing to do");
    }
    assert_unchanged(&finished, "../format-v1-timed/finished");
    finished.succeed(&format!("{run} 400ms")).saying("refine: going on from its best after 0.2");
    finished.succeed("fastfp verify .");

    // It was stopped after a second and a half.
    let stopped = sandbox_with("../format-v1-timed/stopped");
    stopped.succeed("fastfp score .").saying("last checkpoint of refine");
    stopped.succeed(&format!("{run} 1ms")).saying("refine: resuming");
    assert!(seconds_of_refine(&stopped) > 1.0);
    assert_eq!(stopped.summary(".")["edits"], 50);
    stopped.succeed(&format!("{run} 1s")).saying("nothing to do");
}

#[test]
fn a_stopped_search_that_other_settings_pass_over_is_kept() {
    let sandbox = sandbox_with("../format-v1-timed/stopped");
    sandbox.succeed("fastfp status .").printing("--partial");
    sandbox.succeed("fastfp run job.toml --effort 0.01").saying("job-1.toml` resumes it");
    sandbox.succeed("fastfp run job-1.toml --time-limit 1ms").saying("refine: resuming");
    assert!(seconds_of_refine(&sandbox) > 1.0);
}

#[test]
fn each_stage_resumes_from_its_checkpoint() {
    let sandbox = sandbox_with("stopped");
    let ran = sandbox.succeed(&format!("{RUN} --out ."));
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    ["prepare", "peel", "refine", "bound"]
        .iter()
        .fold(ran, |ran, stage| ran.saying(&format!("{stage}: resuming")));
    sandbox.succeed("fastfp verify .").printing("result is sound");
    assert_eq!(sandbox.summary(".")["stages"][4]["edits"], 180);
}

#[test]
#[ignore = "writes the fixture, when it is named"]
fn write_format_v1() {
    // Running all ignored tests is no request for this one.
    if !std::env::args().any(|argument| argument == "write_format_v1") {
        return;
    }
    assert!(!fixture().exists(), "a released fixture must stay as it is");
    // With the input inside the folder, no file holds a path of this machine.
    let finished = Sandbox::new();
    finished.succeed(&format!("{RUN} --out . --memory 64MiB"));
    fs::remove_file(finished.path("run.log")).unwrap();
    copy_folder(&finished.path("."), &fixture().join("finished"));

    // One folder gets the first checkpoint of every stage.
    let (sandbox, stopped) = (Sandbox::new(), fixture().join("stopped"));
    for_each_failure(&sandbox, RUN, |_| {
        for file in files_in(&sandbox.path("job/work"))
            .iter()
            .filter(|file| file.ends_with("checkpoint.ffp"))
        {
            let scratch = file.parent().unwrap();
            let kept = stopped.join("work").join(scratch.file_name().unwrap());
            if !kept.exists() {
                copy_folder(scratch, &kept);
            }
        }
    });
    let started = Sandbox::new();
    let has_manifest = |point| {
        fail_at(&started, &format!("{RUN} --out ."), point);
        started.path("work/manifest.ffp").exists()
    };
    assert!((1..20).any(has_manifest));
    for name in ["work/manifest.ffp", "karate.txt"] {
        fs::copy(started.path(name), stopped.join(name)).unwrap();
    }
}
