//! Looking into a job's folder from outside: its status, its soundness and its result.

mod result;
mod status;
mod step;
mod verify;

use std::path::{Path, PathBuf};

use super::folder::MANIFEST;
use super::recorded::Job;
use crate::error::Result;

pub use result::{Purpose, with_result};
pub use status::status;
pub use verify::verify;

/// The store of the job in `path`, or `path` itself if it is no job's folder.
pub fn graph_at(path: &Path) -> Result<PathBuf> {
    if !path.join(MANIFEST).exists() {
        return Ok(path.to_owned());
    }
    let job = Job::open(path)?;
    Ok(job.store_folder(&job.settings(&job.manifest.settings)?))
}
