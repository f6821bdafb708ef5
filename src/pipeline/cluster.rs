//! The same stages, on edges that the caller holds in memory.

use super::engine::{Engine, Stop, temporary_folder};
use super::folder::Results;
use super::run::{Score, final_partition, final_quality};
use super::settings::Settings;
use super::stages::{self, Runner};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::input::MOST_NODES;
use crate::partition;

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
/// Direction and repeats are folded and self-loops are dropped. The settings for input and output
/// are not used, and no progress is shown. The graph is held in memory on top of the budget, and
/// spills go to the system's temporary folder.
///
/// ```
/// let two_triangles = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (4, 5), (3, 5)];
/// let found = fastfp::cluster(6, &two_triangles, &fastfp::Settings::new())?;
/// assert_eq!(found.labels, [0, 0, 0, 1, 1, 1]);
/// assert_eq!(found.score.edits, 1);
/// # Ok::<(), fastfp::Error>(())
/// ```
pub fn cluster(nodes: u32, edges: &[(u32, u32)], settings: &Settings) -> Result<Communities> {
    if let Some((u, v)) = edges.iter().find(|&&(u, v)| u.max(v) >= nodes) {
        return Err(Error::input(format!("the edge ({u}, {v}) has an end outside 0..{nodes}")));
    }
    if !(1..=MOST_NODES).contains(&nodes.into()) {
        return Err(Error::input(format!("a graph has from 1 to {MOST_NODES} nodes")));
    }
    let stages = stages::of_job(0, None, 0, settings)?;
    let objective = settings.objective(None)?;
    let settings = Settings { quiet: true, ..settings.clone() };
    Engine::drive(&settings, &Stop::new(), |engine| {
        let folder = temporary_folder()?;
        let results = Results::new(folder.path());
        engine.on_threads(nodes, || {
            let graph = Graph::from_edges(nodes, edges.iter().copied());
            let mut runner = Runner::new(engine, None, &graph, &results);
            let records = runner.run(&stages)?;
            let (last, measures) = final_partition(&records);
            let lower_bound = records.iter().find_map(|record| record.lower_bound);
            let labels = partition::canonical(runner.labels(&last.id)?);
            Ok(Communities {
                labels,
                score: Score::new(final_quality(&records, objective), measures, lower_bound),
            })
        })
    })
}
