//! One stream of bytes to read, wherever it is stored.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::buffered::Buffered;
use super::files::{self, STANDARD_INPUT, cannot_open, expand, is_companion};
use super::{tar, zip};
use crate::error::{Error, Result};

/// One stream to read: a file, a pipe, or a member of an archive.
#[derive(Clone)]
pub struct Part {
    path: PathBuf,
    member: Option<Member>,
    /// Its path inside the folder or archive that the user named, if any.
    pub inner_name: String,
    /// The keys and values of the `key=value` folders on that path.
    pub folders: Vec<(String, String)>,
    /// Its size as stored, or `None` for a pipe.
    pub bytes: Option<u64>,
    pub bytes_read: Arc<AtomicU64>,
}

#[derive(Clone)]
enum Member {
    Zip(zip::Member),
    Tar(tar::Member),
}

impl Member {
    fn name(&self) -> &str {
        let (Self::Zip(zip::Member { name, .. }) | Self::Tar(tar::Member { name, .. })) = self;
        name.trim_start_matches("./")
    }
}

/// What is at one path.
#[derive(Default)]
pub struct Listing {
    pub parts: Vec<Part>,
    /// The markers, descriptions and folders among them.
    pub passed_over: Vec<String>,
}

impl Listing {
    /// `memory` bounds a decompressor. See [`tar::members`] for `enough`.
    pub fn of(root: &Path, memory: u64, enough: impl Fn(&str, u64) -> bool) -> Result<Self> {
        let (mut files, mut others, mut listing) = (Vec::new(), Vec::new(), Self::default());
        expand(root, &mut files, &mut others)?;
        let inner = |path: &Path| path.strip_prefix(root).unwrap_or(path).display().to_string();
        let shown = |path: &PathBuf| inner(path) + if path.is_dir() { "/" } else { "" };
        listing.passed_over.extend(others.iter().map(shown));
        for path in files {
            let regular = fs::metadata(&path).ok().filter(|metadata| metadata.is_file());
            let bytes = regular.filter(|_| path != *STANDARD_INPUT).map(|metadata| metadata.len());
            let file = Part::new(&path, None, inner(&path), bytes);
            let is_data =
                |name: &str| !name.split('/').filter(|&step| step != ".").any(is_companion);
            let enough = |name: &str, end| is_data(name) && enough(name, end);
            let Some(members) = file.members(memory, enough)? else {
                listing.parts.push(file);
                continue;
            };
            for (member, bytes) in members {
                files::check_not_in_log(&path, member.name())?;
                let name = Path::new(&file.inner_name).join(member.name()).display().to_string();
                if is_data(member.name()) {
                    listing.parts.push(Part::new(&path, Some(member), name, Some(bytes)));
                } else {
                    listing.passed_over.push(name);
                }
            }
        }
        Ok(listing)
    }
}

impl Part {
    fn new(path: &Path, member: Option<Member>, inner_name: String, bytes: Option<u64>) -> Self {
        let folders = files::folder_columns(&inner_name);
        Self { path: path.into(), member, inner_name, folders, bytes, bytes_read: Arc::default() }
    }

    /// The one data file at `path`.
    pub fn single(path: &Path, memory: u64) -> Result<Self> {
        let parts = Listing::of(path, memory, |_, _| false)?.parts;
        let cause = if parts.is_empty() { "no data files" } else { "several files; name one" };
        let only = <[Self; 1]>::try_from(parts).map(|[part]| part);
        only.map_err(|_| Error::input(format!("{} holds {cause}", path.display())))
    }

    /// Its members with their sizes, if it is an archive.
    fn members(
        &self,
        memory: u64,
        enough: impl Fn(&str, u64) -> bool,
    ) -> Result<Option<Vec<(Member, u64)>>> {
        if self.bytes.is_none() {
            return Ok(None);
        }
        if let Some(members) = zip::members(&self.path)? {
            let sized = |member: zip::Member| (Member::Zip(member.clone()), member.stored_bytes);
            return Ok(Some(members.into_iter().map(sized).collect()));
        }
        let members =
            tar::members(&self.path, memory, enough).map_err(|cause| match cause.kind() {
                ErrorKind::OutOfMemory | ErrorKind::Unsupported => self.read_error(0, cause),
                _ => Error::input(format!(
                    "{}: the tar archive is cut off or damaged ({}); copy or download it again",
                    self.name(),
                    cause.kind()
                )),
            })?;
        let sized = |member: tar::Member| (Member::Tar(member.clone()), member.bytes);
        Ok(members.map(|members| members.into_iter().map(sized).collect()))
    }

    pub fn name(&self) -> String {
        match &self.member {
            Some(member) => format!("{}/{}", self.path.display(), member.name()),
            None if self.path == *STANDARD_INPUT => "standard input".to_owned(),
            None => self.path.display().to_string(),
        }
    }

    /// The kind of archive that it is in, if any.
    pub fn archive(&self) -> Option<&'static str> {
        self.member.as_ref().map(|member| if let Member::Zip(_) = member { "zip" } else { "tar" })
    }

    pub fn open_file(&self) -> Result<File> {
        File::open(&self.path).map_err(|cause| cannot_open(&self.path, cause))
    }

    /// The bytes from `offset`, which must be 0 except in a regular file.
    pub fn open(&self, offset: u64) -> Result<Buffered> {
        self.bytes_read.store(offset, Relaxed);
        let (bytes_read, failed) = (self.bytes_read.clone(), |cause| self.read_error(0, cause));
        if self.path == *STANDARD_INPUT {
            return Ok(Buffered::new(Counted { source: io::stdin(), bytes_read }));
        }
        if let Some(Member::Tar(member)) = &self.member {
            return Ok(Buffered::new(Counted {
                source: member.read().map_err(failed)?,
                bytes_read,
            }));
        }
        let mut source = self.open_file()?;
        if let Some(Member::Zip(member)) = &self.member {
            member.seek(&mut source).map_err(failed)?;
            return Ok(member.read(Counted { source, bytes_read }));
        }
        if offset > 0 {
            source.seek(SeekFrom::Start(offset)).map_err(failed)?;
        }
        Ok(Buffered::new(Counted { source, bytes_read }))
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
