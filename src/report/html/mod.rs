//! Self-contained pages, with no script and nothing to fetch.
//!
//! Invariant: a page's size has a limit that no graph changes, and users' text stays text in it.
//!
//! | part of `report.html` | file |
//! |---|---|
//! | the verdict, and the job's input and settings | `run_page` |
//! | what is known of the largest communities | `survey` |
//! | their tables, their map and their own pictures | `largest`, `maps` with `layout`, `portrait` |
//! | the edges to review | `disagreements` |
//! | the stages, and the gain over time | `progress`, with `charts` |

pub(super) mod charts;
mod disagreements;
mod largest;
mod layout;
mod maps;
pub(super) mod markup;
mod portrait;
mod progress;
mod run_page;
mod survey;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::summary::Summary;
use crate::context::Context;
use crate::disk::AtomicFile;
use crate::error::Result;
use crate::graph::{Graph, Node};
use crate::partition;
use crate::store::Store;
use markup::{Html, page, section, shortened};

/// What a page says of the job that made it.
#[derive(Clone, Copy)]
pub struct About<'a> {
    pub inputs: &'a [PathBuf],
    /// The text of `job.toml`.
    pub settings: &'a str,
}

impl About<'_> {
    pub(super) fn graph_name(&self) -> String {
        let Some((first, others)) = self.inputs.split_first() else { return "A graph".to_owned() };
        let whole = std::path::absolute(first).unwrap_or_else(|_| first.clone());
        let name =
            |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let own = match name(&whole) {
            own if own == "-" => "Standard input".to_owned(),
            // Every job's store has this name.
            own if own == "graph" => {
                format!("{}/{own}", whole.parent().map(name).unwrap_or_default())
            }
            own => own,
        };
        if others.is_empty() { own } else { format!("{own} and {} more", others.len()) }
    }
}

/// Writes `report.html`. The labels are canonical.
pub fn write_html(
    path: &Path,
    summary: &Summary,
    about: About,
    store: &Store,
    graph: &Graph,
    labels: &[u32],
    context: &Context,
) -> Result<()> {
    let [communities, portraits] = communities(store, graph, labels, context)?;
    let search = [progress::stages(summary)].into_iter().chain(progress::curves(summary));
    let body = [
        run_page::opening(summary),
        communities,
        disagreements::render(store, graph, labels, summary.quality.objective(), context)?,
        portraits,
        section("How they were found", search),
        section("The job", run_page::job(summary, about.settings, graph.weights())),
    ];
    let kind = format!("{} report", summary.version);
    let page = page(&about.graph_name(), &kind, Html::from_iter(body));
    AtomicFile::holding(path, page.as_bytes())?.commit()
}

/// The sections on all of them, and on the inside of the largest.
fn communities(
    store: &Store,
    graph: &Graph,
    labels: &[u32],
    context: &Context,
) -> Result<[Html; 2]> {
    let (sizes, weights) = (partition::sizes(labels), graph.weights());
    let all = sizes.partition_point(|&size| size > 1) as u64;
    let largest = survey::largest(graph, labels, &sizes, context)?;
    let everyone: Vec<_> =
        if maps::is_small(graph) { (0..graph.nodes()).collect() } else { Vec::new() };
    let names = names_of(largest.iter().flat_map(|one| &one.members).chain(&everyone), store)?;
    let named = |nodes: &[Node]| nodes.iter().map(|node| &names[node][..]).collect::<Vec<_>>();

    let mut cards = Vec::new();
    if !everyone.is_empty() {
        let adjacency = survey::adjacency(graph, &everyone, context)?;
        cards.push(maps::of_graph(&adjacency, &named(&everyone), labels, &sizes));
    }
    cards.extend((all > 1).then(|| maps::of_communities(&largest, all, graph)));
    if all > 0 {
        // Beside the first picture, whose legend it is.
        cards.insert(cards.len().min(1), largest::table(&largest, all, &names, weights));
        cards.push(largest::by_size(&sizes, labels.len() as u64));
    }

    let mut portraits = Vec::new();
    // The table says all that there is to say of a pair.
    let shown = largest.iter().take(survey::MOST_PORTRAITS).take_while(|one| one.size > 2);
    for (number, community) in shown.enumerate() {
        let drawn = &community.members[..community.members.len().min(portrait::MOST_DRAWN)];
        let adjacency = survey::adjacency(graph, drawn, context)?;
        let names = named(&community.members);
        portraits.push(portrait::draw(number, community, &names, &adjacency, weights));
    }
    Ok([section("Communities", cards), section("Inside the largest", portraits)])
}

/// Each node's label, or its id if it has none.
fn names_of<'a>(
    nodes: impl Iterator<Item = &'a Node>,
    store: &Store,
) -> Result<BTreeMap<Node, String>> {
    const MOST_LETTERS: usize = 80;
    let mut names: BTreeMap<_, _> = nodes.map(|&node| (node, String::new())).collect();
    for mut table in store.labels()?.into_iter().chain([store.ids()?]) {
        let mut next = 0;
        for (&node, name) in names.iter_mut().filter(|(_, name)| name.is_empty()) {
            (next..node).try_for_each(|_| table.next_id().map(drop))?;
            *name = shortened(table.next_name()?, MOST_LETTERS);
            next = node + 1;
        }
    }
    Ok(names)
}

#[cfg(test)]
mod tests;
