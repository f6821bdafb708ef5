//! Locks that the system lets go of when their process dies.
//!
//! All are on files, since NFS keeps a lock on a folder to one host.

use std::fs::{self, File, TryLockError};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::error::{Error, ErrorKind, Result};
use crate::store;

/// In a store's folder, while the store is being written.
const STORE_WRITER: &str = "store.lock";

/// Held until it is dropped.
pub struct Lock {
    file: File,
    /// The file, if it exists only for as long as the lock is held.
    transient: Option<PathBuf>,
}

impl Lock {
    /// Locks a file for this process alone, and creates it if need be. `guarded` is what a refusal
    /// names.
    pub fn exclusive(path: &Path, guarded: &Path) -> Result<Self> {
        Self::take(path, open_to_write, File::try_lock, guarded)
    }

    /// The same, with a file that is removed afterwards.
    pub fn transient(path: &Path, guarded: &Path) -> Result<Self> {
        let mut lock = Self::exclusive(path, guarded)?;
        lock.transient = Some(path.to_owned());
        Ok(lock)
    }

    /// Locks against writers, and not against other readers.
    pub fn shared(path: &Path, guarded: &Path) -> Result<Self> {
        Self::take(path, |path| File::open(path), File::try_lock_shared, guarded)
    }

    /// Readers lock the manifest, so that they need write nothing in the store.
    pub fn to_read_store(folder: &Path) -> Result<Self> {
        Self::shared(&store::manifest_file(folder), folder)
    }

    /// Against other writers, and against the readers of the store that is to be replaced.
    pub fn to_write_store(folder: &Path) -> Result<(Self, Option<Self>)> {
        let writer = Self::transient(&folder.join(STORE_WRITER), folder)?;
        let open =
            |path: &Path| File::options().append(true).open(path).or_else(|_| File::open(path));
        let readers = || Self::take(&store::manifest_file(folder), open, File::try_lock, folder);
        Ok((writer, store::is_store(folder).then(readers).transpose()?))
    }

    pub fn is_held_exclusively(path: &Path) -> bool {
        File::open(path)
            .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
    }

    fn take(
        path: &Path,
        open: fn(&Path) -> io::Result<File>,
        try_lock: fn(&File) -> Result<(), TryLockError>,
        guarded: &Path,
    ) -> Result<Self> {
        let inode = |status: io::Result<fs::Metadata>| status.ok().map(|status| status.ino());
        // `fastfp status` holds a lock for an instant, and a killed process until it has gone.
        for _ in 0..25 {
            let file = open(path).map_err(|cause| Error::io("open", path, cause))?;
            match try_lock(&file) {
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
                // Its last holder has removed or replaced the file.
                Ok(()) if inode(file.metadata()) != inode(path.metadata()) => {}
                // Some cluster file systems have no locks, and must still be usable.
                Ok(()) | Err(TryLockError::Error(_)) => {
                    return Ok(Self { file, transient: None });
                }
            }
        }
        let message = format!(
            "{} is in use by another fastfp process; wait for it to end, or use another folder",
            guarded.display()
        );
        Err(Error::new(ErrorKind::Io, message))
    }
}

/// Network file systems lock a file exclusively only if it is open for writing.
fn open_to_write(path: &Path) -> io::Result<File> {
    File::options().append(true).create(true).open(path)
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some(path) = &self.transient {
            let _ = fs::remove_file(path);
        }
        // Closing would not do: a child that was forked meanwhile shares the open file.
        let _ = self.file.unlock();
    }
}
