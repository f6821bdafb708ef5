//! Locks that the system lets go of when their process dies.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::Duration;

use crate::error::{Error, ErrorKind, Result};

/// Held until it is dropped.
pub struct Lock {
    _file: File,
}

impl Lock {
    /// Locks a file or folder for this process alone. `guarded` is what a refusal names.
    pub fn exclusive(path: &Path, guarded: &Path) -> Result<Self> {
        // Network file systems lock a file exclusively only if it is open for writing.
        let file = match path.is_dir() {
            true => File::open(path),
            false => File::options().append(true).create(true).open(path),
        };
        Self::take(file.map_err(|cause| Error::io("open", path, cause))?, File::try_lock, guarded)
    }

    /// Locks against writers, and not against other readers.
    pub fn shared(path: &Path, guarded: &Path) -> Result<Self> {
        let file = File::open(path).map_err(|cause| Error::io("open", path, cause))?;
        Self::take(file, File::try_lock_shared, guarded)
    }

    pub fn is_held_exclusively(path: &Path) -> bool {
        File::open(path)
            .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
    }

    fn take(
        file: File,
        try_lock: fn(&File) -> Result<(), TryLockError>,
        guarded: &Path,
    ) -> Result<Self> {
        // `fastfp status` holds a lock for an instant, and a killed process until it has gone.
        for _ in 0..25 {
            match try_lock(&file) {
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
                // Some cluster file systems have no locks, and must still be usable.
                Ok(()) | Err(TryLockError::Error(_)) => return Ok(Self { _file: file }),
            }
        }
        let message = format!(
            "{} is in use by another fastfp process; wait for it to end, or use another folder",
            guarded.display()
        );
        Err(Error::new(ErrorKind::Io, message))
    }
}
