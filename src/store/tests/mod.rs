//! Each test writes a small input, and holds the store against what plain sets make of it.

mod weighted;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::sync::atomic::{AtomicUsize, Ordering};

use proptest::collection::vec;
use proptest::prelude::*;
use tempfile::TempDir;

use super::*;
use crate::context::{Context, Controls};
use crate::error::ErrorKind;
use crate::input::Options;
use crate::memory::{self, KIB, MIB};
use crate::testing::*;

/// An input file, and a place for its store.
struct Case {
    folder: TempDir,
    settings: Settings,
    options: Options,
}

impl Case {
    fn new(text: &str) -> Self {
        let options = Options { header: Some(false), ..Options::default() };
        let settings = Settings::new(AMPLE_MEMORY, "source".to_owned());
        let case = Self { folder: temporary_folder(), settings, options };
        case.write(text);
        case
    }

    fn with_header(text: &str) -> Self {
        Self { options: Options::default(), ..Self::new(text) }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, text: &str) {
        std::fs::write(self.path("input"), text).unwrap();
    }

    fn prepare(&self, context: &Context) -> Result<Store> {
        prepare(&[self.path("input")], &self.options, &self.path("store"), &self.settings, context)
    }

    fn attempt(&self, stop: bool) -> Result<Store> {
        let controls = Controls { stop: std::sync::Arc::new(stop.into()), ..Controls::default() };
        self.prepare(&Context::new(&self.path("work"), AMPLE_MEMORY, controls))
    }

    fn store(&self) -> Store {
        self.attempt(false).unwrap()
    }

    fn files(&self, folder: &str) -> BTreeSet<String> {
        let entries = std::fs::read_dir(self.path(folder)).into_iter().flatten();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }
}

fn all(mut names: Names, store: &Store) -> Vec<String> {
    (0..store.info().nodes).map(|_| names.next_name().unwrap().to_owned()).collect()
}

fn ids(store: &Store) -> Vec<String> {
    all(store.ids().unwrap(), store)
}

fn text_of(edges: &[(String, String)]) -> String {
    edges.iter().fold(String::new(), |mut text, (u, v)| {
        writeln!(text, "{u}\t{v}").unwrap();
        text
    })
}

fn assert_holds(store: &Store, edges: &[(String, String)]) {
    let distinct: BTreeSet<&str> = edges.iter().flat_map(|(u, v)| [&**u, &**v]).collect();
    let mut order = Vec::from_iter(distinct);
    if order.iter().all(|id| id.parse::<u128>().is_ok_and(|number| number.to_string() == *id)) {
        order.sort_by_cached_key(|id| id.parse::<u128>().unwrap());
    }
    assert_eq!(ids(store), order);

    let nodes: BTreeMap<&str, u32> = order.iter().copied().zip(0..).collect();
    let lookup = store.id_lookup().unwrap();
    assert!(nodes.iter().all(|(id, &node)| lookup.node(id) == Some(node)));
    assert_eq!([lookup.node("absent"), lookup.node("123456789")], [None, None]);

    let mut lists = vec![BTreeSet::new(); order.len()];
    for (u, v) in edges.iter().filter(|(u, v)| u != v).map(|(u, v)| (nodes[&**u], nodes[&**v])) {
        lists[u as usize].insert(v);
        lists[v as usize].insert(u);
    }
    let graph = store.graph().unwrap();
    run_stage(AMPLE_MEMORY, |context| {
        let (stored, mut buffer) = (graph.lists(context, AMPLE_MEMORY)?, Default::default());
        for (node, list) in (0..).zip(&lists) {
            assert!(stored.neighbours(node, &mut buffer).iter().eq(list), "node {node}");
        }
        Ok(())
    });

    let info = store.info();
    assert_eq!(info.edges, lists.iter().map(|list| list.len() as u64).sum::<u64>() / 2);
    assert_eq!(info.self_loops, edges.iter().filter(|(u, v)| u == v).count() as u64);
    assert_eq!(info.edges + info.self_loops + info.duplicate_edges, edges.len() as u64);
    assert_eq!(Store::open(&store.folder).unwrap().info(), info);
}

/// Ways to name nodes, between them taking every path to an id table.
const NAMINGS: [fn(u64) -> String; 7] = [
    |node| node.to_string(),
    |node| (5_000_000_000 + 3 * node).to_string(),
    |node| (node * 2_654_435_761 % (1 << 32)).to_string(),
    |node| (!node.wrapping_mul(0x9e37_79b9_7f4a_7c15)).to_string(),
    |node| (u128::from(node) << (node % 4 * 24)).to_string(),
    |node| (node as i64 - 9).to_string(),
    |node| if node % 3 == 0 { node.to_string() } else { format!("café number {node}") },
];

fn named(edges: impl IntoIterator<Item = (u64, u64)>, naming: usize) -> Vec<(String, String)> {
    edges.into_iter().map(|(u, v)| (NAMINGS[naming](u), NAMINGS[naming](v))).collect()
}

proptest! {
    #![proptest_config(seeded(56))]

    #[test]
    fn a_store_holds_its_input_however_it_is_made(
        edges in prop_oneof![vec((0..12u64, 0..12u64), 1..150), vec((0..400u64, 0..400u64), 1..150)],
        naming in 0..NAMINGS.len(),
        budgets in vec(prop_oneof![0..4 * KIB, Just(AMPLE_MEMORY)], 1..3),
        shard_bytes in prop_oneof![1..200u64, Just(MIB)],
        threads in 1..5usize,
    ) {
        let edges = named(edges, naming);
        let plain = Case::new(&text_of(&edges));
        let plain_store = plain.store();
        assert_holds(&plain_store, &edges);

        let reversed: Vec<_> = edges.iter().rev().map(|(u, v)| (v.clone(), u.clone())).collect();
        let mut case = Case::new(&text_of(&reversed));
        case.settings.shard_bytes = shard_bytes;
        let (store, stops) = with_threads(threads, || {
            run_stage_interrupted(&budgets, |context| case.prepare(context))
        });
        prop_assert!(stops > 0);
        assert_holds(&store, &edges);
        prop_assert_eq!(store.info().digest, plain_store.info().digest);
    }
}

#[test]
fn an_input_of_many_chunks_with_a_hub_survives_threads_stops_and_tight_memory() {
    let scattered = |at: u64| (at * at % 30_011, at * 7 % 29_989);
    let edges = (0..60_000).flat_map(|at| [scattered(at), (17, at % 30_011)]);
    for naming in [0, 3, 6] {
        let edges = named(edges.clone(), naming);
        let mut case = Case::new(&text_of(&edges));
        case.settings.shard_bytes = 64 * KIB;
        let store = with_threads(4, || case.store());
        assert_holds(&store, &edges);
        assert!(store.manifest.shards.len() > 3);
        assert_eq!(case.files("work"), BTreeSet::new(), "spills are released as they are used");

        let stops_in_parsing = AtomicUsize::new(0);
        let (resumed, _) = run_stage_interrupted(&[300 * KIB, 40 * MIB], |context| {
            let outcome = with_threads(3, || case.prepare(context));
            let parsing = context.progress().snapshot().task == "parsing";
            stops_in_parsing.fetch_add(parsing.into(), Ordering::Relaxed);
            outcome
        });
        assert!(stops_in_parsing.into_inner() > 3);
        assert_eq!(Info { bytes: store.info().bytes, ..resumed.info().clone() }, *store.info());
    }
}

#[test]
fn the_digest_tells_graphs_and_ids_apart() {
    let texts = ["1 2\n2 3\n", "1 2\n1 3\n", "1 2\n2 4\n", "a b\nb c\n", "1 2\n2 3\n4 4\n"];
    let digests = texts.map(|text| Case::new(text).store().info().digest);
    assert_eq!(BTreeSet::from(digests).len(), texts.len());
    assert_eq!(Case::new("3.0,2\n2,1\n1,2\n1,1\n").store().info().digest, digests[0]);
}

#[test]
fn decimals_fold_only_among_whole_numbers() {
    let case = Case::new("7 7.0\n7.000e+00 10\n1e+01 1.23456789012345678901e+20\n");
    let store = case.store();
    assert_eq!(ids(&store), ["7", "10", "123456789012345678901"]);
    assert_eq!((store.info().edges, store.info().self_loops), (2, 1));
    assert_eq!(store.id_lookup().unwrap().node("10.0"), Some(1));
    assert!(store.info().notices.iter().any(|notice| notice.contains("7.0")));
    assert!(store.info().warnings.iter().any(|warning| warning.contains("rounded")));

    assert_eq!(ids(&Case::new("7 7.0\n-2.0 -2\n").store()), ["-2", "7"]);
    assert_eq!(ids(&Case::new("7 7.0\n7.5 10\n").store()), ["10", "7", "7.0", "7.5"]);
}

#[test]
fn leading_zeros_make_another_node_and_a_warning_if_there_is_a_twin() {
    let warning = |store: &Store| {
        store.info().warnings.iter().find(|warning| warning.contains("leading zeros")).cloned()
    };
    let case = Case::new("007 7\n10 7\n");
    assert_eq!(ids(&case.store()), ["007", "10", "7"]);
    assert!(warning(&case.store()).unwrap().contains("007 and 7"));
    assert!(warning(&Case::new("00 000\n").store()).unwrap().contains("000 and 00"));
    assert_eq!(warning(&Case::new("01234 12345\n").store()), None);
}

#[test]
fn a_lone_node_and_a_graph_without_edges_are_valid() {
    assert_holds(&Case::new("5 5\n").store(), &named([(5, 5)], 0));
    let case = Case::with_header("p cep 3 0\n");
    let store = case.store();
    assert_eq!(ids(&store), ["1", "2", "3"]);
    assert_eq!((store.graph().unwrap().nodes(), store.info().bits_per_edge()), (3, None));
}

#[test]
fn declared_nodes_join_ids_of_any_kind() {
    let mut case = Case::with_header("p cep 10 1\n1 2\n");
    std::fs::write(case.path("nodes"), "3\n1x\n").unwrap();
    case.options.nodes_file = Some(case.path("nodes"));
    assert_eq!(ids(&case.store()), ["1", "10", "1x", "2", "3", "4", "5", "6", "7", "8", "9"]);
}

#[test]
fn labels_follow_node_order() {
    let case = Case::with_header("*Vertices 4\n3 \"three\"\n1 \"one, é\"\n*Edges\n1 2\n");
    let (store, _) = run_stage_interrupted(&[0], |context| case.prepare(context));
    assert_eq!(all(store.labels().unwrap().unwrap(), &store), ["one, é", "", "three", ""]);
    assert!(Case::new("1 2\n").store().labels().unwrap().is_none());
}

#[test]
fn a_budget_below_the_floor_is_refused_with_one_that_does() {
    for mut case in [Case::new("1 2\n2 3\n"), Case::new("a b\nb c\n")] {
        case.settings.budget = memory::floor(3) - 1;
        let refusal = case.attempt(false).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::Input);
        assert!(refusal.to_string().contains("3 nodes; --memory 33MiB"), "{refusal}");
        assert_eq!(case.files("store"), BTreeSet::new());
        case.settings.budget += 1;
        assert_eq!(case.store().info().nodes, 3);
    }
    let refusal = Case::with_header("p cep 4000000000 0\n").attempt(false).unwrap_err();
    assert!(refusal.to_string().contains("--memory 122103MiB"), "{refusal}");
}

#[test]
fn bad_input_leaves_the_old_store_and_good_input_replaces_all_of_it() {
    let mut case = Case::new(&text_of(&named((0..50).map(|node| (node, node + 1)), 0)));
    case.settings.shard_bytes = 8;
    let old = case.store();
    std::fs::write(case.path("store/shard-1.ffp"), "the user's").unwrap();

    case.write(&format!("{}3\n{}4\n", "1 2\n2 3\n".repeat(50_000), "1 2\n".repeat(200_000)));
    let refusal = with_threads(4, || case.attempt(false)).unwrap_err();
    assert!(refusal.to_string().contains("100001"), "{refusal}");
    assert_eq!(Store::open(&old.folder).unwrap().info(), old.info());
    old.verify().unwrap();

    case.write("1 1\n");
    case.store().verify().unwrap();
    assert!(case.files("store").iter().eq([
        "ids.ffp",
        "shard-00000.ffp",
        "shard-1.ffp",
        "store.ffp"
    ]));
}

#[test]
fn a_half_written_store_never_opens_and_another_source_starts_afresh() {
    let mut case = Case::new("1 2\n2 3\n3 4\n");
    while !case.path("store/shard-00000.ffp").exists() {
        assert_eq!(case.attempt(true).unwrap_err().kind(), ErrorKind::Stopped);
        assert_eq!(Store::open(&case.path("store")).unwrap_err().kind(), ErrorKind::Input);
    }
    case.write("8 9\n");
    case.settings.source = "another".to_owned();
    assert_eq!(ids(&case.store()), ["8", "9"]);
}

#[test]
fn damage_to_any_file_is_named() {
    let case = Case::with_header("*Vertices 2\n1 \"one\"\n*Edges\n1 2\n");
    let folder = case.store().folder;
    for name in case.files("store") {
        let (path, check) = (folder.join(&name), || Store::open(&folder)?.verify());
        let whole = std::fs::read(&path).unwrap();
        let mut flipped = whole.clone();
        flipped[whole.len() / 2] ^= 1;
        for bytes in [&flipped[..], &whole[..whole.len() - 1]] {
            std::fs::write(&path, bytes).unwrap();
            let error = check().unwrap_err();
            assert!(error.kind() == ErrorKind::Damaged && error.to_string().contains(&name));
        }
        std::fs::write(&path, whole).unwrap();
        check().unwrap();
    }
    let other = Case::new("5 6\n");
    std::fs::copy(other.store().folder.join("ids.ffp"), folder.join("ids.ffp")).unwrap();
    assert!(Store::open(&folder).unwrap().ids().is_err());
}
