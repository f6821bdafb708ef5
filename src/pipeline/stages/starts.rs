//! The partitions that refinement is given to start from, and two ways of making one of several.
//!
//! *Combining* takes the best of them in each region where they differ. Where communities are large,
//! the whole graph is one region. So *recombining* also searches afresh from the groups that all of
//! them keep together. Both hold two partitions at a time.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::best::Saved;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::partition::{self, Objective};
use crate::pipeline::fingerprint;
use crate::store::Store;
use crate::{memory, refine};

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

    pub(super) fn are_several(&self) -> bool {
        self.0.len() > 1
    }

    pub(super) fn combine(
        &self,
        (store, graph): (&Store, &Graph),
        objective: Objective,
        context: &Context,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<u32>> {
        self.fold(
            context,
            |start, context| start.read(store, graph, objective, context, warnings),
            |best, other| refine::crossover(graph, best, other, objective, context),
        )
    }

    pub(super) fn recombine(
        &self,
        (store, graph): (&Store, &Graph),
        params: &refine::Params,
        context: &Context,
    ) -> Result<Vec<u32>> {
        if context.scratch().has_checkpoint() {
            return refine::refine(graph, Vec::new(), params, context);
        }
        let groups = self.fold(
            context,
            // Combining them has given their warnings.
            |start, context| start.read(store, graph, params.objective, context, &mut Vec::new()),
            |groups, other| Ok(partition::overlay(&groups, other)),
        )?;
        memory::release_free_pages();
        refine::refine(graph, groups, params, context)
    }

    fn fold(
        &self,
        context: &Context,
        mut read: impl FnMut(&Start, &Context) -> Result<Vec<u32>>,
        join: impl Fn(Vec<u32>, Vec<u32>) -> Result<Vec<u32>>,
    ) -> Result<Vec<u32>> {
        let mut joined: Option<Vec<u32>> = None;
        for start in &self.0 {
            let held = joined.as_ref().map_or(0, |labels| size_of_val(&labels[..]) as u64);
            let left = context.memory().saturating_sub(held);
            let labels = context.within(left, |context| read(start, context))?;
            joined = Some(match joined {
                Some(earlier) => join(earlier, labels)?,
                None => labels,
            });
        }
        Ok(joined.expect("the stage has a start"))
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
