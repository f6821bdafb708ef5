//! A folder for spills that outlive nothing, which costs nothing until something is written in it.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// An unguessable path in the system's temporary folder. Whoever writes there creates it, and
/// dropping this removes it.
pub struct TemporaryFolder(PathBuf);

impl TemporaryFolder {
    pub fn new() -> Self {
        Self::within(&std::env::temp_dir(), "fastfp-")
    }

    /// The same in another folder, with a name that starts with `prefix`.
    pub fn within(parent: &Path, prefix: &str) -> Self {
        // A forked process has its parent's random state, but not its id.
        let random = RandomState::new().hash_one(SystemTime::now());
        Self(parent.join(format!("{prefix}{}-{random:016x}", std::process::id())))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for TemporaryFolder {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.0);
    }
}
