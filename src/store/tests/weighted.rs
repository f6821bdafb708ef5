//! Weighted stores, held against a plain map from pair to rows.

use super::*;
use crate::graph::{Buffer, Node};

type Row = (Node, Node, f64);
type Arcs = BTreeMap<(Node, Node), f64>;

/// Every node below `nodes` is named, so a node's number is its id.
fn case_of(nodes: u32, rows: &[Row], naming: fn(Node) -> String, repeats: Option<Repeats>) -> Case {
    let loops = (0..nodes).map(|node| (node, node, 1e40));
    let line = |(u, v, weight): Row| format!("{}\t{}\t{weight:?}\n", naming(u), naming(v));
    let mut case = Case::new(&rows.iter().copied().chain(loops).map(line).collect::<String>());
    case.options.weights_column = Some("3".to_owned());
    case.settings.repeats = repeats;
    case
}

const ORDERED_NAMINGS: [fn(Node) -> String; 3] = [
    |node| node.to_string(),
    |node| (u64::from(node) << 30).to_string(),
    |node| format!("n{node:06}"),
];

fn arcs_of(graph: &Graph) -> Arcs {
    let range = graph.weights().unwrap();
    run_stage(AMPLE_MEMORY, |context| {
        let (lists, mut arcs) = (graph.lists(context, AMPLE_MEMORY)?, Arcs::new());
        for node in 0..graph.nodes() {
            lists.visit_arcs(node, &mut Buffer::default(), |neighbours, weights| {
                let list = neighbours.iter().zip(weights);
                arcs.extend(list.map(|(&to, &weight)| ((node, to), range.value(weight))));
            });
        }
        Ok(arcs)
    })
}

fn plain_arcs(rows: &[Row], repeats: Repeats) -> Arcs {
    let mut by_pair: BTreeMap<_, Vec<f64>> = BTreeMap::new();
    for &(u, v, weight) in rows.iter().filter(|(u, v, _)| u != v) {
        by_pair.entry((u, v)).or_default().push(weight);
        by_pair.entry((v, u)).or_default().push(weight);
    }
    let fold = |all: Vec<f64>| match repeats {
        Repeats::Sum => all.iter().sum(),
        Repeats::Max => all.iter().copied().fold(f64::MIN, f64::max),
        Repeats::Mean => all.iter().sum::<f64>() / all.len() as f64,
    };
    by_pair.into_iter().map(|(pair, all)| (pair, fold(all))).collect()
}

fn assert_holds_rows(store: &Store, rows: &[Row], repeats: Repeats) {
    let (stored, expected) = (arcs_of(&store.graph().unwrap()), plain_arcs(rows, repeats));
    assert!(stored.keys().eq(expected.keys()));
    for (pair, weight) in &stored {
        assert!((weight - expected[pair]).abs() < 1e-6, "{pair:?}: {weight}");
    }
    let in_memory = weighted_graph(store.info().nodes, rows.iter().copied(), Some(repeats));
    let (graph, info) = in_memory.unwrap();
    assert_eq!(arcs_of(&graph), stored);
    assert_eq!(store.info().weights, Some(info));
}

proptest! {
    #![proptest_config(seeded(36))]

    #[test]
    fn a_store_folds_its_rows_however_it_is_made(
        (nodes, mut rows) in prop_oneof![Just(8u32), Just(300)].prop_flat_map(|nodes| {
            let weight = prop_oneof![(-9..9i32).prop_map(f64::from), -9.0..9.0f64];
            (Just(nodes), vec((0..nodes, 0..nodes, weight), 0..150))
        }),
        repeats in prop::sample::select(&[Repeats::Sum, Repeats::Max, Repeats::Mean]),
        naming in prop::sample::select(&ORDERED_NAMINGS),
        budgets in vec(prop_oneof![0..4 * KIB, Just(AMPLE_MEMORY)], 1..3),
        threads in 1..4usize,
    ) {
        let plain = case_of(nodes, &rows, naming, Some(repeats));
        let plain_store = plain.store();
        assert_holds_rows(&plain_store, &rows, repeats);

        rows.reverse();
        let case = case_of(nodes, &rows, naming, Some(repeats));
        let (store, _) = with_threads(threads, || {
            run_stage_interrupted(&budgets, |context| case.prepare(context))
        });
        assert_holds_rows(&store, &rows, repeats);
        prop_assert_eq!(store.info().digest, plain_store.info().digest);
    }
}

#[test]
fn many_chunks_listed_both_ways_round_a_hub_count_once_through_stops() {
    let rows: Vec<Row> = (1..20_000u32)
        .flat_map(|at| [(0, at, f64::from(at % 7) - 2.5), (at, at * at % 19_997, 0.125)])
        .collect();
    let both_ways: Vec<Row> = rows.iter().flat_map(|&(u, v, w)| [(u, v, w), (v, u, w)]).collect();
    let case = case_of(20_000, &both_ways, ORDERED_NAMINGS[1], None);
    let (store, _) = run_stage_interrupted(&[300 * KIB, 40 * MIB], |context| {
        with_threads(3, || case.prepare(context))
    });
    assert!(store.info().weights.unwrap().folding.mirrored);
    assert_eq!(arcs_of(&store.graph().unwrap()), plain_arcs(&rows, Repeats::Sum));
}

#[test]
fn the_digest_tells_weights_and_their_scale_apart() {
    let digest =
        |weight| case_of(2, &[(0, 1, weight)], ORDERED_NAMINGS[0], None).store().info().digest;
    let unweighted = Case::new("0 1\n").store().info().digest;
    assert_eq!(BTreeSet::from([digest(1.0), digest(2.0), digest(10.0), unweighted]).len(), 4);
}

#[test]
fn only_a_weighted_stores_manifest_and_shards_have_version_2() {
    let versions = |case: Case| {
        let folder = case.store().folder;
        ["store.ffp", "shard-00000.ffp", "ids.ffp"]
            .map(|name| std::fs::read(folder.join(name)).unwrap()[10])
    };
    assert_eq!(versions(case_of(2, &[(0, 1, 3.0)], ORDERED_NAMINGS[0], None)), [2, 2, 1]);
    assert_eq!(versions(Case::new("0 1\n")), [1, 1, 1]);
}
