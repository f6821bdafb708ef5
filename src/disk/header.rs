//! The bytes that open every binary file: magic number, kind, format version and their checksum.

use std::io;
use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use crate::error::{Error, Result};

// Arrays go to disk as they lie in memory.
const _: () = assert!(cfg!(target_endian = "little"), "fastfp needs a little-endian processor");

const MAGIC: &[u8; 6] = b"FASTFP";
/// The newest version. A file carries the oldest one that can hold it, so that earlier releases
/// read all that they can.
const FORMAT_VERSION: u16 = 2;
pub const HEADER_BYTES: usize = 16;

/// Four letters that say what a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kind(pub [u8; 4]);

impl Kind {
    pub fn header(self) -> [u8; HEADER_BYTES] {
        self.header_at(1)
    }

    /// For a store's manifest and shards, to which version 2 added weights.
    pub fn header_of_graph(self, weighted: bool) -> [u8; HEADER_BYTES] {
        self.header_at(if weighted { 2 } else { 1 })
    }

    fn header_at(self, version: u16) -> [u8; HEADER_BYTES] {
        let mut header = [0; HEADER_BYTES];
        header[..6].copy_from_slice(MAGIC);
        header[6..10].copy_from_slice(&self.0);
        header[10..12].copy_from_slice(&version.to_le_bytes());
        let checksum = xxh3_64(&header[..12]) as u32;
        header[12..].copy_from_slice(&checksum.to_le_bytes());
        header
    }

    /// The header's own checksum tells a newer version from a damaged one.
    pub fn check(self, path: &Path, header: &[u8; HEADER_BYTES]) -> Result<()> {
        let version = u16::from_le_bytes([header[10], header[11]]);
        if *header != self.header_at(version) {
            Err(Error::damaged(path, "its header is not the one that fastfp wrote"))
        } else if version > FORMAT_VERSION {
            Err(Error::input(format!(
                "{} has format version {version}, and this fastfp reads up to version {FORMAT_VERSION}; upgrade fastfp",
                path.display()
            )))
        } else {
            Ok(())
        }
    }
}

/// The error for a failed read of a file that we wrote: being short or missing is damage.
pub fn read_failure(path: &Path, cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::UnexpectedEof => Error::damaged(path, "it is cut off"),
        io::ErrorKind::NotFound => Error::damaged(path, "it is missing"),
        _ => Error::io("read", path, cause),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    #[test]
    fn a_newer_version_is_refused_by_name_and_a_flipped_version_is_damage() {
        let (kind, path) = (Kind(*b"TEST"), Path::new("file"));
        let newer = kind.check(path, &kind.header_at(FORMAT_VERSION + 1)).unwrap_err();
        assert_eq!(newer.kind(), ErrorKind::Input);
        assert!(newer.to_string().contains("format version 3"));

        let mut flipped = kind.header();
        flipped[10] ^= 2;
        assert_eq!(kind.check(path, &flipped).unwrap_err().kind(), ErrorKind::Damaged);
    }
}
