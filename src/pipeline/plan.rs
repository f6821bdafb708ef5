//! What a job will need in memory and disk, and what is free.

use std::path::Path;

use super::budget::MemoryBudget;
use super::engine::{Engine, Stop};
use super::folder;
use super::machine::{available_memory, free_disk};
use super::recorded::source_of_job;
use super::settings::Settings;
use super::source::GraphSource;
use super::survey::{Size, keeps_all_pairs};
use crate::error::Result;
use crate::memory::MIB;
use crate::report::figures::{bytes, count};
use crate::report::labelled_lines;
use crate::store::Store;

/// Lines for standard output, and the refusal that a run would meet for its budget. Nothing is written to disk.
pub fn plan(settings: &Settings) -> Result<(String, Result<()>)> {
    let root = settings.folder();
    let source = source_of_job(settings)?.0;
    let store = match &source {
        GraphSource::Store(folder) => Some(Store::open(folder)?),
        GraphSource::Files { fingerprint, .. } => Store::open(&root.join(folder::STORE))
            .ok()
            .filter(|own| own.info().source == *fingerprint),
        GraphSource::Stream => None,
    };
    source.check_search(settings)?;
    if let Some(info) = store.as_ref().map(Store::info) {
        settings.check_weights_of(info)?;
        settings.objective(info.weights.as_ref().map(|weights| &weights.range))?;
    }
    // A budget that is too small is for the plan to point out, and must not stop it.
    let surveying = Settings {
        memory: settings.memory.map(|bytes| bytes.max(settings.floor().bytes(0))),
        ..settings.clone()
    };
    let size = Engine::drive(&surveying, &Stop::new(), |engine| {
        engine.watch.begin_stage("plan", Vec::new());
        engine.on_threads(0, || match &store {
            None => Size::of_input(engine),
            Some(store) => {
                let (nodes, edges) = (store.info().nodes.into(), store.info().edges);
                if keeps_all_pairs(settings) && engine.budget.bytes >= settings.floor().bytes(nodes)
                {
                    return Ok(Size::of_graph(&store.graph()?, settings));
                }
                Ok(Size { nodes, edges, most_pairs: None })
            }
        })
    })?;
    let fits = settings
        .floor()
        .check(MemoryBudget::of(settings).bytes, most_nodes(size.nodes, store.is_some()));
    Ok((describe(settings, size, store.as_ref(), &root), fits))
}

/// Without a store, the count is an estimate.
fn most_nodes(nodes: u64, is_exact: bool) -> u64 {
    if is_exact { nodes } else { nodes + nodes / 50 }
}

fn describe(settings: &Settings, size: Size, store: Option<&Store>, root: &Path) -> String {
    let budget = MemoryBudget::of(settings);
    let (nodes, edges) = (count(size.nodes), count(size.edges));
    let most_nodes = most_nodes(size.nodes, store.is_some());
    let (graph, shards, disk) = match store {
        Some(store) => (
            format!("{nodes} nodes, {edges} edges"),
            store.info().bytes,
            size.disk_to_run(settings),
        ),
        None => (
            format!("about {nodes} nodes, at most {edges} edges"),
            size.disk_for_store(settings),
            size.disk_to_prepare(settings)
                .max(size.disk_for_store(settings) + size.disk_to_run(settings)),
        ),
    };
    let (least, available, free) =
        (settings.floor().bytes(most_nodes), available_memory(), free_disk(root));
    let known = |figure: Option<String>| figure.unwrap_or_else(|| "unknown".to_owned());
    let rows = [
        ("graph", graph),
        ("memory floor", format!("{} MiB", least.div_ceil(MIB))),
        (
            "full speed at",
            format!("about {} MiB", MemoryBudget::keeping_resident(least, shards).div_ceil(MIB)),
        ),
        ("memory budget", budget.to_string()),
        (
            "memory free",
            known(available.map(|(free, source)| format!("{} ({source})", bytes(free)))),
        ),
        ("threads", budget.threads(most_nodes).to_string()),
        ("disk needed", format!("about {}", bytes(disk))),
        ("disk free", known(free.map(|free| format!("{} for {}", bytes(free), root.display())))),
    ];
    let mut verdicts = Vec::new();
    if budget.bytes < least {
        verdicts.push(format!(
            "The budget is too small; use --memory {}MiB or more.",
            least.div_ceil(MIB)
        ));
    }
    if available.is_some_and(|(free, _)| free < budget.bytes.max(least)) {
        verdicts.push("Less memory is free than the job may take.".to_owned());
    }
    if free.is_some_and(|free| free < disk) {
        verdicts.push("The disk looks too small.".to_owned());
    }
    if keeps_all_pairs(settings) && size.most_pairs.is_none() {
        verdicts.push(
            "--spill full can need far more disk; plan from a prepared store to see.".to_owned(),
        );
    }
    if verdicts.is_empty() {
        verdicts.push("The job fits.".to_owned());
    }
    format!("{}\n{}\n", labelled_lines(&rows), verdicts.join("\n"))
}
