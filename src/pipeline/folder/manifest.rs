//! The record of a job's folder: which files are ours, what was asked for, and what is finished.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::stage_id::StageId;
use crate::disk::{self, Kind, read_failure};
use crate::error::{Error, Result};
use crate::pipeline::fingerprint;
use crate::pipeline::settings::Settings;

const KIND: Kind = Kind(*b"JOBM");

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    /// The names in the folder that we may write over. A name is listed before it is first used.
    pub claimed: BTreeSet<String>,
    /// The settings of the latest run, as a job file.
    pub settings: String,
    pub finished: Option<Finished>,
    /// The latest run that got as far as its search, until a run finishes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub started: Option<Started>,
    /// The stages that are never pruned, by the job file that brings them back.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub kept: BTreeMap<String, Vec<StageId>>,
    /// The time limits of earlier runs, by which release 0.1.0 named a search.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(super) limits: BTreeSet<Duration>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Started {
    pub settings: String,
    /// The store's digest.
    pub store: u64,
    /// Every name under which its stages may have saved something, in their order.
    pub stages: Vec<StageId>,
    /// It has written its outputs, which lack only the bound.
    pub published: bool,
}

/// The last run that wrote its outputs, for as long as its outputs stand.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Finished {
    pub settings: String,
    pub origin: Origin,
    /// Fingerprints by name.
    pub outputs: BTreeMap<String, u64>,
}

/// What outputs were made from.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    /// Changes whenever the outputs would.
    pub key: u64,
    /// The store's digest.
    pub store: u64,
    pub stages: Vec<StageId>,
}

impl Manifest {
    pub fn read(path: &Path) -> Result<Self> {
        disk::read_json(path, KIND)
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        disk::write_json(path, KIND, self)
    }

    /// The outputs, if they are those of the latest run. It may still be at its bound.
    pub fn current(&self) -> Option<&Finished> {
        let is_published = self.started.as_ref().is_none_or(|run| run.published);
        self.finished.as_ref().filter(|last| is_published && last.settings == self.settings)
    }

    pub fn is_finished(&self) -> bool {
        self.started.is_none() && self.current().is_some()
    }

    /// Before other settings take the place of these.
    pub fn remember_limit_of(&mut self, settings: &str) {
        self.limits.extend(limit_of(settings));
    }

    /// Every time limit that the folder is known to have been run with.
    pub fn former_limits(&self) -> Vec<Duration> {
        let finished = self.finished.iter().map(|last| &last.settings);
        let recorded = finished.chain([&self.settings]).filter_map(|text| limit_of(text));
        Vec::from_iter(&self.limits | &recorded.collect())
    }
}

fn limit_of(settings: &str) -> Option<Duration> {
    Settings::from_text(settings, Path::new("")).ok()?.refine.time_limit
}

impl Finished {
    pub fn check_output(&self, folder: &Path, name: &str) -> Result<()> {
        let path = folder.join(name);
        let found = fingerprint::of_content(&path).map_err(|cause| read_failure(&path, cause))?;
        if self.outputs.get(name) == Some(&found) {
            Ok(())
        } else {
            Err(Error::damaged(&path, "it is not what the job wrote"))
        }
    }
}
