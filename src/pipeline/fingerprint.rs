//! Telling whether files and settings are the ones that a result came from.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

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

/// Quick at any size. A large file is known by its size, time of modification and two ends, and
/// comes with the time at which its inode last changed, which no tool can set back. A false alarm
/// costs only a new reading of it.
pub fn of_input(path: &Path) -> io::Result<(u64, Option<SystemTime>)> {
    const READ_WHOLE: u64 = 4 * MIB;
    const END: u64 = 256 * KIB;
    let mut file = File::open(path)?;
    let status = file.metadata()?;
    if status.len() <= READ_WHOLE {
        return Ok((digest_of(file)?, None));
    }
    let head = digest_of((&file).take(END))?;
    file.seek(SeekFrom::Start(status.len() - END))?;
    let tail = digest_of(file.take(END))?;
    let changed =
        UNIX_EPOCH + Duration::new(status.ctime().max(0) as u64, status.ctime_nsec() as u32);
    Ok((of_value(&(status.len(), status.mtime(), status.mtime_nsec(), head, tail)), Some(changed)))
}
