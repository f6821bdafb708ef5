//! A finished job's result, opened for exporting.

use std::path::Path;

use super::{Job, step};
use crate::context::Context;
use crate::disk::TemporaryFolder;
use crate::error::{Error, Result};
use crate::pipeline::engine::{Engine, Stop};
use crate::pipeline::folder::{EXPORT_SCRATCH, Lock, WORK, clear_abandoned_exports};
use crate::pipeline::run::final_partition;
use crate::pipeline::settings::Settings;
use crate::pipeline::stages;
use crate::{partition, report};

/// Runs `work` on the result of the job in `root`. `resources` gives the budget and threads, and
/// the resolution that picks a step of a sweep.
pub fn with_finished_job<T: Send>(
    root: &Path,
    resources: &Settings,
    stop: &Stop,
    work: impl FnOnce(&report::Source, &Context) -> Result<T> + Send,
) -> Result<T> {
    let job = Job::open(root)?;
    let _lock = job.lock()?;
    let Some(finished) = &job.manifest.finished else {
        return Err(Error::input(format!(
            "{} holds no finished run; see `fastfp status`",
            root.display()
        )));
    };
    let settings = job.settings(&finished.settings)?;
    let (store, _store_lock) = job.store(finished, &settings)?;
    let mut records = job.records(&finished.origin.stages)?;
    let settings = step::choose(root, settings, &mut records, resources.resolution)?;
    let kept = stages::of_fastfp(finished.origin.store, settings.fastfp)
        .into_iter()
        .find(|stage| stage.keeps_spills() && finished.origin.stages.contains(&stage.id));
    let kept = kept.map(|stage| job.results.scratch_folder(&stage.id));
    Engine::drive(resources, stop, |engine| {
        engine.watch.begin_stage("export", Vec::new());
        // Spills can be large, and the system's temporary folder is often small or in memory.
        clear_abandoned_exports(root);
        let inside = tempfile::TempDir::with_prefix_in(EXPORT_SCRATCH, root.join(WORK));
        let outside = TemporaryFolder::new();
        let scratch = inside.as_ref().map_or(outside.path(), |inside| inside.path());
        let _in_use = Lock::exclusive(scratch, root).ok();
        let context = engine.context(scratch, store.info().nodes);
        engine.on_threads(store.info().nodes, || {
            let labels = &partition::canonical(job.results.array(&final_partition(&records).0.id)?);
            let (store, graph) = (&store, &store.graph()?);
            let (threshold, kept_pairs) = (settings.fastfp.threshold, kept.as_deref());
            let objective = settings.objective(graph.weights())?;
            work(
                &report::Source { store, graph, labels, objective, threshold, kept_pairs },
                &context,
            )
        })
    })
}
