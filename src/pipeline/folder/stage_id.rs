//! The name under which a stage keeps its files: what it is, and a key of all that it depends on.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::pipeline::fingerprint;

pub const PREPARE: &str = "prepare";
pub const PEEL: &str = "peel";
pub const REFINE: &str = "refine";
pub const BOUND: &str = "bound";
pub const REPORT: &str = "report";
const NAMES: [&str; 9] =
    [PREPARE, "triangles", PEEL, "merge", "start", "fpgreed", REFINE, BOUND, REPORT];

/// A stage's name and key, which is also its name on disk. The budget and threads are in no key.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct StageId(String);

impl StageId {
    pub fn new(name: &str, depends_on: &Value) -> Self {
        debug_assert!(NAMES.contains(&name));
        Self(format!("{name}-{:016x}", fingerprint::of_value(depends_on)))
    }

    /// Accepts only what [`Self::new`] can give.
    pub fn parse(text: &str) -> Option<Self> {
        let (name, key) = text.split_once('-')?;
        let is_key = key.len() == 16 && key.bytes().all(|digit| digit.is_ascii_hexdigit());
        (NAMES.contains(&name) && is_key).then(|| Self(text.to_owned()))
    }

    pub fn name(&self) -> &str {
        self.0.split('-').next().unwrap_or_default()
    }
}

impl Display for StageId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
