//! Which files in a folder are exports of ours, unchanged, and so may be replaced.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use crate::disk::{self, Kind, digest_of};
use crate::error::{Error, ErrorKind, Result};

const LEDGER: Kind = Kind(*b"EXPO");
const LEDGER_FILE: &str = ".fastfp-exports";

pub struct Ledger {
    folder: PathBuf,
    /// The digests that each file may have. A new one is added before its file takes the name, so
    /// a kill between the two leaves a file that is still known.
    digests: BTreeMap<String, Vec<u64>>,
}

impl Ledger {
    pub fn open(folder: &Path) -> Result<Self> {
        let digests = match disk::read_json(&folder.join(LEDGER_FILE), LEDGER) {
            // Without a ledger no file is known to be ours, which is safe.
            Err(error) if error.kind() == ErrorKind::Damaged => BTreeMap::new(),
            digests => digests?,
        };
        Ok(Self { folder: folder.to_owned(), digests })
    }

    /// Fails unless the name is free, or its file is as an export left it.
    pub fn claim(&mut self, name: &str) -> Result<()> {
        let path = self.folder.join(name);
        let known = self.digests.entry(name.to_owned()).or_default();
        let digest = match path.symlink_metadata() {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                known.clear();
                return Ok(());
            }
            Ok(found) if !found.is_file() || known.is_empty() => None,
            _ => Some(
                File::open(&path)
                    .and_then(digest_of)
                    .map_err(|cause| Error::io("read", &path, cause))?,
            ),
        };
        known.retain(|&known| Some(known) == digest);
        if known.is_empty() {
            return Err(Error::input(format!(
                "{} is in the way: fastfp did not write it, or it has been changed since; \
                 move it, or export to another folder",
                path.display()
            )));
        }
        Ok(())
    }

    pub fn record(&mut self, name: &str, digest: u64) -> Result<()> {
        self.digests.entry(name.to_owned()).or_default().push(digest);
        disk::write_json(&self.folder.join(LEDGER_FILE), LEDGER, &self.digests)
    }
}
