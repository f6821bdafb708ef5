//! What kind of input a job has, and how to know it again.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde_json::json;

use super::fingerprint;
use super::folder::{Results, SETTINGS, STORE, StageId, is_job_folder, stage_id};
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::input;
use crate::store::{self, Store};

pub enum GraphSource {
    Store(PathBuf),
    Files {
        /// Of the files and of how they are read.
        fingerprint: String,
        /// Their size as text, roughly.
        text_bytes: u64,
        /// The latest change to the inode of a large one, for which the fingerprint has an ending.
        changed: Option<SystemTime>,
    },
    /// Standard input or a pipe, which cannot be told from last time's without reading it.
    Stream,
}

impl GraphSource {
    pub fn of(settings: &Settings) -> Result<Self> {
        settings.check_resolution().map_err(Error::input)?;
        if let Some(job) = settings.inputs.iter().find(|path| is_job_folder(path)) {
            return Err(Error::input(format!(
                "{} is a job's folder; give {} to resume or repeat the job, or {} for its graph",
                job.display(),
                job.join(SETTINGS).display(),
                job.join(STORE).display()
            )));
        }
        match (&settings.inputs[..], settings.inputs.iter().find(|path| store::is_store(path))) {
            ([], _) => Err(Error::input(match &settings.job_file {
                Some(file) => format!("{} names no graph; add input = \"FILE\"", file.display()),
                None => "no input was given".to_owned(),
            })),
            ([_], Some(store)) => Ok(Self::Store(store.clone())),
            (_, Some(store)) => Err(Error::input(format!(
                "{} is a prepared store, which cannot be combined with other inputs",
                store.display()
            ))),
            (inputs, None) => Self::of_files(inputs, settings),
        }
    }

    /// Release 0.1.0 gave fingerprints no ending. What it prepared in `folder`, or began to, is
    /// still of these files if it was written after they last changed.
    pub fn known_in(mut self, folder: &Path, results: &Results) -> Self {
        if let Self::Files { fingerprint, changed: Some(changed), .. } = &mut self {
            let former = fingerprint.split('-').next().unwrap_or_default().to_owned();
            let written = if Store::open(folder).is_ok_and(|store| store.info().source == former) {
                store::manifest_file(folder)
            } else {
                results.scratch_folder(&preparing(&former))
            };
            if written.metadata().and_then(|status| status.modified()).is_ok_and(|at| at > *changed)
            {
                *fingerprint = former;
            }
        }
        self
    }

    /// Refuses, before any work, a search that would ignore this graph's weights.
    pub fn check_search(&self, settings: &Settings) -> Result<()> {
        let weighted = match self {
            // Whatever is wrong with a store is reported when it is opened for use.
            Self::Store(folder) => {
                Store::open(folder).is_ok_and(|store| store.info().weights.is_some())
            }
            _ => settings.reading.weights_column.is_some(),
        };
        if weighted { settings.check_search_knows_weights() } else { Ok(()) }
    }

    fn of_files(inputs: &[PathBuf], settings: &Settings) -> Result<Self> {
        let reading = &settings.reading;
        if settings.repeats.is_some() && reading.weights_column.is_none() {
            return Err(Error::input("--repeats says how weights are folded, and needs --weights"));
        }
        let files = input::list_files(inputs, reading)?;
        let (mut prints, mut text_bytes, mut is_stream) = (Vec::new(), 0, false);
        let mut changes = Vec::new();
        for file in &files {
            if file == Path::new("-") {
                if std::io::stdin().is_terminal() {
                    return Err(Error::input("`-` reads standard input, but nothing is piped in"));
                }
                is_stream = true;
                continue;
            }
            let fault = |cause| Error::input(format!("cannot read {}: {cause}", file.display()));
            let status = file.metadata().map_err(fault)?;
            is_stream |= !status.is_file();
            if status.is_file() {
                let name = file.file_name().unwrap_or_default().to_string_lossy();
                let (print, changed) = fingerprint::of_input(file).map_err(fault)?;
                prints.push((name, print));
                changes.extend(changed);
                text_bytes += status.len() * expansion(file);
            }
        }
        let mut how =
            json!([reading.format, reading.columns, reading.header, reading.nodes_file.is_some()]);
        if let Some(column) = &reading.weights_column {
            how = json!([how, column, settings.repeats]);
        }
        let mut fingerprint = format!("{:016x}", fingerprint::of_value(&(prints, how)));
        let changed = changes.iter().copied().max();
        if changed.is_some() {
            fingerprint += &format!("-{:016x}", fingerprint::of_value(&changes));
        }
        Ok(if is_stream { Self::Stream } else { Self::Files { fingerprint, text_bytes, changed } })
    }
}

/// The stage that prepares the input with this fingerprint.
pub fn preparing(fingerprint: &str) -> StageId {
    StageId::new(stage_id::PREPARE, &json!(fingerprint))
}

/// A guess from the name is enough for a warning about the disk.
fn expansion(file: &Path) -> u64 {
    let packed = ["gz", "bz2", "xz", "zst", "zip", "parquet"];
    if file.extension().is_some_and(|end| packed.iter().any(|packed| end == *packed)) {
        3
    } else {
        1
    }
}

/// What is written in an input folder would be read as input the next time.
pub fn check_apart(inputs: &[PathBuf], out: &Path) -> Result<()> {
    let is_input = |out: PathBuf| {
        inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == out))
    };
    if out.canonicalize().is_ok_and(is_input) {
        return Err(Error::input(format!("{} is the input; choose another --out", out.display())));
    }
    Ok(())
}
