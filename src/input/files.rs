//! From the paths that the user names to the streams of bytes behind them.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Options;
use super::archive::{self, Member};
use super::buffered::Buffered;
use crate::error::{Error, Result};

const STANDARD_INPUT: &str = "-";

/// Every file that reading these inputs opens, in order. Standard input is listed as `-`.
pub fn list_files(paths: &[PathBuf], options: &Options) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths.iter().chain(&options.nodes_file) {
        expand(path, &mut files)?;
    }
    Ok(files)
}

fn expand(path: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    let failed = |cause| cannot_open(path, cause);
    if path == STANDARD_INPUT || !fs::metadata(path).map_err(failed)?.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let entries = fs::read_dir(path).map_err(failed)?.map(|entry| Ok(entry?.path()));
    let mut entries = entries.collect::<io::Result<Vec<_>>>().map_err(failed)?;
    entries.sort();
    for entry in entries {
        let name = entry.file_name().unwrap_or_default().to_string_lossy();
        // Spark partitions by `key=value` folders. Any other folder may be a job's own output.
        if !is_companion(&name) && (!entry.is_dir() || name.contains('=')) {
            expand(&entry, files)?;
        }
    }
    Ok(())
}

/// Whether a file in a folder or archive is a marker, checksum or description, and not data.
pub(super) fn is_companion(name: &str) -> bool {
    let name = name.to_lowercase();
    ["_", ".", "readme", "license", "licence", "meta."].iter().any(|start| name.starts_with(start))
        || [".crc", ".md", ".html", ".pdf"].iter().any(|end| name.ends_with(end))
}

pub(super) fn cannot_open(path: &Path, cause: io::Error) -> Error {
    Error::input(format!("cannot open {}: {cause}", path.display()))
}

/// One stream to read: a file, a pipe, or a member of a zip archive.
#[derive(Clone)]
pub(super) struct Part {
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
