//! Writing a job's outputs, unless those that stand were made from the same things.

use std::collections::BTreeMap;

use super::{COMMUNITIES, Finished, Folder, MANIFEST, Manifest, Origin, Results, Started};
use crate::disk::{self, read_failure};
use crate::error::Result;
use crate::pipeline::fingerprint;
use crate::pipeline::watch::Log;

impl Folder {
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Records where the run is about to save its work, so that other processes can find it.
    pub fn begin(&mut self, run: Started) -> Result<()> {
        self.commit(Manifest { started: Some(run), ..self.manifest.clone() })
    }

    /// Has `write` make the outputs, unless they were made from the same things and still stand.
    /// Writing the manifest afterwards is what finishes a job.
    pub fn publish(
        &mut self,
        origin: Origin,
        names: &[&str],
        log: &Log,
        results: &Results,
        write: impl FnOnce(&Self) -> Result<()>,
    ) -> Result<()> {
        let mut wanted = origin.stages.clone();
        let (finished, wrote) = self.outputs_from(origin, names, log, write)?;
        if !wrote {
            log.note("nothing to do: the job is finished");
        }
        let mut manifest =
            Manifest { finished: Some(finished), started: None, ..self.manifest.clone() };
        manifest.kept.retain(|job_file, _| self.path(job_file).exists());
        wanted.extend(manifest.kept.values().flatten().cloned());
        self.commit(manifest)?;
        results.prune(&wanted)
    }

    /// The same for a run that goes on to its bound.
    pub fn publish_early(
        &mut self,
        origin: Origin,
        names: &[&str],
        log: &Log,
        write: impl FnOnce(&Self) -> Result<()>,
    ) -> Result<()> {
        let finished = Some(self.outputs_from(origin, names, log, write)?.0);
        let started = self.manifest.started.clone().map(|run| Started { published: true, ..run });
        self.commit(Manifest { finished, started, ..self.manifest.clone() })
    }

    /// Whether these outputs are as the last run wrote them.
    pub fn outputs_stand(&self, names: &[&str]) -> bool {
        let stands = |last: &Finished, name| last.check_output(&self.root, name).is_ok();
        self.manifest
            .finished
            .as_ref()
            .is_some_and(|last| names.iter().all(|name| stands(last, name)))
    }

    /// The record of the outputs, and whether they had to be written.
    fn outputs_from(
        &mut self,
        origin: Origin,
        names: &[&str],
        log: &Log,
        write: impl FnOnce(&Self) -> Result<()>,
    ) -> Result<(Finished, bool)> {
        self.earlier = None;
        let settings = self.manifest.settings.clone();
        let same = self.manifest.finished.as_ref().filter(|last| last.origin.key == origin.key);
        if let Some(last) = same {
            match names.iter().try_for_each(|name| last.check_output(&self.root, name)) {
                Ok(()) => {
                    return Ok((
                        Finished { settings, origin, outputs: last.outputs.clone() },
                        false,
                    ));
                }
                Err(damage) => log.warn(format_args!("{damage}; writing it again")),
            }
        }
        let may_be_edited = names.contains(&COMMUNITIES)
            && self.path(COMMUNITIES).is_file()
            && !self.outputs_stand(&[COMMUNITIES]);
        let kept = may_be_edited.then(|| self.copy_aside(COMMUNITIES)).transpose()?;
        self.withdraw_outputs_except(names)?;
        write(self)?;
        let outputs = self.fingerprints(names)?;
        match kept {
            // There was just no record of it, as after a kill.
            Some(kept)
                if fingerprint::of_content(&kept).ok() == outputs.get(COMMUNITIES).copied() =>
            {
                disk::remove_file(&kept)?;
            }
            Some(kept) => log.warn(format_args!(
                "{COMMUNITIES} may have been edited, so it is kept as {}",
                kept.display()
            )),
            None => {}
        }
        Ok((Finished { settings, origin, outputs }, true))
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
        self.commit(Manifest { finished: None, ..self.manifest.clone() })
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

    fn commit(&mut self, manifest: Manifest) -> Result<()> {
        if self.manifest != manifest {
            self.manifest = manifest;
            self.manifest.write(&self.path(MANIFEST))?;
        }
        Ok(())
    }
}
