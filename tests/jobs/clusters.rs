//! Schedulers, control groups and file systems, as mocks of a cluster's.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::common::{Ran, Running, Sandbox, project};

fn run_with(sandbox: &Sandbox, line: &str, name: &str, value: impl ToString) -> Ran {
    Running::of(sandbox.command(line).env(name, value.to_string())).wait()
}

#[test]
fn the_default_threads_are_no_more_than_slurm_gives() {
    let plan = run_with(&Sandbox::new(), "fastfp plan karate.txt", "SLURM_CPUS_PER_TASK", 1);
    plan.printing("threads         1\n");
}

#[cfg(debug_assertions)]
#[test]
fn the_default_budget_is_what_the_tightest_control_group_has_left() {
    let sandbox = Sandbox::new();
    let mib = |count: u64| (count << 20).to_string();
    let leaves = |root: &str, left: u64| {
        let plan = run_with(&sandbox, "fastfp plan karate.txt", "FASTFP_SYSTEM_ROOT", root);
        plan.printing(&format!("{left}.0 MiB (the control group's limit)"));
    };
    sandbox.write("v2/proc/self/cgroup", "0::/slurm/job/step\n");
    sandbox.write(
        "v2/proc/self/mountinfo",
        "30 1 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 none rw\n",
    );
    let group =
        |name: &str, text: String| sandbox.write(&format!("v2/sys/fs/cgroup/slurm/{name}"), text);
    group("job/step/memory.max", "max\n".to_owned());
    group("job/memory.max", mib(300));
    leaves("v2", 300);
    group("job/step/memory.high", mib(200));
    leaves("v2", 200);
    // Other steps of the job hold 250 MiB, of which 70 are page cache.
    group("job/memory.current", mib(250));
    group(
        "job/memory.stat",
        format!("anon 1\nactive_file {}\ninactive_file {}\n", mib(30), mib(40)),
    );
    leaves("v2", 120);

    // Version 1, in a container that is shown only its own group.
    sandbox.write("v1/proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/box/7\n0::/\n");
    let mounts = "31 1 0:27 /other /cg/cpu rw - cgroup none rw,cpu\n\
                  32 1 0:28 /box/7 /cg/memory rw - cgroup none rw,memory\n";
    sandbox.write("v1/proc/self/mountinfo", mounts);
    sandbox.write("v1/cg/memory/memory.limit_in_bytes", mib(200));
    sandbox.write("v1/cg/memory/memory.usage_in_bytes", mib(60));
    sandbox.write("v1/cg/memory/memory.stat", format!("total_inactive_file {}\n", mib(10)));
    leaves("v1", 150);
}

#[cfg(debug_assertions)]
#[test]
fn a_folder_that_cannot_be_synced_stops_no_job_but_one_that_fails_does() {
    let sandbox = Sandbox::new();
    for (errno, status) in [(libc::EINVAL, 0), (libc::ENOTSUP, 0), (libc::EIO, 1)] {
        let run = format!("fastfp run karate.txt --algorithm fastfp --out {errno}");
        run_with(&sandbox, &run, "FASTFP_FOLDER_SYNC_ERRNO", errno).with_status(status);
    }
}

/// The locks are taken here as a process on another host would be seen to hold them.
#[test]
fn stores_are_locked_through_files() {
    let sandbox = Sandbox::new();
    sandbox.write("other.txt", "1 2\n");
    sandbox.succeed("fastfp-prep karate.txt --out store");
    let reader = File::open(sandbox.path("store/store.ffp")).unwrap();
    reader.lock_shared().unwrap();
    sandbox.run("fastfp-prep other.txt --out store").with_status(1).saying("in use");
    sandbox.succeed("fastfp run store --algorithm fastfp");
    reader.lock().unwrap();
    sandbox.run("fastfp run store --algorithm fastfp").with_status(1).saying("in use");

    sandbox.write("new/store.lock", "");
    let writer = File::open(sandbox.path("new/store.lock")).unwrap();
    writer.lock().unwrap();
    sandbox.run("fastfp-prep other.txt --out new").with_status(1).saying("in use");
    writer.unlock().unwrap();
    sandbox.succeed("fastfp-prep other.txt --out new");
    assert!(!sandbox.path("new/store.lock").exists());
}

/// It runs the tasks at once and waits for them, each again for as long as it is requeued.
const SBATCH: &str = r#"#!/bin/bash
echo "$*" >> submitted
id=$(wc -l < submitted) tasks=none
while [[ "$1" == --* ]]; do
    case "$1" in --array=1-*) tasks=$(seq "${1#*=1-}") ;; esac
    shift
done
export SLURM_JOB_ID=$id SLURM_CPUS_PER_TASK=1
for task in $tasks; do (
    [ "$task" = none ] || { export SLURM_ARRAY_JOB_ID=$id SLURM_ARRAY_TASK_ID=$task; id=${id}_$task; }
    until bash "$@" >&2; do rm "requeued-$id" || exit; done
) & done
wait
echo "$id;cluster"
"#;

/// Each task's first step ends as one that met its time limit does.
const SRUN: &str = r#"#!/bin/bash
[ "$1" = --cpus-per-task=1 ] || exit 9
shift
mkdir "tried-$SLURM_JOB_ID-$SLURM_ARRAY_TASK_ID" 2> /dev/null && exit 143
exec "$@"
"#;

const SCONTROL: &str = "#!/bin/bash\n[ \"$1\" = requeue ] && touch \"requeued-$2\"\n";

#[test]
fn the_slurm_scripts_run_seeds_on_one_store_and_combine_them() {
    // Programs may not run from /dev/shm.
    let sandbox = Sandbox::on_disk();
    for (name, script) in [("sbatch", SBATCH), ("srun", SRUN), ("scontrol", SCONTROL)] {
        let name = format!("bin/{name}");
        sandbox.write(&name, script);
        fs::set_permissions(sandbox.path(&name), Permissions::from_mode(0o755)).unwrap();
    }
    let programs = Path::new(env!("CARGO_BIN_EXE_fastfp")).parent().unwrap().display();
    let path =
        format!("{}:{programs}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap());
    let seeds = |arguments: &[&str]| {
        let mut command = Command::new(project().join("scripts/slurm/seeds.sh"));
        command.args(arguments).env("PATH", &path).current_dir(sandbox.path("."));
        Running::of(command.stdout(Stdio::piped()).stderr(Stdio::piped())).wait()
    };
    sandbox.write("night.toml", "input = 'karate.txt'\ntime-limit = '20ms'\nbound = true\n");
    let arguments = ["--mem=1G", "--", "store", "my runs", "3", "night.toml", "--export", "csv"];
    seeds(&arguments).with_status(2).saying("fastfp-prep");
    seeds(&["store", "out"]).with_status(2).saying("usage");
    sandbox.succeed("fastfp-prep karate.txt --out store");
    seeds(&arguments).with_status(0).printing("Job array 1 searches, and job 2 then");

    let submitted = sandbox.read("submitted");
    assert!(submitted.contains("--mem=1G --array=1-3 ") && submitted.contains("=afterok:1 "));
    let combined = sandbox.summary("my runs/combined");
    assert!(combined["lower_bound"].is_u64());
    for seed in 1..=3 {
        let job = format!("my runs/seed-{seed}");
        assert!(sandbox.read(&format!("{job}/job.toml")).contains(&format!("seed = {seed}\n")));
        assert!(combined["stages"][1]["edits"].as_u64() <= sandbox.summary(&job)["edits"].as_u64());
        assert!(!sandbox.path(&job).join("graph").exists());
    }
}
