//! Threads, budgets and stops.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::*;
use crate::context::{Context, Controls};
use crate::error::ErrorKind;
use crate::refine::fpgreed::fpgreed_with;
use crate::refine::{REVISION, saved_best};
use crate::testing::{run_stage_interrupted, temporary_folder, with_threads};

/// With room to sum a hub's neighbours in a few ranges.
const BATCHED: Batching = Batching { most_labels: 100, ..AS_IF_BIG };

#[test]
fn threads_budgets_and_stops_change_nothing() {
    let (fp, loose) = (Case::potts(social(400), 500), Case::potts(social(400), 20));
    let signed =
        Case { weights: Some(vec![3, -2, 1, 7, 0, -1, 400]), thousandths: 0, ..fp.clone() };
    let modular = Case { modularity: true, thousandths: 1000, ..fp.clone() };
    let complete = Case {
        graph: cliques(&[60], []),
        weights: Some(vec![3, -2, -5, 4, 1, -3, 2]),
        ..signed.clone()
    };
    let (shards, _folder) = fp.graph.on_disk(500);
    // Enough for cycles of each kind, and for a portfolio to pool more than once.
    for (case, batching, effort) in [
        (&fp, BATCHED, 0.03),
        (&loose, BATCHED, 0.1),
        (&signed, BATCHED, 0.05),
        (&modular, BATCHED, 0.05),
        (&fp, SMALL, 0.3),
        (&complete, BATCHED, 0.1),
    ] {
        let start: Vec<_> = (0..case.graph.nodes).map(|node| node / 3).collect();
        let params = Params { effort, objective: case.objective(), ..DEFAULT };
        let (expected, _) = with_threads(1, || case.refined(&start, params, batching));
        let weighted = case.in_memory();
        let graph = if case.weights.is_some() { &weighted } else { &shards };
        let stage =
            |context: &Context| refine_with(graph, start.clone(), &params, context, batching);
        assert_eq!(with_threads(3, || run_stage(AMPLE_MEMORY, stage)), expected);
        let budgets = [0, AMPLE_MEMORY, 2 << 20];
        let (resumed, stops) = with_threads(2, || run_stage_interrupted(&budgets, stage));
        assert!(stops > 3 && resumed == expected, "{stops} stops");
    }
    let with_seed =
        |seed| fp.refined(&[0; 400], Params { seed, effort: 0.003, ..DEFAULT }, BATCHED).0;
    assert_ne!(with_seed(0), with_seed(1));
}

#[test]
fn shards_and_quotient_graphs_that_do_not_fit_are_read_in_runs() {
    let case = Case { modularity: true, ..Case::potts(social(40_000), 1000) };
    let (shards, _folder) = case.graph.on_disk(20_000);
    let batching = Batching { window_work: 20_000, most_labels: 8000, ..AS_IF_BIG };
    let start: Vec<_> = (0..40_000).collect();
    let params = Params { effort: 0.3, objective: case.objective(), ..DEFAULT };
    let (labels, counts) = run_stage(9_950_000, |context| {
        let labels = refine_with(&shards, start.clone(), &params, context, batching)?;
        Ok((labels, context.metrics().counts))
    });
    assert_eq!(labels, case.refined(&start, params, batching).0);
    assert!(
        counts["bytes_read"] > 3 * shards.list_bytes() && counts["bytes_spilled"] > 0,
        "{counts:?}"
    );
    assert!(counts["single_reads"] < 1000, "{counts:?}");
}

#[test]
fn a_stop_at_any_moment_changes_nothing() {
    let (case, start) = (Case::potts(social(3000), 50), vec![0; 3000]);
    let (in_memory, folder) = (case.in_memory(), temporary_folder());
    let params = Params { effort: 0.2, objective: case.objective(), ..DEFAULT };
    let labels = (0..).find_map(|attempt| {
        let stop = Arc::new(AtomicBool::new(false));
        let controls = Controls { stop: stop.clone(), ..Controls::default() };
        let context = Context::new(folder.path(), AMPLE_MEMORY, controls);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(Duration::from_micros(50 * attempt));
                stop.store(true, Relaxed);
            });
            let result = refine_with(&in_memory, start.clone(), &params, &context, BATCHED);
            result.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Stopped)).ok()
        })
    });
    assert_eq!(labels.unwrap(), case.refined(&start, params, BATCHED).0);
}

#[test]
fn time_spent_before_a_stop_counts() {
    const SPENT: Duration = Duration::from_millis(200);
    let (graph, folder) = (social(200).in_memory(), temporary_folder());
    let attempt = |time_limit, stopping| {
        let controls =
            Controls { stop: Arc::new(AtomicBool::new(stopping)), ..Controls::default() };
        let context = Context::new(folder.path(), AMPLE_MEMORY, controls);
        if stopping {
            std::thread::sleep(SPENT);
        }
        let params = Params { time_limit: Some(time_limit), ..DEFAULT };
        (refine_with(&graph, vec![0; 200], &params, &context, AS_IF_BIG), context.metrics())
    };
    let (stopped, _) = attempt(Duration::from_secs(3600), true);
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Stopped);
    let (finished, second) = attempt(SPENT, false);
    assert!(finished.is_ok());
    assert_eq!(second.counts["sweeps"], 0);
}

#[test]
fn fpgreed_resumes_on_shards_that_do_not_fit() {
    let graph = social(300);
    let (shards, _folder) = graph.on_disk(300);
    let stage = |context: &Context| fpgreed_with(&shards, context, AS_IF_BIG);
    let (labels, stops) = run_stage_interrupted(&[0, AMPLE_MEMORY, 171_000], stage);
    assert!(stops > 3);
    assert_eq!(labels, plain::fpgreed(&graph));
}

#[test]
fn every_checkpoint_gives_a_best_partition_no_worse_than_the_one_before() {
    let (case, folder) = (Case::potts(social(200), 50), temporary_folder());
    let (graph, model) = (case.in_memory(), plain::Model::new(&case));
    let params = Params { effort: 0.02, objective: case.objective(), ..DEFAULT };
    let controls = Controls { stop: Arc::new(AtomicBool::new(true)), ..Controls::default() };
    let start: Vec<_> = (0..200).map(|node| node / 20).collect();
    let mut savings = vec![model.saving(&start)];
    loop {
        let context = Context::new(folder.path(), AMPLE_MEMORY, controls.clone());
        if let Ok(labels) = refine_with(&graph, start.clone(), &params, &context, BATCHED) {
            savings.push(model.saving(&labels));
            break;
        }
        let saved = Context::peek(context.scratch(), |reader| saved_best(reader, REVISION));
        savings.push(model.saving(&saved.unwrap().1));
    }
    assert!(savings.is_sorted() && savings[0] < savings[savings.len() - 1], "{savings:?}");
}
