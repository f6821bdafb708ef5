use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use proptest::prelude::*;

use super::fpgreed::fpgreed_with;
use super::moves::workspace::Batching;
use super::plain::{self, Model};
use super::random::Draw;
use super::{Label, Params, fpgreed, refine, refine_with};
use crate::context::{Context, Controls};
use crate::error::ErrorKind;
use crate::graph::Node;
use crate::partition::{Measures, Objective, measure};
use crate::testing::{
    AMPLE_MEMORY, SmallGraph, run_stage, run_stage_interrupted, seeded, temporary_folder,
    with_threads,
};

/// Takes a small graph down the paths of a big one: batches, many windows, and hubs.
const AS_IF_BIG: Batching = Batching { batched: true, window_weight: 2000, most_arcs: 12 };
const SMALL: Batching = Batching { batched: false, window_weight: 1 << 21, most_arcs: 1 << 15 };
const DEFAULT: Params = Params { effort: 1.0, time_limit: None, seed: 0, objective: Objective::FP };

fn potts(resolution: f64) -> Objective {
    Objective { resolution, ..Objective::FP }
}

/// Also returns the edits that it last reported.
fn refined(
    graph: &SmallGraph,
    start: &[Label],
    params: Params,
    batching: Batching,
) -> (Vec<Label>, u64) {
    run_stage(AMPLE_MEMORY, |context| {
        let labels = refine_with(&graph.in_memory(), start.to_vec(), &params, context, batching)?;
        Ok((labels, context.progress().snapshot().best_edits.unwrap()))
    })
}

fn with_start(most_nodes: u32) -> impl Strategy<Value = (SmallGraph, Vec<Label>)> {
    SmallGraph::strategy(most_nodes).prop_flat_map(|graph| {
        let nodes = graph.nodes;
        let start =
            (1..=nodes).prop_flat_map(move |most| prop::collection::vec(0..most, nodes as usize));
        (Just(graph), start)
    })
}

/// Overlapping groups, edges to popular nodes, and one hub.
fn social(nodes: u32) -> SmallGraph {
    let mut edges = Vec::new();
    for node in 0..nodes {
        let draw = |index: u32| Draw(node.into()).at(index);
        edges.extend((0..4).map(|at| (node, (node / 20 * 20 + draw(at).below(24)) % nodes)));
        edges.extend([(node, draw(4).below(1 + draw(5).below(nodes))), (node / 2 * 2, 7)]);
    }
    SmallGraph { nodes, edges }
}

fn cliques(sizes: &[u32], links: impl IntoIterator<Item = (Node, Node)>) -> SmallGraph {
    let (mut nodes, mut edges) = (0, Vec::from_iter(links));
    for size in sizes {
        edges.extend((nodes..nodes + size).flat_map(|u| (nodes..u).map(move |v| (u, v))));
        nodes += size;
    }
    SmallGraph { nodes, edges }
}

fn measured(graph: &SmallGraph, labels: &[Label]) -> Measures {
    run_stage(AMPLE_MEMORY, |context| measure(&graph.in_memory(), labels, context))
}

/// Of fpGreed's result, then of refinement's.
fn both_measured(graph: &SmallGraph) -> [Measures; 2] {
    let greedy = run_stage(AMPLE_MEMORY, |context| fpgreed(&graph.in_memory(), context));
    let params = Params { effort: 0.01, ..DEFAULT };
    let start = vec![0; graph.nodes as usize];
    let refined =
        run_stage(AMPLE_MEMORY, |context| refine(&graph.in_memory(), start, &params, context));
    [greedy, refined].map(|labels| measured(graph, &labels))
}

fn headline(measures: Measures) -> String {
    let Measures { communities, fp, modularity, .. } = measures;
    format!("{communities} {:.4} {:.4}", fp.unwrap(), modularity.unwrap())
}

#[test]
fn a_ring_of_thirty_cliques_gives_thirty_communities() {
    let ring = cliques(&[5; 30], (0..30).map(|at| (5 * at + 4, (5 * at + 5) % 150)));
    assert_eq!(both_measured(&ring).map(headline), ["30 0.9973 0.8758"; 2]);
}

#[test]
fn small_cliques_beside_large_ones_stay_apart() {
    let graph = cliques(&[20, 20, 5, 5], [(0, 20), (40, 45), (21, 41), (22, 46)]);
    assert_eq!(both_measured(&graph).map(headline), ["4 0.9967 0.5416"; 2]);
}

#[test]
fn two_cliques_of_four_with_nine_edges_between_them_merge() {
    let links = [(0, 4), (0, 5), (1, 5), (1, 6), (2, 6), (2, 7), (3, 7), (3, 4), (3, 5)];
    let (graph, apart) = (cliques(&[4, 4], links), [0, 0, 0, 0, 1, 1, 1, 1]);
    assert_eq!(measured(&graph, &apart).fp, Some(19.0 / 28.0));
    let (polished, _) = refined(&graph, &apart, Params { effort: 0.0, ..DEFAULT }, SMALL);
    for found in both_measured(&graph).into_iter().chain([measured(&graph, &polished)]) {
        assert_eq!((found.communities, found.fp), (1, Some(21.0 / 28.0)));
    }
}

#[test]
fn communities_of_hundreds_form_and_merge() {
    // Just over half of the pairs between the two are edges, and no single node gains by crossing.
    let links = (0..300).flat_map(|u| (0..151).map(move |step| (u, 300 + (u + step) % 300)));
    for found in both_measured(&cliques(&[300, 300], links)) {
        assert_eq!((found.communities, found.edits), (1, 300 * 149));
    }
}

#[test]
fn a_hub_with_more_neighbours_than_the_tally_holds_finds_its_clique() {
    let mut graph = cliques(&[6], (6..5000).map(|leaf| (3, leaf)));
    graph.nodes = 5000;
    let start: Vec<_> = (0..5000).collect();
    let (labels, edits) = refined(&graph, &start, Params { effort: 0.002, ..DEFAULT }, AS_IF_BIG);
    assert_eq!((edits, measured(&graph, &labels).edits), (4994, 4994));
    let greedy = run_stage(0, |context| fpgreed_with(&graph.in_memory(), context, AS_IF_BIG));
    assert_eq!(measured(&graph, &greedy).edits, 4994);
}

#[test]
fn threads_budgets_and_stops_change_nothing() {
    let graph = social(600);
    let (shards, _folder) = graph.on_disk(500);
    let start: Vec<_> = (0..600).map(|node| node / 3).collect();
    // Enough for several cycles of each kind, and for a portfolio to pool more than once.
    for (batching, effort, resolution) in
        [(AS_IF_BIG, 0.04, 0.5), (AS_IF_BIG, 0.002, 0.1), (SMALL, 0.2, 0.5)]
    {
        let params = Params { effort, objective: potts(resolution), ..DEFAULT };
        let (expected, _) = with_threads(1, || refined(&graph, &start, params, batching));
        let stage =
            |context: &Context| refine_with(&shards, start.clone(), &params, context, batching);
        assert_eq!(with_threads(3, || run_stage(AMPLE_MEMORY, stage)), expected);
        let budgets = if batching.batched {
            &[0, AMPLE_MEMORY, 165_000][..]
        } else {
            &[1 << 20, AMPLE_MEMORY]
        };
        let (resumed, stops) = with_threads(2, || run_stage_interrupted(budgets, stage));
        assert!(stops > 3 && resumed == expected, "{stops} stops");
        assert_ne!(refined(&graph, &start, Params { seed: 1, ..params }, batching).0, expected);
    }
}

#[test]
fn shards_that_do_not_fit_are_read_in_runs() {
    let graph = social(20_000);
    let (shards, _folder) = graph.on_disk(20_000);
    let batching = Batching { window_weight: 20_000, most_arcs: 100, ..AS_IF_BIG };
    let (start, params) = (vec![0; 20_000], Params { effort: 0.02, ..DEFAULT });
    let (labels, counts) = run_stage(750_000, |context| {
        Ok((
            refine_with(&shards, start.clone(), &params, context, batching)?,
            context.tally().counts,
        ))
    });
    assert_eq!(labels, refined(&graph, &start, params, batching).0);
    assert!(
        counts["bytes_read"] > 3 * shards.list_bytes() && counts["single_reads"] < 100,
        "{counts:?}"
    );
}

#[test]
fn a_stop_at_any_moment_changes_nothing() {
    let (graph, start) = (social(3000), vec![0; 3000]);
    let (in_memory, folder) = (graph.in_memory(), temporary_folder());
    let params = Params { effort: 0.1, objective: potts(0.3), ..DEFAULT };
    let labels = (0..).find_map(|attempt| {
        let stop = Arc::new(AtomicBool::new(false));
        let controls = Controls { stop: stop.clone(), ..Controls::default() };
        let context = Context::new(folder.path(), AMPLE_MEMORY, controls);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(Duration::from_micros(50 * attempt));
                stop.store(true, Relaxed);
            });
            let result = refine_with(&in_memory, start.clone(), &params, &context, AS_IF_BIG);
            result.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Stopped)).ok()
        })
    });
    assert_eq!(labels.unwrap(), refined(&graph, &start, params, AS_IF_BIG).0);
}

#[test]
fn time_spent_before_a_stop_counts() {
    let (graph, folder) = (social(200).in_memory(), temporary_folder());
    let attempt = |time_limit, stopping| {
        let controls =
            Controls { stop: Arc::new(AtomicBool::new(stopping)), ..Controls::default() };
        let context = Context::new(folder.path(), AMPLE_MEMORY, controls);
        let params = Params { time_limit: Some(time_limit), ..DEFAULT };
        (refine_with(&graph, vec![0; 200], &params, &context, AS_IF_BIG), context.tally())
    };
    let (stopped, first) = attempt(Duration::from_secs(3600), true);
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Stopped);
    // What the first attempt saved is a little less than what it took in all.
    let saved = Context::new(folder.path(), 0, Controls::default());
    saved.resume().unwrap().unwrap();
    let spent = saved.tally().seconds.min(first.seconds);
    let (finished, second) = attempt(Duration::from_secs_f64(spent), false);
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

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn fpgreed_follows_the_plain_rules(graph in SmallGraph::strategy(40)) {
        let labels = run_stage(AMPLE_MEMORY, |context| fpgreed(&graph.in_memory(), context));
        prop_assert_eq!(labels, plain::fpgreed(&graph));
    }

    #[test]
    fn the_end_guarantees_hold(
        (graph, start) in with_start(70),
        thousandths in prop::sample::select(vec![500, 500, 500, 1, 100, 250, 333, 499, 750, 999]),
        effort in prop::sample::select(vec![0.0, 0.0001, 0.001, 0.008]),
        time_limit in prop::option::weighted(0.2, (0..3u64).prop_map(Duration::from_millis)),
        batching in prop::sample::select(vec![SMALL, AS_IF_BIG]),
        seed: u64,
    ) {
        let params = Params { effort, time_limit, seed, objective: potts(thousandths as f64 / 1000.0) };
        let (labels, reported) = refined(&graph, &start, params, batching);
        let model = Model::new(&graph, thousandths);
        prop_assert!(model.saving(&labels) >= model.saving(&start).max(0));
        prop_assert_eq!(model.flaw(&labels), None);
        prop_assert_eq!(reported, measured(&graph, &labels).edits);
        prop_assert!(BTreeSet::from_iter(labels).last() < Some(&graph.nodes));
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn tiny_graphs_get_their_optimum_and_keep_it(
        (graph, start) in with_start(8),
        thousandths in prop::sample::select(vec![500, 200, 700]),
    ) {
        let params = Params { effort: 0.05, objective: potts(thousandths as f64 / 1000.0), ..DEFAULT };
        let (model, (labels, _)) = (Model::new(&graph, thousandths), refined(&graph, &start, params, SMALL));
        prop_assert_eq!(model.saving(&labels), model.optimum());
        let (again, _) = refined(&graph, &labels, Params { effort: 0.0001, ..params }, AS_IF_BIG);
        prop_assert_eq!(model.saving(&again), model.optimum());
    }
}
