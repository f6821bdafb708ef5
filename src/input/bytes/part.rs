//! One stream of bytes to read, wherever it is stored.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::archive::{self, Member};
use super::buffered::Buffered;
use super::files::{STANDARD_INPUT, cannot_open, expand};
use crate::error::{Error, Result};

/// One stream to read: a file, a pipe, or a member of a zip archive.
#[derive(Clone)]
pub struct Part {
    path: PathBuf,
    pub member: Option<Member>,
    /// Its size as stored, or `None` for a pipe.
    pub bytes: Option<u64>,
    pub bytes_read: Arc<AtomicU64>,
}

impl Part {
    pub fn list(path: &Path) -> Result<Vec<Self>> {
        let (mut files, mut parts) = (Vec::new(), Vec::new());
        expand(path, &mut files)?;
        for path in files {
            let regular = fs::metadata(&path).ok().filter(|metadata| metadata.is_file());
            let bytes = regular.filter(|_| path != *STANDARD_INPUT).map(|metadata| metadata.len());
            let part = |member, bytes| Self {
                path: path.clone(),
                member,
                bytes,
                bytes_read: Arc::default(),
            };
            match if bytes.is_some() { archive::members(&path)? } else { None } {
                Some(members) => parts.extend(members.into_iter().map(|member| {
                    let bytes = Some(member.stored_bytes);
                    part(Some(member), bytes)
                })),
                None => parts.push(part(None, bytes)),
            }
        }
        if parts.is_empty() {
            return Err(Error::input(format!("{} holds no data files", path.display())));
        }
        Ok(parts)
    }

    pub fn name(&self) -> String {
        match &self.member {
            Some(member) => format!("{}/{}", self.path.display(), member.name),
            None if self.path == *STANDARD_INPUT => "standard input".to_owned(),
            None => self.path.display().to_string(),
        }
    }

    pub fn open_file(&self) -> Result<File> {
        File::open(&self.path).map_err(|cause| cannot_open(&self.path, cause))
    }

    /// The bytes from `offset`, which must be 0 except in a regular file.
    pub fn open(&self, offset: u64) -> Result<Buffered> {
        self.bytes_read.store(offset, Relaxed);
        let bytes_read = self.bytes_read.clone();
        if self.path == *STANDARD_INPUT {
            return Ok(Buffered::new(Counted { source: io::stdin(), bytes_read }));
        }
        let mut source = self.open_file()?;
        let start = self.member.as_ref().map_or(offset, |member| member.start);
        if start > 0 {
            let sought = source.seek(SeekFrom::Start(start));
            sought.map_err(|cause| Error::io("read", &self.path, cause))?;
        }
        let bytes = Counted { source, bytes_read };
        Ok(match &self.member {
            Some(member) => member.read(bytes),
            None => Buffered::new(bytes),
        })
    }

    /// Tells a failing disk from a bad file, of which `lines` were read well.
    pub fn read_error(&self, lines: u64, cause: io::Error) -> Error {
        if cause.raw_os_error().is_some() {
            return Error::io("read", &self.path, cause);
        }
        let (name, line) = (self.name(), lines + 1);
        Error::input(match cause.kind() {
            ErrorKind::OutOfMemory | ErrorKind::Unsupported => format!("{name}: {cause}"),
            ErrorKind::UnexpectedEof => {
                format!("{name}, line {line}: the file is cut off here; copy or download it again")
            }
            _ => format!(
                "{name}, line {line}: the file is damaged near here ({cause}); \
                 copy or download it again"
            ),
        })
    }
}

struct Counted<R> {
    source: R,
    bytes_read: Arc<AtomicU64>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = self.source.read(out)?;
        self.bytes_read.fetch_add(read as u64, Relaxed);
        Ok(read)
    }
}
