//! A long search is never out of reach, and never thrown away.

use std::time::Duration;

use serde_json::Value;

use crate::common::{Random, Running, Sandbox, files_in, social_graph};
use crate::signals::{wait_until, wait_until_refining};

const RUN: &str = "fastfp run g.txt --out job --threads 1 --checkpoint-every 20ms";

pub fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("g.txt", social_graph(1500));
    sandbox
}

pub fn json(sandbox: &Sandbox, line: &str) -> Value {
    serde_json::from_str(&sandbox.succeed(&format!("fastfp {line} --json")).stdout).unwrap()
}

pub fn quality(sandbox: &Sandbox, arguments: &str) -> f64 {
    json(sandbox, &format!("score {arguments}"))["quality"].as_f64().unwrap()
}

/// A search of an hour in `job`, once it has two checkpoints and has beaten singletons.
pub fn searching(sandbox: &Sandbox, flags: &str) -> Running {
    let job = sandbox.spawn(&format!("{RUN} --time-limit 1h {flags}"));
    wait_until_refining(sandbox);
    wait_until(|| {
        let has_two = |file: &std::path::PathBuf| {
            file.ends_with("checkpoint-before.ffp") && file.to_string_lossy().contains("refine-")
        };
        files_in(&sandbox.path("job/work")).iter().any(has_two) && quality(sandbox, "job") > 0.0
    });
    job
}

pub fn stop(mut job: Running) {
    job.signal(libc::SIGTERM);
    job.wait().with_status(143);
}

fn refinement(sandbox: &Sandbox) -> Value {
    let summary = sandbox.summary("job");
    let stages = summary["stages"].as_array().unwrap();
    stages.iter().find(|stage| stage["name"] == "refine").unwrap().clone()
}

#[test]
fn the_best_so_far_can_be_had_while_running_and_once_stopped() {
    let sandbox = sandbox();
    let job = searching(&sandbox, "");
    sandbox.run("fastfp export job csv").with_status(2).saying("--partial");
    sandbox.succeed("fastfp export job --partial csv").saying("partition is partial");
    let running = quality(&sandbox, "job job/exports/membership.csv");
    let status = json(&sandbox, "status job/job.toml");
    assert_eq!((&status["state"], &status["stage"]), (&"running".into(), &"refine".into()));
    stop(job);

    let work =
        || Vec::from_iter(files_in(&sandbox.path("job/work")).iter().flat_map(std::fs::read));
    let before = work();
    sandbox.succeed("fastfp score job").printing("partial result").saying("last checkpoint");
    sandbox.succeed("fastfp export job --partial csv");
    let stopped = json(&sandbox, "score job");
    assert_eq!(stopped["partial"], true);
    assert_eq!(stopped["quality"], quality(&sandbox, "job job/exports/membership.csv"));
    assert!(stopped["quality"].as_f64().unwrap() >= running && work() == before);
    sandbox.succeed("fastfp status job").printing("--partial");

    // A limit that is spent wraps it up.
    sandbox.succeed(&format!("{RUN} --time-limit 1ms")).saying("refine: resuming");
    let finished = json(&sandbox, "score job");
    assert!(finished["quality"].as_f64() >= stopped["quality"].as_f64());
    assert_eq!(finished["partial"], false);
    assert_eq!(finished["edits"], sandbox.summary("job")["edits"]);
    assert_eq!(json(&sandbox, "status job")["edits"], finished["edits"]);
    assert_eq!(sandbox.succeed("fastfp export job --partial csv --quiet").stderr, "");
}

#[test]
fn a_job_is_scored_by_its_own_objective_unless_told_otherwise() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp run karate.txt --out job --resolution 0.25 --effort 0.01");
    assert_eq!(sandbox.summary("job")["quality"], quality(&sandbox, "job"));
    for flags in ["--resolution 0.1", "--objective modularity"] {
        let of_file = quality(&sandbox, &format!("karate.txt job/communities.tsv {flags}"));
        assert_eq!(quality(&sandbox, &format!("job {flags}")), of_file);
    }
    sandbox.run("fastfp score karate.txt").with_status(2).saying("give a partition");
}

#[test]
fn a_time_limit_is_a_total() {
    let sandbox = sandbox();
    sandbox.succeed(&format!("{RUN} --time-limit 300ms"));
    let first = refinement(&sandbox);
    for limit in ["300ms", "100ms"] {
        sandbox.succeed(&format!("{RUN} --time-limit {limit}")).saying("nothing to do");
    }
    let longer = first["seconds"].as_f64().unwrap().max(0.3) + 0.2;
    let ran = sandbox.succeed(&format!("{RUN} --time-limit {:.0}ms", 1000.0 * longer));
    assert_eq!(ran.saying("refine: going on from its best").stages_done(), ["refine", "report"]);
    let second = refinement(&sandbox);
    assert!(second["seconds"].as_f64() > first["seconds"].as_f64());
    assert!(second["quality"].as_f64() >= first["quality"].as_f64());

    // Meanwhile the last result is still handed over, as what it is.
    let job = searching(&sandbox, "");
    sandbox.succeed("fastfp export job csv").saying("older run");
    stop(job);
    assert!(Some(quality(&sandbox, "job")) >= second["quality"].as_f64());
}

/// The command between backticks that follows `cue` in a log.
fn command_after<'a>(log: &'a str, cue: &str) -> &'a str {
    log.split_once(cue).unwrap_or_else(|| panic!("{log}")).1.split('`').nth(1).unwrap()
}

#[test]
fn a_better_result_that_is_replaced_can_be_had_back_however_much_follows() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp run karate.txt --out job --effort 0.01");
    let better = sandbox.communities("job");
    let log = sandbox.succeed("fastfp run karate.txt --out job --algorithm fastfp --quiet").stderr;
    for seed in 1..=4 {
        let run = format!("fastfp run karate.txt --out job --effort 0.05 --seed {seed}");
        assert!(
            !sandbox
                .succeed(&format!("{run} --resolution 0.{}", seed + 5))
                .stderr
                .contains("better")
        );
    }
    let back = sandbox.succeed(command_after(&log, "replaces a better one"));
    assert_eq!((back.stages_done(), sandbox.communities("job")), (vec!["report"], better));
}

#[test]
fn a_better_result_whose_stage_is_lost_is_kept_as_a_file() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp run karate.txt --out job --effort 0.01");
    let (better, files) = (sandbox.communities("job"), files_in(&sandbox.path("job/work")));
    let result = files.iter().find(|file| file.to_string_lossy().contains("refine-")).unwrap();
    std::fs::write(result, "").unwrap();
    sandbox.succeed("fastfp run karate.txt --out job --algorithm fastfp").saying("a better one");
    assert_eq!(sandbox.read("job/communities-1.tsv"), better);
}

#[test]
fn a_stopped_search_that_other_settings_pass_over_is_named() {
    let sandbox = sandbox();
    stop(searching(&sandbox, ""));
    let night = quality(&sandbox, "job");
    let log = sandbox.succeed(&format!("{RUN} --effort 0.001")).stderr;
    let back = command_after(&log, "the one that was stopped");
    sandbox.succeed(&format!("{back} --time-limit 1ms")).saying("refine: resuming");
    assert!(quality(&sandbox, "job") >= night);
}

#[test]
fn an_effort_on_the_command_line_overrides_a_job_files_limit() {
    let sandbox = Sandbox::new();
    sandbox.write("night.toml", "input = 'karate.txt'\ntime-limit = '2s'\neffort = 2\n");
    sandbox.run("fastfp status night.toml").with_status(2).saying("has not been run yet");
    let ran = sandbox.succeed("fastfp run night.toml --effort 0.01");
    assert!(ran.stdout.ends_with("out/night/report.html\n") && !ran.stderr.contains("warning"));
    assert!(!sandbox.read("out/night/job.toml").contains("time-limit"));
    sandbox.succeed("fastfp status night.toml").printing("finished");
    sandbox.succeed("fastfp run night.toml --effort 0.01 --time-limit 1ms");
    assert!(sandbox.read("out/night/job.toml").contains("time-limit = \"1ms\""));
}

#[test]
fn the_results_are_there_while_the_bound_runs() {
    let sandbox = sandbox();
    let run = format!("{RUN} --algorithm fastfp --export csv --bound --effort");
    let job = sandbox.spawn(&format!("{run} 1000000"));
    wait_until(|| sandbox.run("fastfp status job --json").stdout.contains("\"stage\": \"bound\""));
    assert_eq!(sandbox.succeed("fastfp export job table --quiet").stderr, "");
    stop(job);
    let communities = sandbox.communities("job");
    assert_eq!(sandbox.summary("job")["lower_bound"], Value::Null);
    sandbox.succeed("fastfp status job").printing("stopped").printing("membership.csv");
    sandbox.succeed("fastfp verify job").printing("result is sound").printing("not finished");

    sandbox.succeed(&format!("{run} 0.01"));
    assert!(
        sandbox.summary("job")["lower_bound"].is_u64() && sandbox.communities("job") == communities
    );
    sandbox.succeed("fastfp status job").printing("finished");
}

#[test]
fn the_steps_of_a_stopped_sweep_can_be_had() {
    let sandbox = sandbox();
    let sweep = "fastfp sweep g.txt --out job --resolutions 0.1,0.5 --threads 1 --time-limit 1h";
    let job = sandbox.spawn(&format!("{sweep} --checkpoint-every 20ms"));
    wait_until(|| sandbox.run("fastfp score job --resolution 0.5").status == Some(0));
    stop(job);
    let export = "fastfp export job --partial csv --resolution 0.5";
    sandbox.succeed("fastfp status job").printing(export);
    sandbox.succeed(export).saying("is partial");
    sandbox.run("fastfp score job --resolution 0.1").with_status(2).saying("no such partition yet");
    sandbox.run("fastfp score job").with_status(2).saying("0.5, 0.1");
}

/// `FASTFP_TEST_KILLS` sets how many steps.
#[test]
fn quality_never_falls_over_stops_kills_changed_limits_and_partial_exports() {
    let steps = std::env::var("FASTFP_TEST_KILLS").map_or(16, |count| count.parse().unwrap());
    let (sandbox, mut random) = (sandbox(), Random::new(5));
    stop(searching(&sandbox, ""));
    let (mut highest, mut history) = (quality(&sandbox, "job"), Vec::new());
    for step in 0..steps {
        let limit =
            ["1h", "1h", "1ms", &format!("{}ms", 200 * step)][random.below(4) as usize].to_owned();
        let mut job = sandbox.spawn(&format!("{RUN} --time-limit {limit}"));
        std::thread::sleep(Duration::from_millis(random.below(300)));
        let mut seen = Vec::new();
        if random.below(2) == 0 {
            sandbox.succeed("fastfp export job --partial csv");
            seen.push(quality(&sandbox, "job job/exports/membership.csv"));
        }
        let signal = match random.below(3) {
            0 if limit != "1h" => None,
            0 | 1 => Some(libc::SIGKILL),
            _ => Some(libc::SIGTERM),
        };
        signal.inspect(|&signal| job.signal(signal));
        let ran = job.wait();
        assert!(
            matches!(ran.status, None | Some(0 | 143)) && !ran.stderr.contains("damaged"),
            "{ran:?}"
        );
        seen.push(quality(&sandbox, "job"));
        history.push((limit, signal, seen.clone()));
        for quality in seen {
            assert!(quality >= highest, "{quality} after {highest}: {history:?}");
            highest = quality;
        }
    }
    sandbox.succeed(&format!("{RUN} --time-limit 1ms"));
    assert!(quality(&sandbox, "job job/communities.tsv") >= highest);
    sandbox.succeed("fastfp verify job").printing("result is sound");
}
