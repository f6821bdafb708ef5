//! A job comes through what happens to its files between two runs.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;

use crate::common::{Running, Sandbox, files_in};
use crate::nights::{self, quality, searching, stop};

#[test]
fn a_damaged_checkpoint_costs_only_the_work_since_the_one_before() {
    let sandbox = nights::sandbox();
    stop(searching(&sandbox, ""));
    let files = files_in(&sandbox.path("job/work"));
    let last = files.iter().find(|file| file.ends_with("checkpoint.ffp")).unwrap();
    let mut bytes = fs::read(last).unwrap();
    bytes[100] ^= 1;
    fs::write(last, bytes).unwrap();

    sandbox.run("fastfp verify job").with_status(1).saying("checkpoint.ffp is damaged");
    let before = quality(&sandbox, "job");
    let ran = sandbox.succeed("fastfp run job/job.toml --time-limit 1ms");
    let log = ran.saying("the checkpoint before the last is sound").stderr;
    assert_eq!(log.matches("refine: resuming").count(), 2, "{log}");
    assert!(quality(&sandbox, "job") >= before);
}

#[test]
fn the_store_stands_in_for_an_input_that_has_gone_and_for_no_other() {
    let sandbox = nights::sandbox();
    stop(searching(&sandbox, ""));
    fs::rename(sandbox.path("g.txt"), sandbox.path("moved.txt")).unwrap();
    for other in ["typo.txt", "g.txt --no-header"] {
        sandbox.run(&format!("fastfp run {other} --out job")).with_status(2).saying(".txt");
    }
    sandbox.succeed("fastfp plan job/job.toml").printing("1,50");
    let ran = sandbox.succeed("fastfp run g.txt --out job --time-limit 1ms");
    ran.saying("g.txt is no longer there").saying("refine: resuming");
    sandbox.succeed("fastfp run job/job.toml").saying("nothing to do");

    sandbox.write("job/graph/shard-00000.ffp", "");
    sandbox.run("fastfp run job/job.toml").with_status(2).saying("damaged").saying("g.txt");
}

#[test]
fn a_large_input_that_was_edited_with_its_size_and_time_kept_is_read_again() {
    let sandbox = Sandbox::new();
    let padding = format!("#{}\n", " ".repeat(1 << 16)).repeat(40);
    sandbox.write("g.txt", format!("1 2\n2 3\n{padding}1 2\n{padding}3 4\n"));
    let run = "fastfp run g.txt --out job --algorithm fastfp";
    sandbox.succeed(run);
    sandbox.succeed(run).saying("prepare: already done");

    let file = File::options().write(true).open(sandbox.path("g.txt")).unwrap();
    let modified = file.metadata().unwrap().modified().unwrap();
    file.write_all_at(b"1 9", 8 + padding.len() as u64).unwrap();
    file.set_modified(modified).unwrap();
    sandbox.succeed(run);
    assert_eq!(sandbox.summary("job")["nodes"], 5);
}

#[test]
fn a_lost_ledger_blocks_only_exports_that_were_changed() {
    let sandbox = Sandbox::new();
    let run = "fastfp run karate.txt --out job --effort 0.01 --export csv,table";
    let lose = || fs::remove_file(sandbox.path("job/.fastfp-exports")).unwrap();
    sandbox.succeed(run);
    lose();
    sandbox.succeed(run).saying("nothing to do");
    lose();
    sandbox.succeed(&format!("{run} --min-size 2"));
    lose();
    sandbox.write("job/membership.csv", "mine");
    sandbox.run(run).with_status(2).saying("membership.csv is in the way");
}

#[test]
fn edited_communities_are_set_aside_with_or_without_the_jobs_record() {
    let sandbox = Sandbox::new();
    let run = "fastfp run karate.txt --out job --effort 0.01";
    sandbox.succeed(run);
    let ours = sandbox.communities("job");
    for (number, gone) in [(1, "nothing"), (2, "job/work")] {
        let (edited, kept) =
            (format!("{ours}# {number}\n"), format!("job/communities-{number}.tsv"));
        sandbox.write("job/communities.tsv", &edited);
        sandbox.remove(gone);
        sandbox.succeed(run).saying(&format!("kept as {kept}"));
        assert_eq!((sandbox.read(&kept), &sandbox.communities("job")), (edited, &ours));
    }
    sandbox.remove("job/work");
    sandbox.succeed(run);
    sandbox.succeed(&format!("{run} --resolution 0.1"));
    assert!(!sandbox.path("job/communities-3.tsv").exists());
}

#[test]
fn verify_misses_the_manifest_of_a_stopped_jobs_store() {
    let sandbox = nights::sandbox();
    stop(searching(&sandbox, ""));
    fs::remove_file(sandbox.path("job/graph/store.ffp")).unwrap();
    sandbox.run("fastfp verify job").with_status(1).saying("store.ffp is damaged");
    sandbox.succeed("fastfp run job/job.toml --time-limit 1ms").saying("refine: resuming");
}

#[test]
fn a_tilde_in_a_job_file_is_the_home_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("jobs/a.toml", "input = '~/karate.txt'\nout = '~/job'\nalgorithm = 'fastfp'\n");
    let mut command = sandbox.command("fastfp run jobs/a.toml");
    Running::of(command.env("HOME", sandbox.path("."))).wait().with_status(0);
    assert_eq!(sandbox.summary("job")["edits"], 180);
}
