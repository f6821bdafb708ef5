//! The name under which a stage keeps its files: what it is, and a key of all that it depends on.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::pipeline::fingerprint;

pub const PREPARE: &str = "prepare";
pub const TRIANGLES: &str = "triangles";
pub const PEEL: &str = "peel";
pub const RECOMBINE: &str = "recombine";
pub const REFINE: &str = "refine";
pub const BOUND: &str = "bound";
pub const REPORT: &str = "report";
const NAMES: [&str; 10] =
    [PREPARE, TRIANGLES, PEEL, "merge", "start", RECOMBINE, "fpgreed", REFINE, BOUND, REPORT];

/// A stage's name on disk: `NAME-KEY`, then `-rN` from revision 2 of its algorithm, and `-legN` for
/// a search that goes on from its own result. The budget and threads are in no key.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct StageId(String);

impl StageId {
    /// At the first revision.
    pub fn new(name: &str, depends_on: &Value) -> Self {
        debug_assert!(NAMES.contains(&name));
        Self(format!("{name}-{:016x}", fingerprint::of_value(depends_on)))
    }

    /// Accepts only what this type can give.
    pub fn parse(text: &str) -> Option<Self> {
        let (id, mut parts) = (Self(text.to_owned()), text.split('-'));
        let (name, key) = (parts.next()?, parts.next()?);
        let is_key = key.len() == 16 && key.bytes().all(|digit| digit.is_ascii_hexdigit());
        (NAMES.contains(&name) && is_key && id.at(id.revision(), id.leg()) == id).then_some(id)
    }

    pub fn name(&self) -> &str {
        self.0.split('-').next().unwrap_or_default()
    }

    pub fn ends_in_partition(&self) -> bool {
        ![PREPARE, TRIANGLES, BOUND, REPORT].contains(&self.name())
    }

    /// The name and the key, which all revisions and legs of a stage share.
    pub fn stem(&self) -> &str {
        self.0.match_indices('-').nth(1).map_or(&self.0, |(end, _)| &self.0[..end])
    }

    pub fn revision(&self) -> u32 {
        self.number_after("r").unwrap_or(1)
    }

    pub fn leg(&self) -> u32 {
        self.number_after("leg").unwrap_or(0)
    }

    pub fn at(&self, revision: u32, leg: u32) -> Self {
        let revision = if revision > 1 { format!("-r{revision}") } else { String::new() };
        let leg = if leg > 0 { format!("-leg{leg}") } else { String::new() };
        Self(format!("{}{revision}{leg}", self.stem()))
    }

    fn number_after(&self, prefix: &str) -> Option<u32> {
        self.0.split('-').skip(2).find_map(|part| part.strip_prefix(prefix)?.parse().ok())
    }
}

impl Display for StageId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn revisions_and_legs_read_back_and_other_names_are_not_ours() {
        let first = StageId::new(REFINE, &Value::Null);
        assert_eq!(first.at(1, 0), first);
        for (revision, leg) in [(1, 0), (2, 0), (1, 1), (12, 30)] {
            let id = StageId::parse(&first.at(revision, leg).to_string()).unwrap();
            assert_eq!((id.stem(), id.revision(), id.leg()), (first.stem(), revision, leg));
        }
        for end in ["-r1", "-r02", "-leg1-r2", "-copy", "-", "0"] {
            assert_eq!(StageId::parse(&format!("{first}{end}")), None, "{end}");
        }
    }
}
