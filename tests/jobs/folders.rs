//! Sharing folders with the user's files, and stores with other jobs.

use crate::common::{Sandbox, files_in};

#[test]
fn files_that_we_did_not_write_are_left_alone() {
    let sandbox = Sandbox::new();
    for name in ["communities.tsv", "run.log", "job.toml", "graph/edges.txt", "work/status.json"] {
        sandbox.remove("job");
        sandbox.write(&format!("job/{name}"), "mine");
        sandbox.run("fastfp run karate.txt --out job").with_status(2).saying("is not this job's");
        assert_eq!(files_in(&sandbox.path("job")), [sandbox.path("job").join(name)]);
        assert_eq!(sandbox.read(&format!("job/{name}")), "mine");
    }

    sandbox.succeed("fastfp run karate.txt --out .");
    let mine = ["notes.txt", "graph/notes.txt", "work/notes.txt", "membership.csv"];
    mine.iter().for_each(|name| sandbox.write(name, "mine"));
    sandbox
        .run("fastfp run karate.txt --out . --export csv")
        .with_status(2)
        .saying("membership.csv");
    sandbox.write("other.txt", "1 2\n");
    sandbox.succeed("fastfp run other.txt --out .");
    assert!(mine.iter().all(|name| sandbox.read(name) == "mine"));
}

#[test]
fn an_earlier_export_that_the_job_reads_is_kept() {
    for (export, arguments) in [
        ("job/membership.csv", "karate.txt --start job/membership.csv"),
        ("job/membership.csv", "karate.txt --nodes job/membership.csv"),
        ("job/subgraph-0.csv", "job/subgraph-0.csv"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.succeed("fastfp run karate.txt --out job --export csv,subgraph-0,table");
        let before = sandbox.read(export);
        let run = format!("fastfp run {arguments} --out job");
        sandbox.succeed(&run);
        assert_eq!(sandbox.read(export), before);
        assert!(!sandbox.path("job/community-table.csv").exists());
        sandbox.succeed(&run).saying("nothing to do");
    }
}

#[test]
fn the_users_own_job_file_may_lie_in_the_folder() {
    let sandbox = Sandbox::new();
    let text = "# mine\ninput = '../karate.txt'\nout = '.'\n";
    sandbox.write("job/job.toml", text);
    sandbox.succeed("fastfp run job/job.toml");
    sandbox.succeed("fastfp run job/job.toml --seed 2");
    sandbox.run("fastfp run karate.txt --out job").with_status(2).saying("job.toml");
    sandbox.remove("job/work");
    sandbox.run("fastfp run karate.txt --out job").with_status(2).saying("job.toml");
    assert_eq!(sandbox.read("job/job.toml"), text);
}

#[test]
fn jobs_share_a_store_without_changing_it() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp-prep karate.txt --out store").printing("bits per edge");
    sandbox.succeed("fastfp-prep karate.txt --out store").saying("already done");
    let contents = || {
        Vec::from_iter(
            files_in(&sandbox.path("store")).iter().map(|file| std::fs::read(file).unwrap()),
        )
    };
    let before = contents();
    let jobs = ["a", "b"].map(|out| sandbox.spawn(&format!("fastfp run store --out {out}")));
    for job in jobs {
        job.wait().with_status(0);
    }
    sandbox.succeed("fastfp run karate.txt --out c");
    assert_eq!(
        [sandbox.communities("a"), sandbox.communities("b")],
        ["c"; 2].map(|c| sandbox.communities(c))
    );
    assert!(contents() == before && !sandbox.path("a/graph").exists());
    sandbox.succeed("fastfp verify store").printing("34 nodes");

    sandbox.write("store/shard-00000.ffp", "");
    sandbox.run("fastfp verify store").with_status(1).saying("shard-00000.ffp is damaged");
    sandbox.run("fastfp run store --out a").with_status(1).saying("shard-00000.ffp is damaged");
    sandbox.succeed("fastfp-prep karate.txt --out store").saying("preparing the graph again");
    assert!(contents() == before);
}

#[test]
fn a_newer_format_is_refused_by_name_and_kept() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp run karate.txt --out job");
    for name in ["job/graph/store.ffp", "job/work/manifest.ffp"] {
        let mut bytes = std::fs::read(sandbox.path(name)).unwrap();
        bytes[10] = 9;
        let checksum = xxhash_rust::xxh3::xxh3_64(&bytes[..12]) as u32;
        bytes[12..16].copy_from_slice(&checksum.to_le_bytes());
        sandbox.write(name, &bytes);
        sandbox
            .run("fastfp run karate.txt --out job")
            .with_status(2)
            .saying(&format!("{name} has format version 9"));
        assert_eq!(std::fs::read(sandbox.path(name)).unwrap(), bytes);
    }
}

#[test]
fn a_refused_rerun_leaves_the_finished_job_as_it_was() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp run karate.txt --out job");
    let settings = sandbox.read("job/job.toml");
    sandbox.run("fastfp run karate.txt --out job --columns a,b").with_status(2);
    assert_eq!(sandbox.read("job/job.toml"), settings);
    sandbox.succeed("fastfp status job").printing("finished");
    sandbox.succeed("fastfp verify job");
}

#[test]
fn an_edited_job_file_is_kept() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp run karate.txt --out job");
    let edited = sandbox.read("job/job.toml") + "# my note\n";
    sandbox.write("job/job.toml", &edited);
    sandbox.succeed("fastfp run karate.txt --out job --seed 2").saying("job-1.toml");
    sandbox.succeed("fastfp run karate.txt --out job --seed 3");
    assert_eq!(sandbox.read("job/job-1.toml"), edited);
    assert!(!sandbox.path("job/job-2.toml").exists());
}

#[test]
fn a_refused_export_costs_no_other_output() {
    let sandbox = Sandbox::new();
    sandbox.run("fastfp run karate.txt --out job --export subgraph-99").with_status(2);
    assert_eq!(sandbox.summary("job")["nodes"], 34);
    assert!(sandbox.path("job/report.html").exists());
}

#[test]
fn a_job_folder_is_understood_and_tidied() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp run karate.txt --out job --export parquet");
    let score = sandbox.succeed("fastfp score job job/communities.tsv").stdout;
    assert_eq!(sandbox.succeed("fastfp score job job/membership.parquet").stdout, score);
    sandbox.run("fastfp run job").with_status(2).saying("job/job.toml");
    sandbox.write("job/work/.export-killed/spill", "");
    sandbox.succeed("fastfp export job csv");
    assert!(!sandbox.path("job/work/.export-killed").exists());
    sandbox.remove("job/work");
    sandbox.remove("job/graph");
    let log = sandbox.succeed("fastfp run job/job.toml").saying("job/communities.tsv").stderr;
    assert!(!log.contains("warning"), "{log}");
}
