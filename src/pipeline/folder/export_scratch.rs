//! Where an export spills: in the job's `work`, as the system's temporary folder is often small or
//! in memory. A locked file beside each such folder says that it is in use.

use std::fs;
use std::path::{Path, PathBuf};

use super::lock::Lock;
use crate::disk::TemporaryFolder;

const PREFIX: &str = ".export-";

pub struct ExportScratch {
    folder: TemporaryFolder,
    _in_use: Option<Lock>,
}

impl ExportScratch {
    /// It is in the system's temporary folder after all if `work` cannot be written to.
    pub fn new(work: &Path) -> Self {
        Self::clear_abandoned(work);
        let folder = TemporaryFolder::within(work, PREFIX);
        match Lock::transient(&lock_of(folder.path()), work) {
            Ok(lock) => Self { folder, _in_use: Some(lock) },
            Err(_) => Self { folder: TemporaryFolder::new(), _in_use: None },
        }
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Removes what killed exports have left.
    pub fn clear_abandoned(work: &Path) {
        for entry in fs::read_dir(work).into_iter().flatten().flatten() {
            let lock = lock_of(&entry.path());
            if entry.file_name().to_string_lossy().starts_with(PREFIX)
                && !Lock::is_held_exclusively(&lock)
                && let Ok(_abandoned) = Lock::transient(&lock, work)
            {
                let _ = fs::remove_dir_all(lock.with_extension(""));
            }
        }
    }
}

fn lock_of(folder: &Path) -> PathBuf {
    folder.with_extension("lock")
}
