//! Jobs that are running when something happens to them.

use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::common::{Random, Running, Sandbox, social_graph};

const ENDLESS: &str = "fastfp run g.txt --out job --time-limit 1h --threads 1";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("g.txt", social_graph(3000));
    sandbox
}

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_mins(2), "it never happened");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub fn wait_until_refining(sandbox: &Sandbox) {
    wait_until(|| {
        let status = sandbox.run("fastfp status job").stdout;
        status.contains("running")
            && status.lines().any(|line| line.starts_with("stage") && line.ends_with("refine"))
    });
}

#[test]
fn a_signal_saves_and_says_how_to_resume() {
    let sandbox = sandbox();
    for (signal, status) in [(libc::SIGINT, 130), (libc::SIGTERM, 143)] {
        sandbox.remove("job");
        let mut job = sandbox.spawn(ENDLESS);
        wait_until_refining(&sandbox);
        job.signal(signal);
        job.wait().with_status(status).saying("run the same command again");
        let status = sandbox.succeed("fastfp status job").printing("stopped").printing("refine");
        assert!(status.stdout.contains("best edits"), "{}", status.stdout);
        sandbox.succeed("fastfp verify job").printing("not finished");
    }

    // A run with a mistaken setting leaves the stopped work in place.
    sandbox.succeed("fastfp run g.txt --out job --effort 0.1");
    let mut job = sandbox.spawn(ENDLESS);
    wait_until_refining(&sandbox);
    job.signal(libc::SIGTERM);
    job.wait().saying("refine: resuming from its checkpoint");
}

#[test]
fn a_second_process_is_refused_until_the_first_is_dead() {
    let sandbox = sandbox();
    let mut job = sandbox.spawn(ENDLESS);
    wait_until_refining(&sandbox);
    sandbox.run("fastfp run g.txt --out job").with_status(1).saying("in use");
    sandbox.run("fastfp-prep karate.txt --out job/graph").with_status(1).saying("in use");
    sandbox.succeed("fastfp run job/graph --out other --algorithm fastfp");
    job.signal(libc::SIGKILL);
    job.wait();
    sandbox.succeed("fastfp status job").printing("killed");
    sandbox.succeed("fastfp run g.txt --out job --algorithm fastfp");
    sandbox.succeed("fastfp status job").printing("finished");
}

#[test]
fn closed_pipes_and_a_hangup_do_not_spoil_a_job() {
    let sandbox = sandbox();
    let mut job = Running::of(sandbox.command("fastfp run - --out job").stdin(Stdio::piped()));
    drop((job.child().stdout.take(), job.child().stderr.take()));
    wait_until(|| sandbox.path("job/run.log").exists());
    job.signal(libc::SIGHUP);
    std::io::copy(&mut sandbox.read("g.txt").as_bytes(), &mut job.child().stdin.take().unwrap())
        .unwrap();
    job.wait().with_status(0);
    sandbox.succeed("fastfp verify job").printing("result is sound");
}

#[test]
fn a_signal_ends_a_job_that_waits_on_a_pipe() {
    let sandbox = sandbox();
    let mut job = Running::of(sandbox.command("fastfp run - --out job").stdin(Stdio::piped()));
    let _kept_open = job.child().stdin.take();
    wait_until(|| sandbox.path("job/graph").exists());
    job.signal(libc::SIGTERM);
    job.wait().with_status(143).saying("pipe");
}

/// `FASTFP_TEST_KILLS` sets how many.
#[test]
fn kills_at_seeded_moments_end_in_the_same_bytes() {
    let wanted = std::env::var("FASTFP_TEST_KILLS").map_or(12, |count| count.parse().unwrap());
    let (sandbox, mut random) = (Sandbox::new(), Random::new(7));
    sandbox.write("g.txt", social_graph(10_000));
    let run = "fastfp run g.txt --bound --effort 0.2 --checkpoint-every 5ms";
    let started = Instant::now();
    sandbox.succeed(&format!("{run} --out whole"));
    let mut span = started.elapsed().as_micros() as u64;

    let (mut kills, mut folder) = (0, 0);
    while kills < wanted {
        for _ in 0..=random.below(4) {
            let (memory, threads) =
                (["34MiB", "1GiB"][random.below(2) as usize], 1 + random.below(3));
            let mut job = sandbox
                .spawn(&format!("{run} --out job{folder} --memory {memory} --threads {threads}"));
            let moment = random.below(span);
            std::thread::sleep(Duration::from_micros(moment));
            job.signal(if random.below(4) == 0 { libc::SIGTERM } else { libc::SIGKILL });
            let ran = job.wait();
            assert!(
                matches!(ran.status, None | Some(0 | 143)) && !ran.stderr.contains("damaged"),
                "{ran:?}"
            );
            if ran.status == Some(0) {
                // The machine may have been busy when the whole run was timed.
                span = (span * 9 / 10).max(moment).max(1);
                break;
            }
            kills += u64::from(ran.status.is_none());
            let _ = std::fs::rename(
                sandbox.path(&format!("job{folder}")),
                sandbox.path(&format!("job{}", folder + 1)),
            );
            folder += 1;
        }
        let job = format!("job{folder}");
        let ran = sandbox.succeed(&format!("{run} --out {job}"));
        assert!(!ran.stderr.contains("damaged"), "{}", ran.stderr);
        assert!(sandbox.communities(&job) == sandbox.communities("whole"), "after {kills} kills");
        assert_eq!(sandbox.summary(&job)["lower_bound"], sandbox.summary("whole")["lower_bound"]);
        sandbox.remove(&job);
    }
}
