//! Refinement as a series of legs, each of which starts from the result of the one before.
//!
//! Invariant: no leg is worse than its start, and a time limit is the total of all legs. Most
//! searches have one. Another follows when the limit is raised, or when a checkpoint cannot be
//! resumed because an earlier revision saved it: its best partition then ends that leg.
//!
//! The stage has one result, which each leg replaces. Each leg has its own scratch folder, so a
//! checkpoint that a kill left behind its result is never taken for the next leg's.

use std::time::Duration;

use super::announce::show_as_best;
use super::runner::{Output, Runner};
use super::{Stage, Step};
use crate::context::Context;
use crate::error::{ErrorKind, Result};
use crate::pipeline::folder::{Legs, Record, StageId};
use crate::report::figures;
use crate::{refine, split_mix};

/// The result of the legs that have ended.
struct SoFar {
    record: Record,
    legs: Option<Legs>,
}

impl SoFar {
    fn of(record: Record) -> Self {
        Self { legs: record.legs, record }
    }

    fn spent(&self) -> Duration {
        Duration::from_secs_f64(self.record.metrics.seconds)
    }

    /// Without legs, it has done all that its effort asks. `resumes` is for a leg under way.
    fn satisfies(&self, limit: Option<Duration>, resumes: bool) -> bool {
        self.legs.is_none_or(|legs| {
            !resumes && !legs.cut_short && limit <= legs.limit.map(|used| used.max(self.spent()))
        })
    }
}

fn next_leg(so_far: Option<&SoFar>) -> u32 {
    so_far.and_then(|so_far| so_far.legs).map_or(0, |legs| legs.ended)
}

impl Runner<'_> {
    /// The search's record, and whether it had to do anything.
    pub(super) fn search(
        &mut self,
        stage: &Stage,
        params: refine::Params,
        before: Option<&Record>,
    ) -> Result<(Record, bool)> {
        let (mut so_far, mut worked) = (self.take_up(stage)?, false);
        loop {
            let leg = stage.id.at(stage.id.revision(), next_leg(so_far.as_ref()));
            let resumes = self.has_checkpoint(&leg);
            match so_far {
                Some(done) if done.satisfies(params.time_limit, resumes) => {
                    return Ok((done.record, worked));
                }
                _ => {
                    let record = self.run_leg(stage, &leg, params, so_far, before)?;
                    (so_far, worked) = (Some(SoFar::of(record)), true);
                }
            }
        }
    }

    fn run_leg(
        &mut self,
        stage: &Stage,
        leg: &StageId,
        params: refine::Params,
        so_far: Option<SoFar>,
        before: Option<&Record>,
    ) -> Result<Record> {
        let (mut own, resumes) = (params, self.has_checkpoint(leg));
        if let Some(so_far) = &so_far {
            let spent = figures::seconds(so_far.record.metrics.seconds);
            self.engine
                .log()
                .note(format_args!("{}: going on from its best after {spent}", leg.name()));
            show_as_best(&self.engine.watch, self.graph, &so_far.record, stage.objective);
            own.time_limit = params.time_limit.map(|limit| limit.saturating_sub(so_far.spent()));
            // The same seed would try the same changes again.
            own.seed = split_mix::output(params.seed, leg.leg().into());
        }
        let earlier = so_far.map(|so_far| so_far.record);
        let (output, context, _) =
            self.attempt(leg, &Step::Refine(own), earlier.as_ref().or(before))?;
        // A checkpoint that was finishing under a shorter limit ends long before this one.
        let ended_early = |left: Duration| resumes && context.elapsed() < left.mul_f64(0.9);
        let limit = params
            .time_limit
            .zip(own.time_limit)
            .map(|(limit, left)| if ended_early(left) { Duration::ZERO } else { limit });
        let legs = limit.map(|_| Legs { ended: leg.leg() + 1, cut_short: false, limit });
        let earlier = earlier.map(|record| record.metrics).unwrap_or_default();
        self.keep(stage, output, &context, |record| Record {
            metrics: earlier.then(record.metrics),
            legs,
            ..record
        })
    }

    /// All that the search has on disk, but for a checkpoint that its next leg can resume.
    fn take_up(&mut self, stage: &Stage) -> Result<Option<SoFar>> {
        if self.is_in_memory() {
            return Ok(None);
        }
        let mut so_far = self.reuse(stage, &stage.id)?.map(SoFar::of);
        let mut checkpoint = self.results.checkpoints(&stage.id).pop();
        if so_far.as_ref().is_some_and(|done| done.legs.is_none()) {
            return Ok(so_far);
        }
        if so_far.is_none() {
            let (finished, stopped) = self.of_former_limits(stage)?;
            (so_far, checkpoint) = (finished, checkpoint.or(stopped));
        }
        let next = stage.id.at(stage.id.revision(), next_leg(so_far.as_ref()));
        match checkpoint.filter(|id| id.leg() >= next.leg() && *id != next) {
            Some(checkpoint) => self.end_leg_at(&checkpoint, stage, so_far).map(Some),
            None => Ok(so_far),
        }
    }

    /// The longest search that release 0.1.0 finished, and a longer one that it left stopped.
    fn of_former_limits(&self, stage: &Stage) -> Result<(Option<SoFar>, Option<StageId>)> {
        let (mut finished, mut stopped, mut longest) = (None, None, 0.0);
        for &limit in &self.former_limits {
            let Some(id) = stage.former_id(limit) else { break };
            if let Some(record) = self.reuse(stage, &id)? {
                let legs = Some(Legs { ended: 0, cut_short: false, limit: Some(limit) });
                finished = Some(SoFar { record, legs });
            } else if let Ok((metrics, _)) = Context::peek(&self.results.scratch(&id), |_| Ok(()))
                && metrics.seconds >= longest
            {
                (stopped, longest) = (Some(id), metrics.seconds);
            }
        }
        let is_longer = finished.as_ref().is_none_or(|done| done.record.metrics.seconds < longest);
        Ok(if is_longer && stopped.is_some() { (None, stopped) } else { (finished, None) })
    }

    /// Makes the best partition in a checkpoint the result so far.
    fn end_leg_at(
        &mut self,
        checkpoint: &StageId,
        stage: &Stage,
        so_far: Option<SoFar>,
    ) -> Result<SoFar> {
        let (scratch, log) = (self.results.scratch(checkpoint), self.engine.log());
        log.note(format_args!(
            "{}: resuming from its checkpoint's best partition",
            stage.id.name()
        ));
        self.let_go();
        let saved =
            Context::peek(&scratch, |state| refine::saved_best(state, checkpoint.revision()));
        let (metrics, labels) = saved.or_else(|error| match error.kind() {
            ErrorKind::Damaged => scratch.clear().and(Err(error)),
            _ => Err(error),
        })?;
        let metrics = so_far.map(|done| done.record.metrics).unwrap_or_default().then(metrics);
        let legs = Some(Legs { ended: checkpoint.leg() + 1, cut_short: true, limit: None });
        let context = self.context(checkpoint);
        let record = self.keep(stage, Output::Labels(labels), &context, |record| Record {
            metrics,
            legs,
            ..record
        })?;
        scratch.clear().map(|()| SoFar::of(record))
    }
}
