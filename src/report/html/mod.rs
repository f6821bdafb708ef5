//! Self-contained pages, with no script and nothing to fetch.

pub(super) mod charts;
mod disagreements;
mod drawing;
pub(super) mod markup;
mod portraits;
mod run_page;

use std::collections::BTreeMap;
use std::path::Path;

use super::summary::Summary;
use crate::context::Context;
use crate::disk::AtomicFile;
use crate::error::Result;
use crate::graph::{Graph, Node};
use crate::partition;
use crate::store::Store;
use markup::shortened;

/// Writes `report.html`. The labels are canonical, and `settings` is the text of `job.toml`.
pub fn write_html(
    path: &Path,
    summary: &Summary,
    settings: &str,
    store: &Store,
    graph: &Graph,
    labels: &[u32],
    context: &Context,
) -> Result<()> {
    let sizes = partition::sizes(labels);
    let portraits = portraits::gather(graph, labels, &sizes, context)?;
    let names = names_of(portraits.iter().flat_map(|portrait| &portrait.members), store)?;
    let drawings = portraits.iter().enumerate().map(|(number, portrait)| {
        let names: Vec<_> = portrait.members.iter().map(|member| &names[member][..]).collect();
        drawing::draw(number, portrait, &names)
    });
    let review = disagreements::render(store, graph, labels, summary.quality.objective(), context)?;
    let page = run_page::render(summary, settings, &sizes, drawings.collect(), review);
    AtomicFile::holding(path, page.as_bytes())?.commit()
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
