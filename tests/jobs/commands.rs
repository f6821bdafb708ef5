//! The commands around a run.

use crate::common::{Sandbox, files_in};

fn value_of<'a>(text: &'a str, name: &str) -> &'a str {
    text.lines().find_map(|line| line.strip_prefix(name)).unwrap_or_else(|| panic!("{text}")).trim()
}

#[test]
fn a_plan_counts_the_graph_and_writes_nothing() {
    let sandbox = Sandbox::new();
    let plan = sandbox.succeed("fastfp plan karate.txt").printing("The job fits.").stdout;
    assert_eq!(value_of(&plan, "graph"), "about 34 nodes, at most 78 edges");
    assert_eq!(value_of(&plan, "memory floor"), "33 MiB");
    sandbox
        .run("fastfp plan karate.txt --memory 8MiB")
        .with_status(2)
        .printing("use --memory 33MiB");
    assert_eq!(files_in(&sandbox.path(".")).len(), 1);

    sandbox.succeed("fastfp run karate.txt");
    let plan = sandbox.succeed("fastfp plan karate.txt --spill full").stdout;
    assert_eq!(value_of(&plan, "graph"), "34 nodes, 78 edges");
}

#[test]
fn a_sweep_shares_one_store_and_does_only_new_thresholds() {
    let sandbox = Sandbox::new();
    sandbox.run("fastfp sweep karate.txt").with_status(2).saying("--thresholds");
    sandbox.succeed("fastfp sweep karate.txt --thresholds 3 --out job");
    let ran =
        sandbox.succeed("fastfp sweep karate.txt --thresholds 8,3 --out job").printing("0.9055");
    assert_eq!(ran.stages_done(), ["peel", "merge"]);
    let table = sandbox.read("job/sweep.tsv");
    let rows: Vec<Vec<_>> =
        table.lines().skip(1).map(|row| row.split('\t').take(2).collect()).collect();
    assert_eq!(rows, [["3", "180"], ["8", "53"]]);
    assert!(sandbox.read("job/sweep.html").contains("<svg"));
    sandbox.run("fastfp run job/job.toml").with_status(2).saying("`fastfp sweep job/job.toml`");
    sandbox.run("fastfp export job csv").with_status(2).saying("holds a sweep");
    sandbox.succeed("fastfp sweep job/job.toml").saying("nothing to do");
    sandbox.succeed("fastfp verify job").printing("sweep's results are sound");
    sandbox.run("fastfp run karate.txt --out job").with_status(2).saying("holds a sweep");
}

#[test]
fn status_and_verify_refuse_other_folders() {
    for command in ["status", "verify"] {
        Sandbox::new()
            .run(&format!("fastfp {command} ."))
            .with_status(2)
            .saying("not a job's folder");
    }
}

#[test]
fn help_completions_and_man_pages_cover_every_command() {
    let sandbox = Sandbox::new();
    sandbox.succeed("fastfp man man");
    for program in ["fastfp", "fastfp-prep", "fastfp-gen"] {
        sandbox.succeed(&format!("{program} --help")).printing("Example");
        sandbox
            .succeed(&format!("fastfp completions zsh {program}"))
            .printing(&format!("#compdef {program}"));
        assert!(sandbox.read(&format!("man/{program}.1")).contains(".TH"));
    }
    sandbox.succeed("fastfp completions bash").printing("--common-neighbours").printing("fpgreed");
    let help = sandbox.succeed("fastfp --help").stdout;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line.split_whitespace().next().filter(|_| !line.starts_with("   ")))
        .collect();
    assert!(commands.contains(&"sweep"));
    for command in commands.into_iter().filter(|&command| command != "help") {
        sandbox.succeed(&format!("fastfp {command} --help")).printing("Example");
        assert!(sandbox.path(&format!("man/fastfp-{command}.1")).exists());
    }
}

#[test]
fn a_plan_counts_each_threads_checkpoints_under_a_time_limit() {
    let sandbox = Sandbox::new();
    let disk = |flags: &str| {
        let plan = sandbox.succeed(&format!("fastfp plan karate.txt --memory 1GiB {flags}")).stdout;
        value_of(&plan, "disk needed").to_owned()
    };
    assert_eq!(disk("--threads 64"), disk("--threads 1 --time-limit 1h"));
    assert_ne!(disk("--threads 64"), disk("--threads 64 --time-limit 1h"));
}
