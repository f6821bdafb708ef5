//! The library as a guest in another program.

use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use fastfp::{Algorithm, ErrorKind, Event, Graph, Model, Settings, Stop};

use crate::common::{Sandbox, project, social_graph};

fn edges_of(text: &str) -> Vec<(u32, u32)> {
    let rows = text.lines().filter(|line| !line.starts_with('#'));
    let ends = rows.map(|line| line.split_once(char::is_whitespace).unwrap());
    ends.map(|(u, v)| (u.parse().unwrap(), v.parse().unwrap())).collect()
}

fn graph_of(text: &str) -> Graph {
    let edges = edges_of(text);
    let nodes = edges.iter().map(|&(u, v)| u.max(v) + 1).max().unwrap();
    Graph::from_edges(nodes, edges, &Settings::new(), &Stop::new()).unwrap()
}

fn karate() -> Graph {
    graph_of(include_str!("../../examples/karate.txt"))
}

fn listening(settings: Settings) -> (Settings, Arc<Mutex<Vec<Event>>>) {
    let events = Arc::<Mutex<Vec<Event>>>::default();
    let heard = Arc::clone(&events);
    (settings.on_event(move |event| heard.lock().unwrap().push(event)), events)
}

#[test]
fn labels_are_those_of_the_program() {
    let sandbox = Sandbox::new();
    let weight = |u: u32, v: u32| f64::from((u * v) % 7) / 4.0 - 0.25;
    let rows: Vec<_> =
        edges_of(&sandbox.read("karate.txt")).iter().map(|&(u, v)| (u, v, weight(u, v))).collect();
    sandbox
        .write("g.txt", String::from_iter(rows.iter().map(|(u, v, w)| format!("{u} {v} {w}\n"))));
    let (brief, stop) = (Settings::new().with_effort(0.05).unwrap(), Stop::new());
    let weighted = Graph::from_weighted_edges(34, rows, &brief, &stop).unwrap();
    let modularity = brief.clone().with_objective(Model::Modularity).with_seed(3);
    for (graph, settings, flags) in [
        (&karate(), brief.clone(), ""),
        (&karate(), brief.clone().with_algorithm(Algorithm::FastFp), "--algorithm fastfp"),
        (
            &karate(),
            modularity.with_resolution(0.9).unwrap(),
            "--objective modularity --seed 3 --resolution 0.9",
        ),
        (&weighted, brief.clone().with_resolution(0.25).unwrap(), "--weights 3 --resolution 0.25"),
    ] {
        sandbox.succeed(&format!("fastfp run g.txt --columns 1,2 --out job --effort 0.05 {flags}"));
        let written = edges_of(&format!("#{}", sandbox.communities("job")));
        let found = graph.cluster(&settings, &stop).unwrap();
        assert_eq!(found.labels, Vec::from_iter(written.iter().map(|row| row.1)), "{flags}");
        assert_eq!(found.score.quality, sandbox.summary("job")["quality"].as_f64(), "{flags}");
        assert_eq!(graph.score(&found.labels, &settings, &stop).unwrap(), found.score);
    }
}

#[test]
fn refining_never_loses_what_the_starting_labels_had() {
    let (graph, stop) = (graph_of(&social_graph(500)), Stop::new());
    let good = graph.cluster(&Settings::new().with_effort(0.1).unwrap(), &stop).unwrap();
    let start: Vec<_> = good.labels.iter().map(|label| u32::MAX - 3 * label).collect();
    let no_time = Settings::new().with_time_limit(Duration::ZERO).unwrap();
    assert_eq!(graph.score(&start, &no_time, &stop).unwrap(), good.score);
    assert!(graph.refine(&start, &no_time, &stop).unwrap().score.edits <= good.score.edits);
}

#[test]
fn bad_arguments_are_errors() {
    let (settings, stop) = (Settings::new(), Stop::new());
    let weighted = |weight| Graph::from_weighted_edges(2, [(0, 1, weight)], &settings, &stop);
    let paper = Settings::new().with_algorithm(Algorithm::FastFp);
    for (error, cause) in [
        (fastfp::cluster(2, &[(0, 2)], &settings).unwrap_err(), "outside 0..2"),
        (fastfp::cluster(0, &[], &settings).unwrap_err(), "from 1 to"),
        (weighted(f64::NAN).unwrap_err(), "the weight NaN"),
        (weighted(1.0).unwrap().cluster(&paper, &stop).unwrap_err(), "knows no weights"),
        (karate().refine(&[0; 33], &settings, &stop).unwrap_err(), "33 labels for 34 nodes"),
        (karate().refine(&[0; 34], &paper, &stop).unwrap_err(), "no starting labels"),
        (Settings::new().with_effort(0.0).unwrap_err(), "for effort"),
        (Settings::new().with_threads(0).unwrap_err(), "for threads"),
    ] {
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(cause), "{error}");
    }
}

/// It runs again in a process of its own, where no temporary folder can be made.
#[test]
fn calls_leave_the_process_and_the_disk_alone() {
    if std::env::var_os("FASTFP_TEST_GUEST").is_some() {
        return act_as_a_guest();
    }
    let mut alone = Command::new(std::env::current_exe().unwrap());
    alone.args(["--exact", "library::calls_leave_the_process_and_the_disk_alone", "--nocapture"]);
    let ran = alone.env("FASTFP_TEST_GUEST", "").env("TMPDIR", project().join("Cargo.toml"));
    let ran = ran.output().unwrap();
    assert_eq!(String::from_utf8_lossy(&ran.stderr), "");
    assert!(String::from_utf8_lossy(&ran.stdout).contains("1 passed"));
}

fn act_as_a_guest() {
    let (graph, stop) = (karate(), Stop::new());
    let settings = Settings::new().with_effort(0.1).unwrap().with_bound(true);
    let settings = settings.set("checkpoint-every", "0s").unwrap();
    let labels = || graph.cluster(&settings, &stop).unwrap().labels;
    let expected = labels();
    std::thread::scope(|scope| {
        for thread in [(); 3].map(|()| scope.spawn(labels)) {
            assert_eq!(thread.join().unwrap(), expected);
        }
    });

    // SAFETY: the only other thread is the test harness's, which waits and holds no lock.
    unsafe {
        let (child, mut status) = (libc::fork(), -1);
        if child == 0 {
            libc::_exit(i32::from(labels() != expected));
        }
        libc::waitpid(child, &mut status, 0);
        assert_eq!(status, 0);
    }

    let asked = stop.clone();
    let endless = Settings::new().with_time_limit(Duration::from_hours(1)).unwrap();
    let endless = endless.on_event(move |event| {
        if matches!(event, Event::Progress(at) if at.stage == "refine" && at.share_done.is_some()) {
            asked.request();
        }
    });
    assert_eq!(graph.cluster(&endless, &stop).unwrap_err().kind(), ErrorKind::Stopped);

    let sandbox = Sandbox::new();
    let job = settings.input(sandbox.path("karate.txt")).out(sandbox.path("job"));
    let (job, events) = listening(job.set("min-size", 2).unwrap());
    fastfp::run(&job, &Stop::new()).unwrap();
    let heard = format!("{:?}", events.lock().unwrap());
    for part in ["Warning(\"min-size has no effect", "Notice(\"refine: done", "stage: \"bound\""] {
        assert!(heard.contains(part), "no {part} in {heard}");
    }
    assert!(rayon::ThreadPoolBuilder::new().build_global().is_ok(), "a call used the global pool");
}
