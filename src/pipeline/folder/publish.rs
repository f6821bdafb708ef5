//! Writing a job's outputs, unless those that stand were made from the same things.

use std::collections::BTreeMap;

use super::{Finished, Folder, MANIFEST, Origin, Results};
use crate::disk::{self, read_failure};
use crate::error::Result;
use crate::pipeline::fingerprint;
use crate::pipeline::watch::Log;

impl Folder {
    /// Has `write` make the outputs, unless they were made from the same things and still stand.
    /// Writing the manifest afterwards is what finishes a job.
    pub fn publish(
        &mut self,
        mut origin: Origin,
        names: &[&str],
        log: &Log,
        results: &Results,
        write: impl FnOnce(&Self) -> Result<()>,
    ) -> Result<()> {
        self.earlier = None;
        origin.stages.iter_mut().for_each(|id| *id = results.standing(id));
        let standing =
            self.manifest.finished.clone().filter(|last| last.origin.key == origin.key).filter(
                |last| {
                    let checked =
                        names.iter().try_for_each(|name| last.check_output(&self.root, name));
                    checked
                        .inspect_err(|damage| log.warn(format_args!("{damage}; writing it again")))
                        .is_ok()
                },
            );
        let outputs = match standing {
            Some(last) => {
                log.note("nothing to do: the job is finished");
                last.outputs
            }
            None => {
                self.withdraw_outputs_except(names)?;
                write(self)?;
                self.fingerprints(names)?
            }
        };
        let settings = self.manifest.settings.clone();
        let current = origin.stages.clone();
        self.set_finished(Some(Finished { settings, origin, outputs }))?;
        results.prune(&current)
    }

    /// An export of an earlier result would pass for one of the new result. One that the job
    /// reads stays, or the same command could not be run again.
    fn withdraw_outputs_except(&mut self, names: &[&str]) -> Result<()> {
        if let Some(last) = &self.manifest.finished {
            for name in last.outputs.keys().filter(|name| !names.contains(&name.as_str())) {
                let path = self.path(name);
                let is_read = path.canonicalize().is_ok_and(|path| self.sources.contains(&path));
                if !is_read && last.check_output(&self.root, name).is_ok() {
                    disk::remove_file(&path)?;
                }
            }
        }
        self.set_finished(None)
    }

    fn fingerprints(&self, names: &[&str]) -> Result<BTreeMap<String, u64>> {
        let entry = |&name: &&str| {
            let path = self.path(name);
            let print =
                fingerprint::of_content(&path).map_err(|cause| read_failure(&path, cause))?;
            Ok((name.to_owned(), print))
        };
        names.iter().map(entry).collect()
    }

    fn set_finished(&mut self, finished: Option<Finished>) -> Result<()> {
        if self.manifest.finished != finished {
            self.manifest.finished = finished;
            self.manifest.write(&self.path(MANIFEST))?;
        }
        Ok(())
    }
}
