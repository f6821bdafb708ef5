//! What a run writes, and what it refuses.

use std::io::Write;

use serde_json::Value;

use crate::common::{Random, Sandbox, files_in, social_graph};

#[test]
fn fastfp_on_karate_gives_the_papers_figure_and_every_output() {
    let sandbox = Sandbox::new();
    sandbox
        .succeed("fastfp run karate.txt --algorithm fastfp")
        .printing("0.6791")
        .printing("singletons");
    let summary = sandbox.summary("out/karate");
    for (field, value) in [("nodes", 34), ("edges", 78), ("communities", 7), ("edits", 180)] {
        assert_eq!(summary[field], value, "{field}");
    }
    assert_eq!(summary.get("lower_bound"), Some(&Value::Null));
    assert!(summary["peak_memory_bytes"].as_u64().unwrap() > 1 << 20);
    let stages = summary["stages"].as_array().unwrap();
    let names: Vec<_> = stages.iter().map(|stage| stage["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["prepare", "triangles", "weights", "peel", "merge", "report"]);
    assert!(
        stages.iter().all(|stage| stage["bytes_read"].is_u64() && stage["bytes_spilled"].is_u64())
    );
    assert_eq!(stages[4]["edits"], 180);

    let communities = sandbox.communities("out/karate");
    assert!(
        communities.starts_with("node\tcommunity\n0\t0\n") && communities.lines().count() == 35
    );
    assert!(sandbox.read("out/karate/report.html").contains("<svg"));
    assert!(sandbox.read("out/karate/run.log").contains("merge: done"));
    let left = files_in(&sandbox.path("out/karate/work"));
    assert!(left.iter().all(|file| file.parent().unwrap().ends_with("work")), "{left:?}");
}

#[test]
fn line_order_direction_budget_and_threads_change_nothing() {
    let (sandbox, text, mut random) = (Sandbox::new(), social_graph(3000), Random::new(1));
    let mut lines: Vec<_> = text.lines().map(|line| line.split_once('\t').unwrap()).collect();
    lines.sort_by_cached_key(|_| random.below(u64::MAX));
    sandbox.write("a.txt", &text);
    sandbox.write("b.txt", lines.iter().map(|(u, v)| format!("{v} {u}\n")).collect::<String>());
    for algorithm in ["fastfp", "fpgreed", "refined"] {
        let run = format!("fastfp run --algorithm {algorithm}");
        sandbox.succeed(&format!("{run} a.txt --out a --threads 1"));
        sandbox
            .succeed(&format!("{run} b.txt --out b --threads 64 --memory 33MiB"))
            .saying("only 4 threads");
        assert!(sandbox.communities("a") == sandbox.communities("b"), "{algorithm}");
    }
}

#[test]
fn bad_input_gives_status_2_and_no_store() {
    let sandbox = Sandbox::new();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(social_graph(1000).as_bytes()).unwrap();
    let gzip = gzip.finish().unwrap();
    sandbox.write("cut.gz", &gzip[..gzip.len() / 2]);
    sandbox.write("empty.txt", "");
    sandbox.write("short.txt", "1 2\n2 3\n4\n5 6\n");
    for (file, place) in
        [("cut.gz", ", line "), ("empty.txt", ""), ("short.txt", ", line 3"), ("absent.txt", "")]
    {
        let named = format!("{file}{place}");
        sandbox.run(&format!("fastfp run {file} --out job")).with_status(2).saying(&named);
        sandbox.run(&format!("fastfp-prep {file} --out store")).with_status(2).saying(&named);
        assert!(!sandbox.path("job/graph").exists() && !sandbox.path("store").exists(), "{file}");
    }
}

#[test]
fn graphs_without_edges_have_a_result() {
    let sandbox = Sandbox::new();
    sandbox.write("loop.txt", "a a\n");
    sandbox.write("loops.txt", "1 1\n2 2\n");
    for flags in ["--bound", "--algorithm fpgreed", "--spill full --export threshold-graph"] {
        sandbox.succeed(&format!("fastfp run loop.txt {flags}"));
        assert_eq!(sandbox.communities("out/loop"), "node\tcommunity\na\t0\n");
        assert_eq!(sandbox.summary("out/loop")["fp"], Value::Null);
        sandbox.succeed(&format!("fastfp run loops.txt {flags}"));
        assert_eq!(sandbox.summary("out/loops")["fp"], 1.0);
    }
}

#[test]
fn a_budget_below_the_floor_is_refused_with_one_that_does() {
    let sandbox = Sandbox::new();
    sandbox.write("path.txt", (0..100_000).map(|u| format!("{u} {}\n", u + 1)).collect::<String>());
    sandbox
        .run("fastfp run path.txt --memory 1MiB")
        .with_status(2)
        .saying("32 MiB plus 32 bytes a node");
    sandbox.run("fastfp run path.txt --memory 33MiB").with_status(2).saying("--memory 36MiB");
    sandbox.succeed("fastfp run path.txt --memory 36MiB --algorithm fastfp");
    sandbox.run("fastfp run out/path/graph --memory 33MiB").with_status(2).saying("--memory 36MiB");
}

#[test]
fn the_default_budget_heeds_the_scheduler() {
    let sandbox = Sandbox::new();
    let ran = sandbox
        .command("fastfp plan karate.txt")
        .env("SLURM_MEM_PER_NODE", "100")
        .output()
        .unwrap();
    assert!(
        String::from_utf8_lossy(&ran.stdout).contains("75.0 MiB (three quarters of the scheduler")
    );
}

#[test]
fn a_job_file_is_relative_to_itself_and_flags_override_it() {
    let sandbox = Sandbox::new();
    let text = "\u{feff}input = '../karate.txt'\r\nout = 'né'\r\nalgorithm = 'fastfp'\r\nthreshold = 8\r\n";
    sandbox
        .write("jobs/a.toml", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    sandbox.succeed("fastfp run jobs/a.toml");
    assert_eq!(sandbox.summary("jobs/né")["edits"], 53);
    sandbox.succeed("fastfp run jobs/a.toml --threshold 3 --common-neighbours input");
    assert_eq!(sandbox.summary("jobs/né")["edits"], 92);
    sandbox.succeed("fastfp run jobs/né/job.toml --out again");
    assert_eq!(sandbox.communities("again"), sandbox.communities("jobs/né"));

    sandbox.write("bad.toml", "input = 'karate.txt'\n\nefort = 2\n");
    sandbox
        .run("fastfp run bad.toml")
        .with_status(2)
        .saying("bad.toml, line 3: unknown key `efort`");
    sandbox.run("fastfp run karate.txt --time-limit 5M").with_status(2).saying("minutes or months");
}

#[test]
fn the_kept_threshold_graph_is_what_gets_exported() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp run karate.txt --out pruned --export threshold-graph");
    let expected = sandbox.read("pruned/threshold-graph.csv");
    assert_eq!(expected.lines().count(), 1 + 174);

    sandbox.succeed("fastfp run karate.txt --out full --spill full --export threshold-graph");
    assert_eq!(sandbox.read("full/threshold-graph.csv"), expected);
    sandbox.succeed("fastfp verify full");
    // Export would not notice this if it computed the pairs afresh.
    let files = files_in(&sandbox.path("full/work"));
    let spill = files.iter().find(|file| file.to_string_lossy().contains("spill-")).unwrap();
    std::fs::write(spill, "").unwrap();
    sandbox.run("fastfp export full threshold-graph").with_status(1).saying("damaged");
}
