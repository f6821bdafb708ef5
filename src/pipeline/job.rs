//! What a run and a sweep share: a folder, a store in it, and mending what turns out damaged.

use super::engine::{Engine, Stop};
use super::folder::{self, Folder, Results, Started};
use super::recorded::{source_of_job, unrecorded_search};
use super::replaced;
use super::settings::Settings;
use super::source::{GraphSource, check_apart};
use super::stages::{self, Prepared, Runner, Stage};
use super::survey::{Size, warn_of_small_disk};
use crate::error::{ErrorKind, Result};
use crate::input;

/// Claims the job's folder for `outputs`, gets its store, and has `work` do the rest. When that
/// finds damage it starts over, which redoes only what no longer checks out.
pub fn in_folder<T: Send>(
    settings: &Settings,
    stop: &Stop,
    outputs: &[&str],
    work: impl Fn(&mut Runner, &Prepared, &mut Folder) -> Result<T> + Sync,
) -> Result<T> {
    let (root, (mut source, gone)) = (settings.folder(), source_of_job(settings)?);
    check_apart(&settings.inputs, &root)?;
    source.check_search(settings)?;
    let own_store = root.join(folder::STORE);
    let (mut names, mut recorded) = (outputs.to_vec(), settings.clone());
    match source {
        GraphSource::Store(_) => {}
        GraphSource::Files { .. } => names.push(folder::STORE),
        GraphSource::Stream => {
            names.push(folder::STORE);
            // What came through a pipe can be had again only from its store.
            (recorded.inputs, recorded.reading) = (vec![own_store.clone()], Default::default());
            recorded.repeats = None;
        }
    }
    // The lock outlives the engine, whose last act is to write the status.
    let mut claimed = None;
    let outcome = Engine::drive(settings, stop, |engine| {
        let stopped = unrecorded_search(&root);
        let folder = claimed.insert(Folder::claim(&root, &names, &recorded, &engine.watch)?);
        stopped.map_or(Ok(()), |run| folder.begin(run))?;
        let log = engine.log();
        log.note(format_args!("working in {} within {}", root.display(), engine.budget));
        if let Some(gone) = gone {
            log.warn(format_args!(
                "{} is no longer there, so the job goes on with the store that was prepared from it",
                gone.display()
            ));
        }
        for key in settings.without_effect() {
            log.warn(format_args!("{key} has no effect with these settings"));
        }
        for path in settings.overridden_starts() {
            log.warn(format_args!(
                "{} is not used, as the last start overrides it; only files and folders are combined",
                path.display()
            ));
        }
        let reading = input::Options { weights_column: None, ..settings.reading.clone() };
        if matches!(source, GraphSource::Store(_)) && reading != input::Options::default() {
            log.warn("the settings for reading a graph have no effect on a prepared store");
        }

        let results = Results::new(&folder.path(folder::WORK));
        let mut mended = Vec::new();
        loop {
            let prepared = Prepared::obtain(engine, &source, &own_store, &results)?;
            if let GraphSource::Stream = source {
                source = GraphSource::Store(own_store.clone());
            }
            let (store, nodes) = (&prepared.store, prepared.store.info().nodes);
            let attempt = engine.on_threads(nodes, || {
                let (graph, threads) = (prepared.graph()?, rayon::current_num_threads());
                if threads < engine.budget.threads_wanted {
                    log.note(format_args!("the memory budget carries only {threads} threads"));
                }
                if !folder.is_finished() {
                    warn_of_small_disk(
                        engine,
                        &root,
                        Size::of_graph(&graph, settings).disk_to_run(settings),
                    );
                }
                let mut runner = Runner::new(engine, Some(store), &graph, &results);
                runner.former_limits = folder.former_limits();
                work(&mut runner, &prepared, folder)
            });
            match attempt {
                Err(error)
                    if error.kind() == ErrorKind::Damaged
                        && !mended.contains(&error.to_string()) =>
                {
                    log.warn(format_args!("{error}; redoing what depends on it"));
                    mended.push(error.to_string());
                }
                outcome => return outcome,
            }
        }
    });
    if let (Err(error), Some(folder)) = (&outcome, claimed)
        && error.kind() == ErrorKind::Input
    {
        folder.give_back()?;
    }
    outcome
}

/// Records that the run is about to do these stages.
pub fn begin(
    runner: &Runner,
    prepared: &Prepared,
    folder: &mut Folder,
    stages: &[Stage],
) -> Result<()> {
    let run = Started {
        settings: folder.settings().to_owned(),
        store: prepared.store.info().digest,
        stages: stages::all_ids(stages, &runner.former_limits),
        published: false,
    };
    replaced::keep_stopped_search(runner, folder, &run)?;
    folder.begin(run)
}
