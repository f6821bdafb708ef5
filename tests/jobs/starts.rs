//! Several starts are combined region by region.

use crate::common::Sandbox;
use crate::nights::{self, quality, searching, stop};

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
