//! Framed files that hold one JSON value, such as manifests.

use std::path::Path;

use serde::{Serialize, de::DeserializeOwned};

use super::frames::{Reader, Writer};
use super::header::Kind;
use crate::error::Result;

/// Commits the file durably.
pub fn write_json(path: &Path, kind: Kind, value: &impl Serialize) -> Result<()> {
    let mut writer = Writer::create(path, kind)?;
    writer.put_json(value)?;
    writer.finish().map(drop)
}

/// Checks the file to its end first.
pub fn read_json<T: DeserializeOwned>(path: &Path, kind: Kind) -> Result<T> {
    Reader::verify(path, kind)?;
    Reader::open(path, kind)?.get_json()
}
