//! Graphs whose communities are known.

use super::*;
use crate::refine::fpgreed::fpgreed_with;
use crate::refine::{fpgreed, refine};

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
    let (polished, _) =
        Case::potts(graph.clone(), 500).refined(&apart, Params { effort: 0.0, ..DEFAULT }, SMALL);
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
fn a_hub_with_more_neighbours_than_are_summed_at_once_finds_its_clique() {
    let mut graph = cliques(&[6], (6..5000).map(|leaf| (3, leaf)));
    graph.nodes = 5000;
    let start: Vec<_> = (0..5000).collect();
    let batching = Batching { most_labels: 500, ..AS_IF_BIG };
    let (labels, reported) = Case::potts(graph.clone(), 500).refined(
        &start,
        Params { effort: 0.002, ..DEFAULT },
        batching,
    );
    assert_eq!((reported.best_edits.unwrap(), measured(&graph, &labels).edits), (4994, 4994));
    let greedy = run_stage(0, |context| fpgreed_with(&graph.in_memory(), context, batching));
    assert_eq!(measured(&graph, &greedy).edits, 4994);
}

#[test]
fn a_long_path_is_cut_into_stretches_of_nearly_the_best_length() {
    // At 0.001 a stretch of s nodes saves s - 1 - s(s - 1) / 2000, which is most a node at s = 45.
    let path = SmallGraph { nodes: 4500, edges: (1..4500).map(|node| (node - 1, node)).collect() };
    let start: Vec<_> = (0..4500).collect();
    let (_, reported) =
        Case::potts(path, 1).refined(&start, Params { effort: 0.2, ..DEFAULT }, SMALL);
    assert!(reported.best_quality.unwrap() > 0.9995 * 100.0 * (44.0 - 0.99), "{reported:?}");
}

#[test]
fn a_start_that_joins_two_large_cliques_is_cut_in_two() {
    // No single node gains by leaving, and the community is connected.
    let graph = cliques(&[30, 30], [(0, 30)]);
    for (modularity, thousandths) in [(false, 10), (true, 1000)] {
        let case = Case { modularity, ..Case::potts(graph.clone(), thousandths) };
        let (labels, _) = case.refined(&[0; 60], Params { effort: 0.002, ..DEFAULT }, SMALL);
        assert_eq!(measured(&graph, &labels).edits, 1);
    }
}

#[test]
fn the_heaviest_weights_overflow_nothing() {
    // Their sum is that of far more than ten billion edges without weights.
    let ring = cliques(&[4; 8], (0..8).map(|at| (4 * at + 3, (4 * at + 4) % 32)));
    let case =
        Case { weights: Some(vec![(1 << 46) + 1]), modularity: true, ..Case::potts(ring, 1000) };
    let (labels, reported) = case.refined(&[0; 32], Params { effort: 0.1, ..DEFAULT }, AS_IF_BIG);
    assert_eq!(measured(&case.graph, &labels).communities, 8);
    assert!((reported.best_quality.unwrap() - (6.0 / 7.0 - 1.0 / 8.0)).abs() < 1e-12);
}
