//! Graphs and contexts for the unit tests.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;

use crate::context::{Context, Controls};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{EncodedLists, Graph, Node, ShardWriter, for_each_list};
use crate::store::{self, Store};

pub const AMPLE_MEMORY: u64 = 1 << 30;

/// Settings for a property test that runs the same cases every time.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A graph small enough for plain algorithms. Edges may repeat or be self-loops.
#[derive(Clone, Debug)]
pub struct SmallGraph {
    pub nodes: u32,
    pub edges: Vec<(Node, Node)>,
}

impl SmallGraph {
    /// Random edges, with overlapping cliques and stars among them so that ties and hubs are common.
    pub fn strategy(most_nodes: u32) -> impl Strategy<Value = Self> {
        (1..=most_nodes).prop_flat_map(|nodes| {
            let size = nodes as usize;
            let groups = prop::collection::vec(
                (any::<bool>(), prop::collection::vec(0..nodes, 0..=size.div_ceil(2))),
                0..4,
            );
            (prop::collection::vec((0..nodes, 0..nodes), 0..=3 * size), groups).prop_map(
                move |(mut edges, groups)| {
                    for (clique, members) in groups {
                        let centres =
                            if clique { members.len().min(12) } else { members.len().min(2) };
                        let reach = if clique { centres } else { members.len() };
                        edges.extend(
                            members[..centres]
                                .iter()
                                .flat_map(|&u| members[..reach].iter().map(move |&v| (u, v))),
                        );
                    }
                    Self { nodes, edges }
                },
            )
        })
    }

    pub fn matrix(&self) -> Vec<Vec<bool>> {
        let mut adjacent = vec![vec![false; self.nodes as usize]; self.nodes as usize];
        for &(u, v) in self.edges.iter().filter(|(u, v)| u != v) {
            adjacent[u as usize][v as usize] = true;
            adjacent[v as usize][u as usize] = true;
        }
        adjacent
    }

    pub fn in_memory(&self) -> Graph {
        Graph::from_edges(self.nodes, self.edges.iter().copied())
    }

    /// The graph in shard files of about `shard_bytes`, which last as long as the folder.
    pub fn on_disk(&self, shard_bytes: usize) -> (Graph, TempDir) {
        let folder = temporary_folder();
        let (mut shards, mut lists) = (Vec::new(), EncodedLists::default());
        for_each_list(self.nodes, self.edges.iter().copied(), |node, neighbours| {
            lists.push(neighbours);
            if lists.byte_len() >= shard_bytes || node + 1 == self.nodes {
                let mut writer =
                    ShardWriter::create(folder.path(), &format!("shard-{node}"), false).unwrap();
                writer.append(&lists).unwrap();
                shards.push(writer.finish().unwrap());
                lists.clear();
            }
        });
        (Graph::open(folder.path(), &shards).unwrap(), folder)
    }
}

/// Ids that could shift a row, pass for a comment, or run as a formula or a script.
pub const AWKWARD_IDS: [&str; 16] = [
    "a\tb",
    r"a\tb",
    "two\nlines\\",
    "\"quoted\"",
    "5\"6",
    "=1+1",
    "'=1+1",
    "-7",
    "#tag",
    "% share",
    " padded ",
    "Smith, Zoë",
    "a;b|c",
    "node",
    "007",
    "</title><script>alert(1)</script>",
];

/// A store, made from the text of a graph file.
pub struct StoredGraph {
    pub store: Store,
    pub folder: TempDir,
}

impl StoredGraph {
    pub fn new(text: &str) -> Self {
        Self::with_options(text, &Default::default())
    }

    /// With weights from the third column.
    pub fn weighted(text: &str) -> Self {
        let weights_column = Some("3".to_owned());
        Self::with_options(text, &crate::input::Options { weights_column, ..Default::default() })
    }

    fn with_options(text: &str, options: &crate::input::Options) -> Self {
        let folder = temporary_folder();
        let [input, store] = ["input", "store"].map(|name| folder.path().join(name));
        std::fs::write(&input, text).unwrap();
        let settings = store::Settings::new(AMPLE_MEMORY, String::new());
        let store = run_stage(AMPLE_MEMORY, |context| {
            store::prepare(&[input], options, &store, &settings, context)
        });
        Self { store, folder }
    }

    /// A path through the [`AWKWARD_IDS`].
    pub fn awkward() -> Self {
        let cells = AWKWARD_IDS.map(|id| format!("\"{}\"", id.replace('"', "\"\"")));
        let rows: String = cells.windows(2).map(|ends| ends.join(",") + "\n").collect();
        Self::new(&format!("source,target\n{rows}"))
    }
}

/// In memory where the system offers that, since these tests sync thousands of files.
pub fn temporary_folder() -> TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}

/// Runs a stage from start to end.
pub fn run_stage<T>(memory: u64, stage: impl FnOnce(&Context) -> Result<T>) -> T {
    let folder = temporary_folder();
    Error::catch(|| stage(&Context::new(folder.path(), memory, Controls::default()))).unwrap()
}

/// Runs a stage that is stopped at every checkpoint and resumed, taking the budgets in turn.
/// Returns its result and the number of stops.
pub fn run_stage_interrupted<T>(
    budgets: &[u64],
    stage: impl Fn(&Context) -> Result<T>,
) -> (T, usize) {
    let folder = temporary_folder();
    let controls = Controls { stop: Arc::new(AtomicBool::new(true)), ..Controls::default() };
    for (stops, &memory) in budgets.iter().cycle().enumerate().take(100_000) {
        match Error::catch(|| stage(&Context::new(folder.path(), memory, controls.clone()))) {
            Ok(result) => return (result, stops),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Stopped, "{error}"),
        }
    }
    panic!("the stage gets nowhere between checkpoints")
}

pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
