//! Keeping what a run would otherwise replace or bury, under a numbered name.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use super::{Folder, MANIFEST, SETTINGS, StageId};
use crate::disk::{AtomicFile, digest_of};
use crate::error::{Error, Result};
use crate::pipeline::fingerprint;

impl Folder {
    /// Keeps what `open` reads as `STEM-N.EXTENSION` after `name`, unless such a file holds it.
    pub(super) fn set_aside<Content: Read>(
        &self,
        name: &str,
        open: impl Fn() -> io::Result<Content>,
    ) -> Result<PathBuf> {
        let unreadable = |cause| Error::io("read", &self.path(name), cause);
        let digest = open().and_then(digest_of).map_err(unreadable)?;
        let mut paths =
            (1u64..).map(|number| self.path(&name.replace('.', &format!("-{number}."))));
        let is_free = |path: &PathBuf| path.symlink_metadata().is_err();
        let holds_it =
            |path: &PathBuf| path.is_file() && fingerprint::of_content(path).ok() == Some(digest);
        let path = paths.find(|path| is_free(path) || holds_it(path)).expect("names never run out");
        if is_free(&path) {
            let mut copy = AtomicFile::create(&path)?;
            io::copy(&mut open().map_err(unreadable)?, &mut copy)
                .map_err(|cause| Error::io("write", &path, cause))?;
            copy.commit()?;
        }
        Ok(path)
    }

    /// The same for a file of this folder.
    pub fn copy_aside(&self, name: &str) -> Result<PathBuf> {
        self.set_aside(name, || File::open(self.path(name)))
    }

    /// Keeps a run's settings as a job file, and its stages for as long as that file is there.
    /// Returns the file's path.
    pub fn keep_run(&mut self, settings: &str, stages: &[StageId]) -> Result<PathBuf> {
        let path = self.set_aside(SETTINGS, || Ok(settings.as_bytes()))?;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.manifest.kept.insert(name, stages.to_vec());
        self.manifest.write(&self.path(MANIFEST))?;
        Ok(path)
    }
}
