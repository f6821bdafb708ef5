//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::fault::{commit_point, folder_sync_point};
use crate::error::{Error, Result};

/// A file that takes its name only once it is complete. It is not buffered. Dropping it removes
/// what was written; a kill leaves a `.fastfp-partial` file that the next attempt replaces.
pub struct AtomicFile {
    file: File,
    partial: PathBuf,
    path: PathBuf,
}

impl AtomicFile {
    pub const PARTIAL_SUFFIX: &str = ".fastfp-partial";

    pub fn create(path: &Path) -> Result<Self> {
        let mut partial = path.as_os_str().to_owned();
        partial.push(Self::PARTIAL_SUFFIX);
        let file = File::create(&partial).map_err(|cause| Error::io("create", path, cause))?;
        Ok(Self { file, partial: partial.into(), path: path.to_owned() })
    }

    /// A small file, ready to commit.
    pub fn holding(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mut file = Self::create(path)?;
        file.put(bytes).map(|()| file)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(|cause| Error::io("write", &self.path, cause))
    }

    /// Sets the disk writing what has been put so far, so that the commit has less to wait for.
    pub fn start_sync(&self) {
        #[cfg(target_os = "linux")]
        // SAFETY: the descriptor is open, and the call touches no memory of ours. A failure to
        // write shows again at the commit.
        unsafe {
            let descriptor = std::os::fd::AsRawFd::as_raw_fd(&self.file);
            libc::sync_file_range(descriptor, 0, 0, libc::SYNC_FILE_RANGE_WRITE)
        };
    }

    /// Syncs, renames and syncs the folder, so that the file survives a power cut.
    pub fn commit(self) -> Result<()> {
        self.commit_after(|| Ok(()))
    }

    /// The same, with a last step between the sync and the rename.
    pub(super) fn commit_after(self, make_way: impl FnOnce() -> Result<()>) -> Result<()> {
        commit_point()
            .and_then(|()| self.file.sync_all())
            .map_err(|cause| Error::io("sync", &self.path, cause))?;
        make_way()?;
        rename(&self.partial, &self.path)?;
        sync(folder_of(&self.path))
    }

    /// Renames without syncing, for a file that nothing durable refers to yet.
    pub fn commit_unsynced(self) -> Result<()> {
        rename(&self.partial, &self.path)
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        commit_point()?;
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        // After a commit there is nothing by this name.
        let _ = fs::remove_file(&self.partial);
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a file's contents, or a folder's entries, durable.
pub fn sync(path: &Path) -> Result<()> {
    let synced = commit_point().and_then(|()| {
        let file = File::open(path)?;
        if !file.metadata()?.is_dir() {
            return file.sync_all();
        }
        // Some file systems, such as CIFS, cannot sync a folder, and leave nothing else to try.
        let cannot = [libc::EINVAL, libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOSYS].map(Some);
        match folder_sync_point().and_then(|()| file.sync_all()) {
            Err(cause) if cannot.contains(&cause.raw_os_error()) => Ok(()),
            synced => synced,
        }
    });
    synced.map_err(|cause| Error::io("sync", path, cause))
}

pub(super) fn rename(from: &Path, to: &Path) -> Result<()> {
    commit_point()
        .and_then(|()| fs::rename(from, to))
        .map_err(|cause| Error::io("write", to, cause))
}

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| Error::io("create the folder", path, cause))
}

/// Removes a file if it exists.
pub fn remove_file(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
            Err(Error::io("remove", path, cause))
        }
        _ => Ok(()),
    }
}
