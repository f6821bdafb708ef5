//! Telling whether files and settings are the ones that a result came from.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

use crate::disk::digest_of;
use crate::memory::{KIB, MIB};

pub fn of_value(value: &impl Serialize) -> u64 {
    xxh3_64(&serde_json::to_vec(value).expect("our records have string keys"))
}

pub fn of_content(path: &Path) -> io::Result<u64> {
    digest_of(File::open(path)?)
}

/// Quick at any size, and unchanged by moving the file. A large file is known by its size, time of
/// change and two ends; a false alarm costs only a new reading of it.
pub fn of_input(path: &Path) -> io::Result<u64> {
    const READ_WHOLE: u64 = 4 * MIB;
    const END: u64 = 256 * KIB;
    let mut file = File::open(path)?;
    let status = file.metadata()?;
    if status.len() <= READ_WHOLE {
        return digest_of(file);
    }
    let head = digest_of((&file).take(END))?;
    file.seek(SeekFrom::Start(status.len() - END))?;
    let tail = digest_of(file.take(END))?;
    Ok(of_value(&(status.len(), status.mtime(), status.mtime_nsec(), head, tail)))
}
