//! The same stages, on a graph that the caller holds in memory. Nothing is written but spills.

use std::fmt;

use rustc_hash::FxHashMap;

use super::engine::{Engine, Stop};
use super::folder::Results;
use super::outputs::{final_partition, final_quality};
use super::run::{Score, remark_on_resolution};
use super::settings::{Settings, Start};
use super::stages::{self, Runner, Starts};
use crate::disk::TemporaryFolder;
use crate::error::{Error, Result};
use crate::input::MOST_NODES;
use crate::{graph, partition, store};

/// A partition of the nodes `0..n`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Communities {
    /// Each node's community, numbered from 0 by falling size, ties by first member.
    pub labels: Vec<u32>,
    /// How good it is.
    pub score: Score,
}

/// Finds the communities of the graph with the nodes `0..nodes` and these edges.
///
/// It is [`Graph::from_edges`] and then [`Graph::cluster`], with no way to stop.
///
/// ```
/// let two_triangles = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (4, 5), (3, 5)];
/// let found = fastfp::cluster(6, &two_triangles, &fastfp::Settings::new())?;
/// assert_eq!(found.labels, [0, 0, 0, 1, 1, 1]);
/// assert_eq!(found.score.edits, 1);
/// # Ok::<(), fastfp::Error>(())
/// ```
pub fn cluster(nodes: u32, edges: &[(u32, u32)], settings: &Settings) -> Result<Communities> {
    let stop = Stop::new();
    Graph::from_edges(nodes, edges.iter().copied(), settings, &stop)?.cluster(settings, &stop)
}

/// An undirected graph on the nodes `0..n`, compressed in memory. Any number of calls can use it,
/// at once too.
///
/// The settings for input and output are not used, and progress goes only to a
/// [listener](Settings::on_event). The graph and one partition are held on top of the memory
/// budget. No file is written unless a stage has to spill, and then in the system's temporary folder.
///
/// ```
/// use fastfp::{Graph, Settings, Stop};
///
/// let (settings, stop) = (Settings::new(), Stop::new());
/// let trust = [(0, 1, 2.0), (1, 2, -1.0), (2, 3, 0.5)];
/// let graph = Graph::from_weighted_edges(4, trust, &settings, &stop)?;
/// assert_eq!(graph.score(&[7, 7, 7, 7], &settings, &stop)?.quality, Some(1.5));
/// # Ok::<(), fastfp::Error>(())
/// ```
pub struct Graph(pub(super) graph::Graph);

impl Graph {
    /// Direction and repeats are folded, and self-loops are dropped.
    pub fn from_edges(
        nodes: u32,
        edges: impl IntoIterator<Item = (u32, u32)>,
        settings: &Settings,
        stop: &Stop,
    ) -> Result<Self> {
        let edges = gather(nodes, edges, stop, |&(u, v)| (u, v, 1.0))?;
        drive(settings, stop, nodes, |_| Ok(Self(graph::Graph::from_edges(nodes, edges))))
    }

    /// The same with a finite weight on each edge. Rows for one pair are folded as the `repeats`
    /// setting says. By default they add up, but a list with every edge in both directions, as from
    /// a symmetric matrix, counts each once.
    pub fn from_weighted_edges(
        nodes: u32,
        edges: impl IntoIterator<Item = (u32, u32, f64)>,
        settings: &Settings,
        stop: &Stop,
    ) -> Result<Self> {
        let rows = gather(nodes, edges, stop, |&row| row)?;
        drive(settings, stop, nodes, |engine| {
            let (graph, weights) =
                store::weighted_graph(nodes, rows.iter().copied(), settings.repeats)?;
            let between_two = rows.iter().filter(|(u, v, _)| u != v).count();
            engine.log().note(weights.notice(between_two as u64 > graph.edges()));
            weights.warning().inspect(|line| engine.log().warn(line));
            Ok(Self(graph))
        })
    }

    /// Finds its communities. The labels are those that `fastfp run` gives for the ids `0..n`.
    pub fn cluster(&self, settings: &Settings, stop: &Stop) -> Result<Communities> {
        if !settings.start_paths().is_empty() {
            return Err(Error::input(
                "a start file needs a graph with ids; give starting labels, or run a job",
            ));
        }
        self.search(None, settings, stop)
    }

    /// Refines a partition, whatever the `start` setting says. The result is no worse than it.
    /// Each node has a label, and nodes with equal labels are together.
    pub fn refine(&self, labels: &[u32], settings: &Settings, stop: &Stop) -> Result<Communities> {
        if !settings.refines() {
            return Err(Error::input(format!(
                "the algorithm {} takes no starting labels; use the default one",
                settings.algorithm_name()
            )));
        }
        let settings = Settings { start: Some(Start::Singletons), ..settings.clone() };
        self.search(Some(self.partition(labels)?), &settings, stop)
    }

    /// Scores any partition by the settings' objective.
    pub fn score(&self, labels: &[u32], settings: &Settings, stop: &Stop) -> Result<Score> {
        let (graph, labels) = (&self.0, self.partition(labels)?);
        let objective = settings.objective(graph.weights())?;
        drive(settings, stop, graph.nodes(), |engine| {
            let folder = TemporaryFolder::new();
            let context = engine.context_without_checkpoints(folder.path(), graph.nodes());
            let (measures, quality) = partition::evaluate(graph, &labels, objective, &context)?;
            Ok(Score::new(quality, measures, None))
        })
    }

    fn search(
        &self,
        start: Option<Vec<u32>>,
        settings: &Settings,
        stop: &Stop,
    ) -> Result<Communities> {
        let (graph, weights) = (&self.0, self.0.weights());
        if weights.is_some() {
            settings.check_search_knows_weights()?;
        }
        let stages = stages::of_job(0, weights, &Starts::default(), settings)?;
        let objective = settings.objective(weights)?;
        drive(settings, stop, graph.nodes(), |engine| {
            let folder = TemporaryFolder::new();
            let results = Results::new(folder.path());
            let mut runner = Runner::new(engine, None, graph, &results);
            runner.start = start;
            remark_on_resolution(&runner);
            let records = runner.run(&stages)?;
            let (last, measures) = final_partition(&records);
            let lower_bound = records.iter().find_map(|record| record.lower_bound);
            Ok(Communities {
                labels: partition::canonical(runner.labels(&last.id)?),
                score: Score::new(final_quality(&records, objective), measures, lower_bound),
            })
        })
    }

    /// The same communities, with labels below the number of nodes.
    pub(super) fn partition(&self, labels: &[u32]) -> Result<Vec<u32>> {
        let nodes = self.0.nodes();
        if labels.len() != nodes as usize {
            return Err(Error::input(format!(
                "there are {} labels for {nodes} nodes; give one a node",
                labels.len()
            )));
        }
        if labels.iter().all(|&label| label < nodes) {
            return Ok(labels.to_vec());
        }
        let mut first_member = FxHashMap::default();
        let relabel = |(&label, node)| *first_member.entry(label).or_insert(node);
        Ok(labels.iter().zip(0..).map(relabel).collect())
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Graph({} nodes, {} edges)", self.0.nodes(), self.0.edges())
    }
}

/// Takes the edges on the caller's thread, and checks each as `row` shows it.
fn gather<Edge>(
    nodes: u32,
    edges: impl IntoIterator<Item = Edge>,
    stop: &Stop,
    row: impl Fn(&Edge) -> (u32, u32, f64),
) -> Result<Vec<Edge>> {
    let edges = edges.into_iter();
    let mut all = Vec::new();
    // An endless iterator promises more than any vector holds.
    let _ = all.try_reserve_exact(edges.size_hint().0);
    for edge in edges {
        let (u, v, weight) = row(&edge);
        if u.max(v) >= nodes {
            return Err(Error::input(format!("the edge ({u}, {v}) has an end outside 0..{nodes}")));
        }
        if !weight.is_finite() {
            return Err(Error::input(format!(
                "the edge ({u}, {v}) has the weight {weight}; give it a finite one, or leave it out"
            )));
        }
        if all.len() % (1 << 16) == 0 {
            stop.check()?;
        }
        all.push(edge);
    }
    if !(1..=MOST_NODES).contains(&nodes.into()) {
        return Err(Error::input(format!("a graph has from 1 to {MOST_NODES} nodes")));
    }
    Ok(all)
}

/// Runs `work` on threads of its own. Without a listener, only warnings are shown.
pub(super) fn drive<T: Send>(
    settings: &Settings,
    stop: &Stop,
    nodes: u32,
    work: impl FnOnce(&Engine) -> Result<T> + Send,
) -> Result<T> {
    let quiet = settings.quiet || settings.listener.is_none();
    stop.check()?;
    Engine::drive(&Settings { quiet, ..settings.clone() }, stop, |engine| {
        engine.on_threads(nodes, || work(engine))
    })
}
