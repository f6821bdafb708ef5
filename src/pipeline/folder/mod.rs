//! What has a job left on disk? Its folder, which may hold the user's files too.
//!
//! Invariants: one process works in a folder at a time, a name is listed in the manifest before it
//! is first written, and writing the manifest last is what finishes a job.
//!
//! | step | file |
//! |---|---|
//! | claiming the folder and its names | this one, with `lock` |
//! | the record of what is ours and what is finished | `manifest` |
//! | each stage's result and checkpoints in `work/` | `results`, named by `stage_id` |
//! | the outputs | `publish` |
//! | keeping what a run would replace | `aside` |
//! | the spills of `fastfp export` | `export_scratch` |

mod aside;
mod export_scratch;
mod lock;
mod manifest;
mod publish;
mod results;
pub mod stage_id;

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::settings::{Settings, WRITTEN_BY_US};
use super::watch::{Log, Watch};
use crate::disk::{self, AtomicFile};
use crate::error::{Error, ErrorKind, Result};

pub use export_scratch::ExportScratch;
pub use lock::Lock;
pub use manifest::{Finished, Manifest, Origin, Started};
pub use results::{Legs, Record, Results};
pub use stage_id::StageId;

pub const COMMUNITIES: &str = "communities.tsv";
pub const SUMMARY: &str = "summary.json";
pub const REPORT: &str = "report.html";
pub const SETTINGS: &str = "job.toml";
pub const LOG: &str = "run.log";
pub const STORE: &str = "graph";
pub const WORK: &str = "work";
pub const MANIFEST: &str = "work/manifest.ffp";
pub const LOCK: &str = "work/lock";
pub const STATUS: &str = "work/status.json";

/// Opens each run's lines in the log, and so marks a folder whose `work` was deleted.
const LOG_MARK: &str = "fastfp version";

pub struct Folder {
    root: PathBuf,
    manifest: Manifest,
    /// What the job reads, by canonical path.
    sources: Vec<PathBuf>,
    /// What another job had recorded here, until this one starts on its outputs.
    earlier: Option<Earlier>,
    _lock: Lock,
}

struct Earlier {
    settings: String,
    job_file: Vec<u8>,
    status: Option<Vec<u8>>,
    started: Option<Started>,
}

impl Folder {
    /// Locks the folder, makes sure that writing `names` in it destroys nothing of the user's, and
    /// starts the log. `recorded` are the settings that repeat the job.
    pub fn claim(root: &Path, names: &[&str], recorded: &Settings, watch: &Watch) -> Result<Self> {
        let is_ours = || is_job_folder(root);
        let own_job_file = recorded.job_file.as_ref().is_some_and(|file| {
            file.canonicalize()
                .is_ok_and(|file| root.join(SETTINGS).canonicalize().ok() == Some(file))
        });
        let names: Vec<_> =
            [LOG].iter().chain(names).chain((!own_job_file).then_some(&SETTINGS)).collect();
        if root.exists() && !root.is_dir() {
            return Err(Error::input(format!(
                "{} is not a folder; choose another --out",
                root.display()
            )));
        }
        // Asked last, since a process that started with this one may have just made these files.
        if let Err(refusal) = names
            .iter()
            .try_for_each(|name| check_free(&root.join(name)))
            .and_then(|()| check_work_is_free(root))
            && !is_ours()
        {
            return Err(refusal);
        }

        // Deleting the whole of `work` is allowed, and is no damage.
        let had_work = root.join(WORK).exists();
        disk::create_folder(&root.join(WORK))?;
        let lock = Lock::exclusive(&root.join(LOCK), root)?;
        let (before, damage) = match Manifest::read(&root.join(MANIFEST)) {
            Ok(manifest) => (Some(manifest), None),
            Err(error) if error.kind() == ErrorKind::Damaged => {
                (None, (had_work && is_ours()).then_some(error))
            }
            Err(error) => return Err(error),
        };
        let mut manifest = before.clone().unwrap_or_default();
        check_same_kind(&manifest, recorded, root)?;
        let standing = fs::read(root.join(SETTINGS)).unwrap_or_default();
        for &&name in &names {
            // Without a manifest, the names of outputs in a folder of ours are taken to be ours.
            let may_be_theirs = before.is_some()
                || name == SETTINGS && !standing.starts_with(WRITTEN_BY_US.as_bytes());
            if manifest.claimed.insert(name.to_owned()) && may_be_theirs {
                check_free(&root.join(name))?;
            }
        }
        let last_written = std::mem::replace(&mut manifest.settings, recorded.to_text(root));
        if last_written != manifest.settings {
            manifest.remember_limit_of(&last_written);
        }
        if before.as_ref() != Some(&manifest) {
            manifest.write(&root.join(MANIFEST))?;
        }

        let sources = recorded.paths_to_read().flat_map(fs::canonicalize).collect();
        let earlier =
            (!last_written.is_empty() && last_written != manifest.settings).then(|| Earlier {
                settings: last_written.clone(),
                job_file: standing.clone(),
                status: fs::read(root.join(STATUS)).ok(),
                started: manifest.started.clone(),
            });
        let folder = Self { root: root.to_owned(), manifest, sources, earlier, _lock: lock };
        ExportScratch::clear_abandoned(&root.join(WORK));
        folder.start_log(watch.log())?;
        if let Some(damage) = damage {
            watch.log().warn(format_args!("{damage}; writing it again"));
        }
        watch.keep_status_in(&root.join(STATUS));
        // The job file that is being run is the user's, unless it is still as we wrote it.
        let is_as_written = standing == last_written.as_bytes();
        if standing != folder.settings().as_bytes() && (!own_job_file || is_as_written) {
            if !is_as_written && !standing.is_empty() {
                let kept = folder.set_aside(SETTINGS, || Ok(&standing[..]))?;
                watch.log().warn(format_args!(
                    "{SETTINGS} may have been edited, so it is kept as {}",
                    kept.display()
                ));
            }
            AtomicFile::holding(&root.join(SETTINGS), folder.settings().as_bytes())?
                .commit_unsynced()?;
        }
        Ok(folder)
    }

    /// After a refusal, gives the folder back to the job that was here before.
    pub fn give_back(mut self) -> Result<()> {
        let Some(earlier) = self.earlier.take() else { return Ok(()) };
        (self.manifest.settings, self.manifest.started) = (earlier.settings, earlier.started);
        self.manifest.write(&self.path(MANIFEST))?;
        if !earlier.job_file.is_empty()
            && fs::read(self.path(SETTINGS)).ok().as_ref() != Some(&earlier.job_file)
        {
            AtomicFile::holding(&self.path(SETTINGS), &earlier.job_file)?.commit()?;
        }
        match earlier.status {
            Some(status) => AtomicFile::holding(&self.path(STATUS), &status)?.commit_unsynced(),
            None => disk::remove_file(&self.path(STATUS)),
        }
    }

    fn start_log(&self, log: &Log) -> Result<()> {
        log.append_to(&self.path(LOG))?;
        log.record(format_args!("{LOG_MARK} {}", env!("CARGO_PKG_VERSION")));
        let lines: Vec<_> = self.settings().lines().filter(|line| !line.starts_with('#')).collect();
        log.record(format_args!("settings: {}", lines.join("; ")));
        Ok(())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn is_finished(&self) -> bool {
        self.manifest.is_finished()
    }

    pub fn former_limits(&self) -> Vec<Duration> {
        self.manifest.former_limits()
    }

    /// As a job file.
    pub fn settings(&self) -> &str {
        &self.manifest.settings
    }
}

pub fn is_job_folder(path: &Path) -> bool {
    path.join(MANIFEST).exists() || log_is_ours(&path.join(LOG))
}

fn log_is_ours(path: &Path) -> bool {
    let mut start = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(64).read_to_end(&mut start));
    String::from_utf8_lossy(&start)
        .split_once(' ')
        .is_some_and(|(_, rest)| rest.starts_with(LOG_MARK))
}

fn check_free(path: &Path) -> Result<()> {
    let is_empty_folder = || fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_none());
    if path.symlink_metadata().is_err() || is_empty_folder() {
        return Ok(());
    }
    Err(Error::input(format!(
        "{} exists and is not this job's; move it, or choose another --out",
        path.display()
    )))
}

/// A job that was killed at its very start has left the lock, and perhaps part of a manifest.
fn check_work_is_free(root: &Path) -> Result<()> {
    let partial = root.join(format!("{MANIFEST}{}", AtomicFile::PARTIAL_SUFFIX));
    let is_leftover = |path: PathBuf| path == root.join(LOCK) || path == partial;
    match fs::read_dir(root.join(WORK))
        .map(|all| all.flatten().all(|entry| is_leftover(entry.path())))
    {
        Ok(true) => Ok(()),
        _ => check_free(&root.join(WORK)),
    }
}

fn check_same_kind(manifest: &Manifest, wanted: &Settings, root: &Path) -> Result<()> {
    if manifest.settings.is_empty()
        || Settings::from_text(&manifest.settings, &root.join(SETTINGS))?.is_sweep()
            == wanted.is_sweep()
    {
        return Ok(());
    }
    Err(Error::input(format!(
        "{} holds a {}; choose another --out, and give its store as the input to share it",
        root.display(),
        if wanted.is_sweep() { "run" } else { "sweep" },
    )))
}
