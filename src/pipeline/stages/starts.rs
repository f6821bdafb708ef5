//! The partitions that refinement is given to start from, and combining them region by region.
//!
//! The combination is at least as good as the best of them, in each region where they differ. It
//! holds two partitions at a time.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::best::Saved;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::partition::{self, Objective};
use crate::pipeline::fingerprint;
use crate::refine;
use crate::store::Store;

#[derive(Clone, Default)]
pub struct Starts(Vec<Start>);

#[derive(Clone)]
struct Start {
    /// A partition file, or else the folder of the run that is `saved`.
    path: PathBuf,
    saved: Option<Saved>,
    fingerprint: u64,
}

impl Starts {
    pub fn add_file(&mut self, path: &Path) -> Result<()> {
        let fault = |cause: &dyn Display| {
            let expected = "start is fastfp, singletons, a partition file or a job's folder";
            Error::input(format!("cannot read {}: {cause}; {expected}", path.display()))
        };
        if !path.metadata().map_err(|cause| fault(&cause))?.is_file() {
            return Err(fault(&"it is not a regular file"));
        }
        let fingerprint = fingerprint::of_content(path).map_err(|cause| fault(&cause))?;
        self.0.push(Start { path: path.to_owned(), saved: None, fingerprint });
        Ok(())
    }

    /// The best so far of the run in `folder`.
    pub fn add_saved(&mut self, folder: &Path, saved: Saved, fingerprint: u64) {
        self.0.push(Start { path: folder.to_owned(), saved: Some(saved), fingerprint });
    }

    /// What their combination depends on, besides the graph.
    pub(super) fn key(&self, objective: Objective) -> Value {
        match &self.0[..] {
            [Start { saved: None, fingerprint, .. }] => json!(fingerprint),
            all => json!([Vec::from_iter(all.iter().map(|start| start.fingerprint)), objective]),
        }
    }

    pub(super) fn combine(
        &self,
        (store, graph): (&Store, &Graph),
        objective: Objective,
        context: &Context,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<u32>> {
        let mut combined: Option<Vec<u32>> = None;
        for start in &self.0 {
            let held = combined.as_ref().map_or(0, |labels| size_of_val(&labels[..]) as u64);
            let labels = context.within(context.memory().saturating_sub(held), |context| {
                start.read(store, graph, objective, context, warnings)
            })?;
            combined = Some(match combined {
                Some(best) => refine::crossover(graph, best, labels, objective, context)?,
                None => labels,
            });
        }
        Ok(combined.expect("the stage has a start"))
    }
}

impl Start {
    fn read(
        &self,
        store: &Store,
        graph: &Graph,
        objective: Objective,
        context: &Context,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<u32>> {
        let name = self.path.display();
        let Some(saved) = &self.saved else {
            let (labels, mismatch) = partition::read(&self.path, None, store, context)?;
            warnings.extend(mismatch.warnings(&self.path));
            context.count("missing_nodes", mismatch.missing.count);
            context.count("unknown_nodes", mismatch.unknown.count);
            return Ok(labels);
        };
        if saved.store != store.info().digest {
            return Err(Error::input(format!(
                "{name} is an unfinished job on another graph; start from the file that \
                 `fastfp export {name} csv --partial` writes"
            )));
        }
        warnings.push(format!("{name} is not finished, so its best partition so far was taken"));
        let best = saved.best(graph, objective, context)?;
        Ok(best.ok_or_else(|| Error::input(format!("{name} no longer has a partition")))?.labels)
    }
}
