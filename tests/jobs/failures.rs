//! Failed writes and damaged files.

use std::fs;

use crate::common::{Ran, Random, Running, Sandbox, files_in};

/// With a checkpoint at every chance.
pub const RUN: &str =
    "fastfp run karate.txt --bound --effort 0.01 --checkpoint-every 0s --threads 1";

/// Runs a job whose write, sync or rename with this number fails as on a full disk.
pub fn fail_at(sandbox: &Sandbox, line: &str, point: u64) -> Ran {
    Running::of(sandbox.command(line).env("FASTFP_FAIL_AT", point.to_string())).wait()
}

/// Calls `visit` on the `job` that each failed commit point leaves, and returns their number.
pub fn for_each_failure(sandbox: &Sandbox, run: &str, mut visit: impl FnMut(u64)) -> u64 {
    // The status file is only advice, so its three points may fail without failing the job.
    let (mut point, mut last_failed) = (0, 0);
    while point < last_failed + 4 {
        point += 1;
        sandbox.remove("job");
        let ran = fail_at(sandbox, &format!("{run} --out job"), point);
        if ran.status != Some(0) {
            ran.with_status(1).saying("make room");
            last_failed = point;
            visit(point);
        }
    }
    last_failed
}

fn resumes_from_every_failure(run: &str, output: &str) {
    let sandbox = Sandbox::new();
    sandbox.succeed(&format!("{run} --out whole"));
    let expected = sandbox.read(&format!("whole/{output}"));
    let points = for_each_failure(&sandbox, run, |point| {
        let ran = sandbox.succeed(&format!("{run} --out job").replace("every 0s", "every 1h"));
        assert!(!ran.stderr.contains("warning"), "point {point}: {}", ran.stderr);
        assert_eq!(sandbox.read(&format!("job/{output}")), expected, "point {point}");
        let names = |job| {
            let files = files_in(&sandbox.path(job));
            let names = files.iter().map(|file| file.file_name().unwrap().display().to_string());
            // A checkpoint ends a shard, so their number varies.
            Vec::from_iter(
                names.filter(|name| !(name.starts_with("shard-") && name.ends_with(".ffp"))),
            )
        };
        assert_eq!(names("job"), names("whole"), "point {point}");
    });
    assert!(points > 50, "only {points} commit points");
}

#[test]
fn a_refined_job_resumes_from_every_failed_commit_point() {
    resumes_from_every_failure(RUN, "communities.tsv");
}

#[test]
fn an_exporting_job_resumes_from_every_failed_commit_point() {
    let run = "fastfp run karate.txt --algorithm fastfp --spill full --export threshold-graph";
    resumes_from_every_failure(run, "threshold-graph.csv");
}

/// `FASTFP_TEST_CORRUPTIONS` sets how many.
#[test]
fn seeded_corruptions_are_found_and_end_in_the_same_bytes() {
    let wanted =
        std::env::var("FASTFP_TEST_CORRUPTIONS").map_or(40, |count| count.parse().unwrap());
    let (sandbox, mut random) = (Sandbox::new(), Random::new(11));
    let run = format!("{RUN} --spill full --out job");
    sandbox.succeed(&run);
    let expected = sandbox.communities("job");
    let points = (4..).map(|power| 1 << power).find(|&point| {
        sandbox.remove("job");
        fail_at(&sandbox, &run, point).status == Some(0)
    });

    let mut done = 0;
    while done < wanted {
        sandbox.remove("job");
        let finished = fail_at(&sandbox, &run, 1 + random.below(points.unwrap())).status == Some(0);
        let mut files = files_in(&sandbox.path("job"));
        files.retain(|file| {
            file.extension().is_some_and(|end| {
                end == "ffp" || finished && (end == "tsv" || end == "json" || end == "html")
            })
        });
        if files.is_empty() {
            continue;
        }
        let file = &files[random.below(files.len() as u64) as usize];
        let mut bytes = fs::read(file).unwrap();
        let (at, harm) = (random.below(bytes.len() as u64) as usize, random.below(5));
        match harm {
            0 => fs::remove_file(file).unwrap(),
            1 => fs::write(file, &bytes[..at]).unwrap(),
            _ => {
                bytes[at] ^= 1 << random.below(8);
                fs::write(file, bytes).unwrap();
            }
        }
        if finished && harm > 0 {
            let name = file.file_name().unwrap().to_string_lossy();
            sandbox.run("fastfp verify job").with_status(1).saying(&format!("{name} is damaged"));
        }
        sandbox.succeed(&run.replace("every 0s", "every 1h"));
        assert_eq!(
            sandbox.communities("job"),
            expected,
            "harm {harm} at {at} of {}",
            file.display()
        );
        sandbox.succeed("fastfp verify job").printing("result is sound");
        done += 1;
    }
}
