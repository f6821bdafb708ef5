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
mod names;
mod portrait;
mod progress;
mod run_page;
mod survey;

use std::path::Path;

use super::summary::Summary;
use crate::context::Context;
use crate::disk::AtomicFile;
use crate::error::Result;
use crate::graph::{Graph, Node};
use crate::partition;
use crate::store::Store;
use markup::{Html, page, section};
use names::names_of;

pub use names::About;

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

#[cfg(test)]
mod tests;
