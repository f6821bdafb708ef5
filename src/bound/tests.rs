use std::collections::{BTreeMap, HashSet};
use std::sync::Mutex;

use proptest::prelude::*;

use super::*;
use crate::graph::Node;
use crate::testing::{
    AMPLE_MEMORY, SmallGraph, run_stage, run_stage_interrupted, seeded, with_threads,
};

const QUICK: f64 = 0.01;

/// A centre and its leaves.
type Star = (Node, Vec<Node>);

/// The best stars of each part, by where the part ends.
#[derive(Default)]
struct Witness(Mutex<BTreeMap<u64, Vec<Star>>>);

impl Witness {
    fn pack(&self, graph: &Graph, effort: f64, context: &Context) -> Result<u64> {
        pack_stars(graph, u64::MAX, effort, context, |part, packing| {
            let mut stars = BTreeMap::<_, Vec<Node>>::new();
            for centre in 0..packing.nodes() {
                for arc in packing.arcs(centre) {
                    if let Some(star) = packing.roles()[arc].own_star() {
                        stars.entry((centre, star)).or_default().push(packing.neighbours()[arc]);
                    }
                }
            }
            let stars = stars.into_iter().map(|((centre, _), leaves)| (centre, leaves)).collect();
            let mut parts = self.0.lock().unwrap();
            parts.retain(|&end, _| end <= part.ranks.start);
            parts.insert(part.ranks.end, stars);
        })
    }

    /// Checks that the stars are induced and share no pair, and returns the edits that they force.
    fn check(&self, graph: &SmallGraph) -> u64 {
        let pair = |u: Node, v: Node| (u.min(v), u.max(v));
        let edges: HashSet<_> = graph.edges.iter().map(|&(u, v)| pair(u, v)).collect();
        let (mut used, mut forced) = (HashSet::new(), 0);
        for (centre, leaves) in self.0.lock().unwrap().values().flatten() {
            for (at, &leaf) in leaves.iter().enumerate() {
                assert!(leaf != *centre && edges.contains(&pair(*centre, leaf)));
                assert!(used.insert(pair(*centre, leaf)), "edge {centre}-{leaf} is used twice");
                for &other in &leaves[..at] {
                    assert!(!edges.contains(&pair(leaf, other)), "{leaf}-{other} is an edge");
                    assert!(used.insert(pair(leaf, other)), "pair {leaf}-{other} is used twice");
                }
            }
            forced += leaves.len() as u64 - 1;
        }
        forced
    }
}

fn checked_bound(small: &SmallGraph, memory: u64, effort: f64) -> u64 {
    let ((graph, _folder), witness) = (small.on_disk(1 << 12), Witness::default());
    let bound = run_stage(memory, |context| witness.pack(&graph, effort, context));
    assert_eq!(witness.check(small), bound);
    bound
}

/// Tries every way to extend `labels` to a partition.
fn fewest_edits(adjacent: &[Vec<bool>], labels: &mut Vec<usize>) -> u64 {
    let Some(row) = adjacent.get(labels.len()) else { return 0 };
    let choices = 0..=labels.iter().max().map_or(0, |most| most + 1);
    let edits = choices.map(|label| {
        let wrong = labels.iter().zip(row).filter(|&(&other, &edge)| (other == label) != edge);
        let wrong = wrong.count() as u64;
        labels.push(label);
        let rest = fewest_edits(adjacent, labels);
        labels.pop();
        wrong + rest
    });
    edits.min().unwrap()
}

/// Enough nodes for batches of several centres, which compete for the pairs among a few others.
fn crowded_graph() -> SmallGraph {
    let random = |u: u32, salt: u64| xxhash_rust::xxh3::xxh3_64_with_seed(&u.to_le_bytes(), salt);
    let centres = (0..3000).filter(|u| u % 251 < 12);
    let edges = centres
        .flat_map(|u| (0..40).map(move |salt| (u, 3000 + (random(u, salt) % 400) as u32)))
        .collect();
    SmallGraph { nodes: 3400, edges }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_bound_never_passes_the_optimum(small in SmallGraph::strategy(8), memory in 0..600u64) {
        let optimum = fewest_edits(&small.matrix(), &mut Vec::new());
        prop_assert!(checked_bound(&small, memory, QUICK) <= optimum);
        prop_assert!(checked_bound(&small, AMPLE_MEMORY, QUICK) <= optimum);
    }

    #[test]
    fn stars_are_induced_and_share_no_pair(small in SmallGraph::strategy(60), memory in 0..20_000u64) {
        checked_bound(&small, memory, QUICK);
        checked_bound(&small, AMPLE_MEMORY, QUICK);
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn stops_do_not_change_the_bound(small in SmallGraph::strategy(30), memory in 0..5000u64) {
        let (graph, _folder) = small.on_disk(64);
        let stage = |context: &Context| lower_bound(&graph, u64::MAX, QUICK / 2.0, context);
        prop_assert_eq!(run_stage_interrupted(&[memory], stage).0, run_stage(memory, stage));
    }

    #[test]
    fn a_resume_with_another_budget_is_still_right(small in SmallGraph::strategy(30)) {
        let ((graph, _folder), witness) = (small.on_disk(64), Witness::default());
        let budgets = [AMPLE_MEMORY, AMPLE_MEMORY, 1000, 1000, 1000, 2000, 600];
        let (bound, _) =
            run_stage_interrupted(&budgets, |context| witness.pack(&graph, QUICK / 2.0, context));
        prop_assert_eq!(witness.check(&small), bound);
    }
}

#[test]
fn centres_of_one_batch_share_no_pair_at_any_thread_count() {
    let small = crowded_graph();
    for (memory, effort) in [(AMPLE_MEMORY, 0.0), (AMPLE_MEMORY, QUICK), (90_000, QUICK / 2.0)] {
        let bound = |threads| with_threads(threads, || checked_bound(&small, memory, effort));
        assert_eq!(bound(1), bound(4));
    }
}

#[test]
fn budgets_that_hold_the_packing_agree_across_stops() {
    let graph = crowded_graph().in_memory();
    let stage = |context: &Context| lower_bound(&graph, u64::MAX, QUICK, context);
    let (bound, stops) = run_stage_interrupted(&[AMPLE_MEMORY, 20 << 20], stage);
    assert!(stops > 5);
    assert_eq!(bound, run_stage(AMPLE_MEMORY, stage));
}

#[test]
fn a_star_and_a_path_are_proved_optimal_and_the_search_stops_there() {
    let star = Graph::from_edges(100_001, (1..=100_000).map(|leaf| (0, leaf)));
    let bound = run_stage(AMPLE_MEMORY, |context| lower_bound(&star, 99_999, QUICK, context));
    assert_eq!(bound, 99_999);

    let path = Graph::from_edges(11, (0..10).map(|u| (u, u + 1)));
    run_stage(AMPLE_MEMORY, |context| {
        assert_eq!(lower_bound(&path, 5, 1.0, context)?, 5);
        assert!(context.metrics().counts["sweeps"] < 100);
        Ok(())
    });
}

#[test]
fn a_star_that_cannot_be_numbered_leaves_its_edges_free() {
    let last = Role::MOST_STARS - 1;
    assert_eq!(Role::centre_of(last).reversed().reversed().own_star(), Some(last));
    assert!(Role::centre_of(last + 1) == Role::FREE);
}

#[test]
fn cliques_and_lone_nodes_force_nothing() {
    let edges = (0..70).flat_map(|u| (0..u).map(move |v| (u, v))).collect();
    assert_eq!(checked_bound(&SmallGraph { nodes: 72, edges }, AMPLE_MEMORY, QUICK), 0);
    assert_eq!(checked_bound(&SmallGraph { nodes: 3, edges: Vec::new() }, 0, QUICK), 0);
}

#[test]
fn two_hubs_share_out_the_pairs_of_their_leaves() {
    // One star of all the leaves would force half of the 3,998 edits, and leave the other hub none.
    let edges = (0..2).flat_map(|hub| (2..2002).map(move |leaf| (hub, leaf))).collect();
    assert!(checked_bound(&SmallGraph { nodes: 2002, edges }, AMPLE_MEMORY, 0.05) > 3600);
}
