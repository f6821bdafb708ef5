//! The best partition that a run has saved, whether it is running, stopped or dead.
//!
//! It takes no lock and changes nothing. A run commits a stage's result before it clears the
//! checkpoint, so looking at them in the other order misses nothing.

use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::partition::{self, Objective};
use crate::pipeline::fingerprint;
use crate::pipeline::folder::{Results, StageId, stage_id};
use crate::refine;

/// Where a run saves its work.
#[derive(Clone)]
pub struct Saved {
    pub results: Results,
    /// The digest of its graph.
    pub store: u64,
    pub stages: Vec<StageId>,
}

pub struct Best {
    pub labels: Vec<u32>,
    /// The stage, and whether that is still under way.
    pub stage: StageId,
    pub is_checkpoint: bool,
}

impl Saved {
    /// Of the last stage that is done and the search after it. It holds 20 bytes a node.
    pub fn best(
        &self,
        graph: &Graph,
        objective: Objective,
        context: &Context,
    ) -> Result<Option<Best>> {
        let mut best: Option<(Option<f64>, Best)> = None;
        let mut consider = |labels: Vec<u32>, stage: &StageId, is_checkpoint| -> Result<()> {
            let quality = partition::evaluate(graph, &labels, objective, context)?.1.value;
            if best.as_ref().is_none_or(|(highest, _)| quality > *highest) {
                best = Some((quality, Best { labels, stage: stage.clone(), is_checkpoint }));
            }
            Ok(())
        };
        for id in self.partitions() {
            for id in self.searches(id) {
                let scratch = self.results.scratch(&id);
                match Context::peek(&scratch, |state| refine::saved_best(state, id.revision())) {
                    Ok((_, labels)) => consider(labels, &id, true)?,
                    Err(error) if scratch.has_checkpoint() => return Err(error),
                    Err(_) => {}
                }
            }
            if self.results.has_result(id) {
                consider(self.results.array(id)?, id, false)?;
                break;
            }
        }
        Ok(best.map(|(_, best)| best))
    }

    /// Changes whenever the best partition may have. There is none if nothing is saved.
    pub fn fingerprint(&self) -> Option<u64> {
        let mut costs = Vec::new();
        for id in self.partitions() {
            for id in self.searches(id) {
                let saved = Context::peek(&self.results.scratch(&id), |_| Ok(()));
                costs.push((id, saved.ok().map(|(metrics, ())| metrics.seconds)));
            }
            if let Ok(Some(record)) = self.results.record(id) {
                costs.push((record.id, Some(record.metrics.seconds)));
                break;
            }
        }
        (!costs.is_empty()).then(|| fingerprint::of_value(&costs))
    }

    /// The stages that end in a partition, the last first.
    fn partitions(&self) -> impl Iterator<Item = &StageId> {
        self.stages.iter().rev().filter(|id| id.ends_in_partition())
    }

    /// Only a search has a whole partition at every checkpoint.
    fn searches(&self, id: &StageId) -> Vec<StageId> {
        if id.name() == stage_id::REFINE { self.results.checkpoints(id) } else { Vec::new() }
    }
}
