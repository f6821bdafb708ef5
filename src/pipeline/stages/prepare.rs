//! Getting a store that can be trusted: the one given, the one from last time, or a new one.

use std::path::Path;
use std::time::Instant;

use crate::context::{Context, Metrics};
use crate::disk::{self, TemporaryFolder};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Graph;
use crate::memory;
use crate::pipeline::engine::{Engine, Stop};
use crate::pipeline::folder::stage_id::PREPARE;
use crate::pipeline::folder::{Lock, Origin, Record, Results, StageId};
use crate::pipeline::settings::Settings;
use crate::pipeline::source::{GraphSource, check_apart, preparing};
use crate::pipeline::survey::{Size, warn_of_small_disk};
use crate::report::figures;
use crate::store::{self, Info, Store};

/// A store whose files were checked, and which no other process replaces while this is held.
pub struct Prepared {
    pub store: Store,
    pub record: Record,
    _lock: Lock,
}

impl Prepared {
    /// `folder` is where a store is built if one is needed.
    pub fn obtain(
        engine: &Engine,
        source: &GraphSource,
        folder: &Path,
        results: &Results,
    ) -> Result<Self> {
        engine.watch.begin_stage(PREPARE, Vec::new());
        let fingerprint = match source {
            GraphSource::Files { fingerprint, .. } => fingerprint.as_str(),
            GraphSource::Store(_) | GraphSource::Stream => "",
        };
        let id = preparing(fingerprint);
        let prepared = engine.on_threads(0, || match source {
            GraphSource::Store(given) => {
                Self::open(engine, given, &id).map_err(|error| match error.kind() {
                    ErrorKind::Damaged => Error::new(
                        error.kind(),
                        format!("{error}; prepare the store again from its input"),
                    ),
                    _ => error,
                })
            }
            GraphSource::Stream => {
                results.discard(&id)?;
                engine.stop.set_reading_stream(true);
                let built = Self::build(engine, fingerprint, folder, &id, results);
                engine.stop.set_reading_stream(false);
                built
            }
            GraphSource::Files { text_bytes, .. } => {
                if let Some(standing) = Self::reuse(engine, fingerprint, folder, &id, results)? {
                    return Ok(standing);
                }
                if !results.scratch(&id).has_checkpoint() {
                    warn_of_small_disk(
                        engine,
                        folder,
                        Size::of_text(*text_bytes).disk_to_prepare(engine.settings),
                    );
                }
                loop {
                    let resumes = results.scratch(&id).has_checkpoint();
                    match Self::build(engine, fingerprint, folder, &id, results) {
                        Err(error) if error.kind() == ErrorKind::Damaged && resumes => {
                            engine.log().warn(match results.scratch(&id).fall_back()? {
                                true => format!("{error}; going back to the checkpoint before"),
                                false => format!("{error}; preparing the graph again"),
                            });
                        }
                        built => return built,
                    }
                }
            }
        })?;
        memory::release_free_pages();
        let info = prepared.store.info();
        engine.settings.check_weights_of(info)?;
        [&info.understood]
            .into_iter()
            .chain(&info.notices)
            .for_each(|line| engine.log().note(line));
        info.warnings.iter().for_each(|line| engine.log().warn(line));
        Ok(prepared)
    }

    /// Its shards were checked or written a moment ago, and are not read again for that.
    pub fn graph(&self) -> Result<Graph> {
        self.store.graph_unchecked()
    }

    /// Of outputs that come from these records on this store. `key` changes whenever they would.
    pub fn origin(&self, key: u64, records: &[Record]) -> Origin {
        let stages = [&self.record].into_iter().chain(records).map(|record| record.id.clone());
        Origin { key, store: self.store.info().digest, stages: stages.collect() }
    }

    fn open(engine: &Engine, folder: &Path, id: &StageId) -> Result<Self> {
        let started = Instant::now();
        let lock = Lock::to_read_store(folder)?;
        let store = Store::open(folder)?;
        store.verify()?;
        let metrics = Metrics::of_reading(started.elapsed().as_secs_f64(), store.info().bytes);
        Ok(Self { store, record: Record::new(id, metrics, engine.watch.stage_peak()), _lock: lock })
    }

    fn reuse(
        engine: &Engine,
        fingerprint: &str,
        folder: &Path,
        id: &StageId,
        results: &Results,
    ) -> Result<Option<Self>> {
        if !store::is_store(folder) {
            return Ok(None);
        }
        match Self::open(engine, folder, id) {
            Ok(mut standing) if standing.store.info().source == fingerprint => {
                engine.log().note(format_args!("{PREPARE}: already done"));
                results.scratch(id).clear()?;
                match results.record(id) {
                    Ok(Some(record)) => standing.record = record,
                    _ => results.draft(id, &[], 0.0)?.commit(&standing.record)?,
                }
                return Ok(Some(standing));
            }
            Ok(_) => engine
                .log()
                .note("the store is of another input, or of other settings for reading it"),
            Err(error) if error.kind() == ErrorKind::Damaged => {
                engine.log().warn(format_args!("{error}; preparing the graph again"));
            }
            Err(error) => return Err(error),
        }
        Ok(None)
    }

    fn build(
        engine: &Engine,
        fingerprint: &str,
        folder: &Path,
        id: &StageId,
        results: &Results,
    ) -> Result<Self> {
        disk::create_folder(folder)?;
        let writing = Lock::to_write_store(folder)?;
        if results.scratch(id).has_checkpoint() {
            engine.log().note(format_args!("{PREPARE}: resuming from its checkpoint"));
        }
        let Settings { inputs, reading, repeats, .. } = engine.settings;
        let context = engine.context(&results.scratch_folder(id), 0);
        let settings = store::Settings {
            repeats: *repeats,
            ..store::Settings::new(engine.budget.bytes, fingerprint.to_owned())
        };
        let built = Error::catch(|| store::prepare(inputs, reading, folder, &settings, &context));
        let store = match built {
            // Nothing will resume from a stream, or from an input that has to be corrected.
            Err(error)
                if fingerprint.is_empty()
                    || error.kind() == ErrorKind::Input
                        && !results.scratch(id).has_checkpoint() =>
            {
                let _ = results.discard(id);
                drop(writing);
                let _ = std::fs::remove_dir(folder);
                return Err(error);
            }
            built => built?,
        };
        let record = Record::new(id, context.metrics(), engine.watch.stage_peak());
        results.draft(id, &[], 0.0)?.commit(&record)?;
        results.scratch(id).clear()?;
        let (info, time) = (store.info(), figures::seconds(record.metrics.seconds));
        let nodes = figures::counted(info.nodes.into(), "node", "nodes");
        let edges = figures::counted(info.edges, "edge", "edges");
        engine.log().note(format_args!("{PREPARE}: done in {time}, {nodes} and {edges}"));
        drop(writing);
        Ok(Self { store, record, _lock: Lock::to_read_store(folder)? })
    }
}

/// Makes `folder` a store of the input, unless it is one already.
pub fn prepare(settings: &Settings, folder: &Path, stop: &Stop) -> Result<Info> {
    let source = GraphSource::of(settings)?;
    if let GraphSource::Store(store) = &source {
        return Err(Error::input(format!("{} is a prepared store already", store.display())));
    }
    check_apart(&settings.inputs, folder)?;
    Engine::drive(settings, stop, |engine| {
        let results = Results::new(folder);
        let source = source.known_in(folder, &results);
        let prepared = Prepared::obtain(engine, &source, folder, &results)?;
        results
            .list()
            .iter()
            .filter(|id| id.name() == PREPARE)
            .try_for_each(|id| results.discard(id))?;
        Ok(prepared.store.info().clone())
    })
}

/// Runs `work` within the budget on the input's graph, which is prepared in a temporary folder
/// unless it is a store. `task` names the work in the progress display.
pub fn with_graph<T: Send>(
    settings: &Settings,
    stop: &Stop,
    task: &str,
    work: impl FnOnce(&Store, &Graph, &Context) -> Result<T> + Send,
) -> Result<T> {
    let source = GraphSource::of(settings)?;
    Engine::drive(settings, stop, |engine| {
        let folder = TemporaryFolder::new();
        let results = Results::new(folder.path());
        let prepared = Prepared::obtain(engine, &source, &folder.path().join("graph"), &results)?;
        let nodes = prepared.store.info().nodes;
        engine.watch.begin_stage(task, Vec::new());
        let context = engine.context_without_checkpoints(&folder.path().join("scratch"), nodes);
        engine.on_threads(nodes, || work(&prepared.store, &prepared.graph()?, &context))
    })
}
