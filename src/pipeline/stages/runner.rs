//! Doing the stages that are not done yet, and saving each one's result.

use std::time::Duration;

use super::announce::{announce, show_as_best};
use super::{Stage, Step};
use crate::context::{Context, Controls};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Graph;
use crate::pipeline::engine::Engine;
use crate::pipeline::folder::{Record, Results, StageId};
use crate::store::Store;
use crate::{bound, fastfp, memory, partition, refine};

#[derive(Default)]
pub(super) enum Output {
    #[default]
    Nothing,
    Triangles(Vec<u64>),
    Labels(Vec<u32>),
    LowerBound(u64),
}

impl Output {
    fn bytes(&self) -> &[u8] {
        match self {
            Self::Triangles(triangles) => bytemuck::cast_slice(triangles),
            Self::Labels(labels) => bytemuck::cast_slice(labels),
            Self::Nothing | Self::LowerBound(_) => &[],
        }
    }
}

pub struct Runner<'a> {
    pub engine: &'a Engine<'a>,
    /// `None` for a graph that is held in memory, whose results are never written.
    store: Option<&'a Store>,
    pub graph: &'a Graph,
    pub results: &'a Results,
    /// What a search that follows no stage starts from, in place of singletons.
    pub start: Option<Vec<u32>>,
    /// The time limits that the folder has been run with, rising.
    pub former_limits: Vec<Duration>,
    /// The latest output, which spares the next stage from reading it back.
    held: Option<(StageId, Output)>,
}

impl<'a> Runner<'a> {
    pub fn new(
        engine: &'a Engine<'a>,
        store: Option<&'a Store>,
        graph: &'a Graph,
        results: &'a Results,
    ) -> Self {
        Self { engine, store, graph, results, start: None, former_limits: Vec::new(), held: None }
    }

    /// The record of each stage, from this attempt or an earlier one.
    pub fn run(&mut self, stages: &[Stage]) -> Result<Vec<Record>> {
        self.run_on(stages, Vec::new(), stages.len())
    }

    /// The same for the stages before `end`, of which the first have these records already.
    pub fn run_on(
        &mut self,
        stages: &[Stage],
        mut records: Vec<Record>,
        end: usize,
    ) -> Result<Vec<Record>> {
        for (at, stage) in stages[..end].iter().enumerate().skip(records.len()) {
            let later = stages[at + 1..].iter().map(|later| later.id.name().to_owned());
            self.engine.watch.begin_stage(stage.id.name(), later.collect());
            self.engine.watch.judge_by(stage.objective);
            let (record, worked) = match stage.step {
                Step::Refine(params) => self.search(stage, params, records.last())?,
                _ => match self.reuse(stage, &stage.id)? {
                    Some(record) => (record, false),
                    None => (self.compute(stage, records.last())?, true),
                },
            };
            if stage.keeps_spills() {
                self.results.scratch(&stage.id).keep_last_only()?;
            } else {
                self.results.clear_scratch(&stage.id)?;
            }
            show_as_best(&self.engine.watch, self.graph, &record, stage.objective);
            announce(&self.engine.watch, &record, stage, worked);
            records.push(record);
        }
        Ok(records)
    }

    /// The partition that a finished stage ended in.
    pub fn labels(&mut self, id: &StageId) -> Result<Vec<u32>> {
        match self.take_held(id) {
            Output::Labels(labels) => Ok(labels),
            _ => self.results.array(id),
        }
    }

    fn triangles(&mut self, id: &StageId) -> Result<Vec<u64>> {
        match self.take_held(id) {
            Output::Triangles(triangles) => Ok(triangles),
            _ => self.results.array(id),
        }
    }

    fn take_held(&mut self, id: &StageId) -> Output {
        self.held.take().filter(|(held, _)| held == id).map(|held| held.1).unwrap_or_default()
    }

    pub(super) fn is_in_memory(&self) -> bool {
        self.store.is_none()
    }

    pub(super) fn has_checkpoint(&self, id: &StageId) -> bool {
        self.results.scratch(id).has_checkpoint()
    }

    pub(super) fn context(&self, id: &StageId) -> Context {
        let (folder, nodes) = (self.results.scratch_folder(id), self.graph.nodes());
        match self.store {
            Some(_) => self.engine.context(&folder, nodes),
            None => self.engine.context_without_checkpoints(&folder, nodes),
        }
    }

    /// Frees what can be read back, for the budget's sake.
    pub(super) fn let_go(&mut self) {
        if !self.is_in_memory() {
            self.held = None;
            memory::release_free_pages();
        }
    }

    /// The sound result that the stage has under this id, if any.
    pub(super) fn reuse(&self, stage: &Stage, id: &StageId) -> Result<Option<Record>> {
        let id = &self.results.standing(id);
        let checked = self.results.record(id).and_then(|record| {
            if record.is_some() && stage.keeps_spills() {
                self.results.scratch(id).verify()?;
            }
            Ok(record)
        });
        match checked {
            Err(error) if error.kind() == ErrorKind::Damaged => {
                self.engine.log().warn(format_args!("{error}; redoing {}", id.name()));
                self.results.discard(id).map(|()| None)
            }
            checked => checked,
        }
    }

    fn compute(&mut self, stage: &Stage, before: Option<&Record>) -> Result<Record> {
        if !self.has_checkpoint(&stage.id) && !self.results.checkpoints(&stage.id).is_empty() {
            let name = stage.id.name();
            self.engine
                .log()
                .note(format_args!("{name}: starting over with this release's method"));
        }
        let (output, context, warnings) = self.attempt(&stage.id, &stage.step, before)?;
        self.keep(stage, output, &context, |record| Record { warnings, ..record })
    }

    /// Runs a step in the scratch folder of `id`, and returns its warnings too.
    pub(super) fn attempt(
        &mut self,
        id: &StageId,
        step: &Step,
        before: Option<&Record>,
    ) -> Result<(Output, Context, Vec<String>)> {
        self.engine.stop.check()?;
        if self.has_checkpoint(id) {
            self.engine.log().note(format_args!("{}: resuming from its checkpoint", id.name()));
        }
        let input = match (step, before) {
            (Step::Peel(_), Some(before)) => Output::Triangles(self.triangles(&before.id)?),
            (Step::Merge | Step::Refine(_), Some(before)) => {
                Output::Labels(self.labels(&before.id)?)
            }
            (Step::Refine(_), None) => Output::Labels(
                self.start.take().unwrap_or_else(|| (0..self.graph.nodes()).collect()),
            ),
            _ => Output::Nothing,
        };
        self.let_go();

        let (context, mut warnings) = (self.context(id), Vec::new());
        let stepped = Error::catch(|| self.step(step, input, before, &context, &mut warnings));
        let output = match stepped {
            // If the store is sound, the damage is in the checkpoint or the spills.
            Err(error)
                if error.kind() == ErrorKind::Damaged
                    && self.store.is_none_or(|store| store.verify().is_ok())
                    && context.scratch().fall_back()? =>
            {
                let message = format!("{error}, but the checkpoint before the last is sound");
                return Err(Error::new(ErrorKind::Damaged, message));
            }
            stepped => stepped?,
        };
        self.let_go();
        Ok((output, context, warnings))
    }

    /// Scores an output and makes it the stage's result, with the record that `complete` gives.
    pub(super) fn keep(
        &mut self,
        stage: &Stage,
        output: Output,
        context: &Context,
        complete: impl FnOnce(Record) -> Record,
    ) -> Result<Record> {
        // A stop is not heeded from here on, as it would lose the work since the last checkpoint.
        let scoring =
            Context::new(context.scratch().folder(), context.memory(), Controls::default());
        let (id, seconds) = (&stage.id, context.elapsed().as_secs_f64());
        let (draft, scores) = rayon::join(
            || self.store.map(|_| self.results.draft(id, output.bytes(), seconds)).transpose(),
            || match &output {
                Output::Labels(labels) => {
                    partition::evaluate(self.graph, labels, stage.objective, &scoring).map(Some)
                }
                _ => Ok(None),
            },
        );
        let (measures, quality) = scores?.unzip();
        let lower_bound = if let Output::LowerBound(bound) = output { Some(bound) } else { None };
        let record = complete(Record {
            measures,
            quality,
            lower_bound,
            ..Record::new(id, context.metrics(), self.engine.watch.stage_peak())
        });
        draft?.map_or(Ok(()), |draft| draft.commit(&record))?;
        if lower_bound.is_none() {
            self.held = Some((id.clone(), output));
        }
        Ok(record)
    }

    fn step(
        &self,
        step: &Step,
        input: Output,
        before: Option<&Record>,
        context: &Context,
        warnings: &mut Vec<String>,
    ) -> Result<Output> {
        let graph = self.graph;
        let stored = || (self.store.expect("only a job reads a start file"), graph);
        Ok(match (step, input) {
            (Step::Triangles, _) => Output::Triangles(fastfp::count_triangles(graph, context)?),
            (Step::Peel(params), Output::Triangles(triangles)) => {
                Output::Labels(fastfp::peel(graph, triangles, params, context)?)
            }
            (Step::Merge, Output::Labels(labels)) => {
                Output::Labels(fastfp::merge(graph, labels, context)?)
            }
            (Step::Start(starts, objective), _) => {
                Output::Labels(starts.combine(stored(), *objective, context, warnings)?)
            }
            (Step::Recombine(starts, params), _) => {
                let candidate = starts.recombine(stored(), params, context)?;
                // It is read only now, as the search has no room beside it.
                let best = self.results.array(&before.expect("it follows the start").id)?;
                let objective = params.objective;
                Output::Labels(refine::crossover(graph, best, candidate, objective, context)?)
            }
            (Step::FpGreed, _) => Output::Labels(refine::fpgreed(graph, context)?),
            (Step::Refine(params), Output::Labels(start)) => {
                Output::Labels(refine::refine(graph, start, params, context)?)
            }
            (&Step::Bound { effort }, _) => {
                let best_edits = before.and_then(Record::edits).unwrap_or(graph.edges());
                Output::LowerBound(bound::lower_bound(graph, best_edits, effort, context)?)
            }
            (Step::Peel(_) | Step::Merge | Step::Refine(_), _) => {
                unreachable!("a stage follows the one that it works on")
            }
        })
    }
}
