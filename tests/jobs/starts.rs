//! Several starts are combined region by region.

use crate::common::{Sandbox, files_in};
use crate::nights::{self, quality, searching, stop};
use crate::signals::wait_until;

fn start_stage(sandbox: &Sandbox, job: &str) -> serde_json::Value {
    sandbox.summary(job)["stages"][1].clone()
}

#[test]
fn each_region_comes_from_the_start_that_is_best_there() {
    let sandbox = Sandbox::new();
    sandbox.write("g.txt", "1 2\n2 3\n1 3\n4 5\n5 6\n4 6\n7 8\n8 9\n7 9\n");
    let partition = |together: u32| {
        let community = |node: u32| if (node - 1) / 3 == together { 0 } else { node };
        let rows = (1..=9).map(|node| format!("{node}\t{}\n", community(node)));
        format!("node\tcommunity\n{}", String::from_iter(rows))
    };
    for (at, name) in (0..).zip(["a.tsv", "b,c.tsv", "d.tsv"]) {
        sandbox.write(name, partition(at));
    }
    sandbox.succeed("fastfp run g.txt --out two --start a.tsv --start b,c.tsv");
    assert_eq!(start_stage(&sandbox, "two")["edits"], 3);
    sandbox.succeed("fastfp run two/job.toml").saying("nothing to do");
    sandbox.write("all.toml", "input = 'g.txt'\nstart = ['a.tsv', 'b,c.tsv', 'd.tsv']\n");
    sandbox.succeed("fastfp run all.toml");
    assert_eq!(start_stage(&sandbox, "out/all")["edits"], 0);
    sandbox.succeed("fastfp run all.toml --start d.tsv");
    assert_eq!(start_stage(&sandbox, "out/all")["edits"], 6);
    sandbox.run("fastfp run all.toml --start d.tsv --start absent").with_status(2).saying("absent");
}

#[test]
fn a_job_folder_gives_its_result_or_its_best_so_far() {
    let sandbox = nights::sandbox();
    stop(searching(&sandbox, ""));
    sandbox.succeed("fastfp run job/graph --out done --start singletons --effort 0.001 --seed 1");
    sandbox.remove("done/work");
    let best = quality(&sandbox, "job").max(quality(&sandbox, "g.txt done/communities.tsv"));
    let run = "fastfp run g.txt --out both --start job --start done --effort 0.001";
    sandbox.succeed(run).saying("job is not finished");
    assert!(start_stage(&sandbox, "both")["quality"].as_f64().unwrap() >= best);
    sandbox.succeed(run).saying("nothing to do");
    sandbox.run("fastfp run karate.txt --start job").with_status(2).saying("another graph");
}

/// Both starts cut a ring of cliques into arcs that are too long. The arcs are offset and so form one
/// region, in which combining can only choose between the two.
#[test]
fn starts_with_large_communities_are_recombined() {
    let sandbox = Sandbox::new();
    sandbox.write("g.txt", sandbox.succeed("fastfp-gen ring --cliques 60 --size 4").stdout);
    for (name, offset) in [("a.tsv", 0), ("b.tsv", 20)] {
        let rows = (0..240).map(|node| format!("{node}\t{}\n", (node + offset) % 240 / 40));
        sandbox.write(name, format!("node\tcommunity\n{}", String::from_iter(rows)));
    }
    let run = "fastfp run g.txt --objective modularity --start a.tsv --start b.tsv --effort 0.05";
    let ran = sandbox.succeed(&format!("{run} --out job"));
    assert_eq!(ran.stages_done(), ["prepare", "start", "recombine", "refine", "report"]);
    let reached = |at: usize| sandbox.summary("job")["stages"][at]["quality"].as_f64().unwrap();
    assert_eq!(reached(1), quality(&sandbox, "g.txt a.tsv --objective modularity"));
    assert!(reached(1) < reached(2) && reached(2) <= reached(3));
}

#[test]
fn recombining_resumes_to_the_same_bytes() {
    let sandbox = nights::sandbox();
    let run = "fastfp run g.txt --objective modularity --effort 0.05 --threads 1";
    for seed in [1, 2] {
        sandbox.succeed(&format!("{run} --seed {seed} --out {seed}"));
    }
    let run =
        "fastfp run g.txt --objective modularity --start 1 --start 2 --effort 0.05 --threads 1";
    sandbox.succeed(&format!("{run} --out whole"));
    let mut job = sandbox.spawn(&format!("{run} --out job --checkpoint-every 1ms"));
    let has_saved = |file: &std::path::PathBuf| {
        file.ends_with("checkpoint.ffp") && file.to_string_lossy().contains("recombine-")
    };
    let is_under_way = || files_in(&sandbox.path("job/work")).iter().any(has_saved);
    wait_until(|| is_under_way() || sandbox.path("job/summary.json").exists());
    job.signal(libc::SIGKILL);
    job.wait();
    let resumes = is_under_way();
    assert!(quality(&sandbox, "job") >= quality(&sandbox, "1").max(quality(&sandbox, "2")));
    let ran = sandbox.succeed(&format!("{run} --out job"));
    assert_eq!(ran.stderr.contains("recombine: resuming"), resumes);
    assert_eq!(sandbox.communities("job"), sandbox.communities("whole"));
}

#[test]
fn a_word_that_overrides_files_names_them() {
    let sandbox = Sandbox::new();
    sandbox.write("job.toml", "input = 'karate.txt'\nstart = 'night.tsv'\neffort = 0.01\n");
    let ran = sandbox.succeed("fastfp run job.toml --start singletons");
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    sandbox
        .succeed("fastfp run job.toml --start night.tsv --start fastfp")
        .saying("night.tsv is not");
}
