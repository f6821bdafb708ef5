//! Zip archives, which are read like folders.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::buffered::Buffered;
use super::files::cannot_open;
use crate::error::{Error, Result};

pub const MAGIC: &[u8] = b"PK\x03\x04";
const MAGIC_OF_EMPTY: &[u8] = b"PK\x05\x06";

#[derive(Clone)]
pub struct Member {
    pub name: String,
    /// `None` if it cannot be read.
    start: Option<u64>,
    pub stored_bytes: u64,
    deflated: bool,
    checksum: u32,
}

/// The files in a regular file, or `None` if it is not a zip archive.
pub fn members(path: &Path) -> Result<Option<Vec<Member>>> {
    let mut file = BufReader::new(File::open(path).map_err(|cause| cannot_open(path, cause))?);
    let mut magic = [0; MAGIC.len()];
    if file.read_exact(&mut magic).is_err() || ![MAGIC, MAGIC_OF_EMPTY].contains(&&magic[..]) {
        return Ok(None);
    }
    let refuse = |cause: &str| Error::input(format!("{}: {cause}", path.display()));
    let damaged = |cause| {
        refuse(&format!(
            "the zip archive is cut off or damaged ({cause}); copy or download it again"
        ))
    };
    let mut archive = ZipArchive::new(file).map_err(damaged)?;
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        let name = entry.name().map_err(damaged)?.into_owned();
        if name == "[Content_Types].xml" || name == "mimetype" {
            return Err(refuse("this is a spreadsheet or other document; save the sheet as CSV"));
        }
        if !entry.is_file() {
            continue;
        }
        let deflated = entry.compression() == CompressionMethod::Deflated;
        let readable = deflated || entry.compression() == CompressionMethod::Stored;
        let start = entry.data_start().filter(|_| readable && !entry.encrypted());
        let (stored_bytes, checksum) = (entry.compressed_size(), entry.crc32());
        members.push(Member { name, start, stored_bytes, deflated, checksum });
    }
    members.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(Some(members))
}

impl Member {
    /// Moves the archive to the member's start.
    pub fn seek(&self, archive: &mut File) -> io::Result<()> {
        let cause =
            "it is encrypted, or compressed by a method other than Deflate; unpack it first";
        let start = self.start.ok_or_else(|| io::Error::new(ErrorKind::Unsupported, cause))?;
        archive.seek(SeekFrom::Start(start)).map(drop)
    }

    /// Reads the member from an archive that stands at its start. The `zip` crate's own reader
    /// borrows the archive, so it cannot be kept from one chunk to the next.
    pub fn read(&self, archive: impl Read + Send + 'static) -> Buffered {
        let stored = archive.take(self.stored_bytes);
        let bytes: Box<dyn Read + Send> =
            if self.deflated { Box::new(DeflateDecoder::new(stored)) } else { Box::new(stored) };
        Buffered::new(Checked { bytes: CrcReader::new(bytes), checksum: self.checksum })
    }
}

struct Checked {
    bytes: CrcReader<Box<dyn Read + Send>>,
    checksum: u32,
}

impl Read for Checked {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self.bytes.read(out)? {
            0 if self.bytes.crc().sum() != self.checksum => {
                Err(io::Error::new(ErrorKind::InvalidData, "its checksum is wrong"))
            }
            read => Ok(read),
        }
    }
}
