//! Tar archives, plain or compressed, which are read like folders.
//!
//! A compressed archive has no index, so listing it takes a pass of its own. Its members then share
//! one decompressor, and reading them in their order takes one more pass.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use tar::{Archive, Entries};

use super::buffered::Buffered;
use super::compression::decompress;

const BLOCK: u64 = 512;

pub fn is_tar(head: &[u8]) -> bool {
    head.get(257..262) == Some(b"ustar") && head[..257].contains(&0)
}

#[derive(Clone)]
pub struct Member {
    pub name: String,
    pub bytes: u64,
    start: u64,
    archive: Arc<Stream>,
}

struct Stream {
    path: PathBuf,
    memory: u64,
    is_compressed: bool,
    /// The decompressor that the last member left, and how far it has come.
    idle: Mutex<Option<(Buffered, u64)>>,
}

impl Stream {
    fn open(path: &Path, memory: u64) -> io::Result<(Buffered, bool)> {
        let mut layers = Vec::new();
        let bytes = decompress(Buffered::new(File::open(path)?), memory, &mut layers)?;
        Ok((bytes, !layers.is_empty()))
    }
}

/// The files in a regular file, or `None` if it is not a tar archive. Listing a compressed archive
/// ends early at a member that is `enough`, by its name and where it ends.
pub fn members(
    path: &Path,
    memory: u64,
    enough: impl Fn(&str, u64) -> bool,
) -> io::Result<Option<Vec<Member>>> {
    // Whatever is wrong with another kind of file is told when it is read, with its line.
    let Ok((mut bytes, is_compressed)) = Stream::open(path, memory) else { return Ok(None) };
    if !bytes.peek(BLOCK as usize).is_ok_and(is_tar) {
        return Ok(None);
    }
    let stream = Arc::new(Stream { path: path.into(), memory, is_compressed, idle: None.into() });
    if is_compressed {
        let mut archive = Archive::new(bytes);
        let (members, is_whole) = list(archive.entries()?, &stream, enough)?;
        // The checksum comes last, and so does the second of the two blocks that end an archive.
        if is_whole && io::copy(&mut archive.into_inner(), &mut io::sink())? == 0 {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        return Ok(Some(members));
    }
    let mut archive = Archive::new(File::open(path)?);
    let (members, _) = list(archive.entries_with_seek()?, &stream, |_, _| false)?;
    let end = members.last().map_or(0, |last| last.start.saturating_add(last.bytes));
    if end.saturating_add(BLOCK) > path.metadata()?.len() {
        return Err(ErrorKind::UnexpectedEof.into());
    }
    Ok(Some(members))
}

/// Also says whether it came to the end.
fn list(
    entries: Entries<impl Read>,
    archive: &Arc<Stream>,
    enough: impl Fn(&str, u64) -> bool,
) -> io::Result<(Vec<Member>, bool)> {
    let mut members = Vec::new();
    for entry in entries {
        let entry = entry?;
        let (kind, start, bytes) =
            (entry.header().entry_type(), entry.raw_file_position(), entry.size());
        let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        if kind.is_gnu_sparse() {
            let cause = format!("{name} is stored as a sparse file; unpack it first");
            return Err(io::Error::new(ErrorKind::Unsupported, cause));
        }
        if kind.is_file() || kind.is_contiguous() {
            let is_last = enough(&name, start.saturating_add(bytes));
            members.push(Member { name, bytes, start, archive: archive.clone() });
            if is_last {
                return Ok((members, false));
            }
        }
    }
    Ok((members, true))
}

impl Member {
    pub fn read(&self) -> io::Result<impl Read + Send + use<>> {
        let Stream { path, memory, is_compressed, idle } = &*self.archive;
        let idle = idle.lock().expect("nothing panics under this lock").take();
        let (mut bytes, at) = match idle.filter(|&(_, at)| *is_compressed && at <= self.start) {
            Some(idle) => idle,
            None if *is_compressed => (Stream::open(path, *memory)?.0, 0),
            None => {
                let mut file = File::open(path)?;
                file.seek(SeekFrom::Start(self.start))?;
                (Buffered::new(file), self.start)
            }
        };
        io::copy(&mut (&mut bytes).take(self.start - at), &mut io::sink())?;
        Ok(Reader { bytes: Some(bytes), left: self.bytes, member: self.clone() })
    }
}

struct Reader {
    bytes: Option<Buffered>,
    left: u64,
    member: Member,
}

impl Read for Reader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        // After a failure the decompressor is of no use to the next member.
        let mut bytes = self.bytes.take().ok_or(ErrorKind::UnexpectedEof)?;
        let read = (&mut bytes).take(self.left).read(out)?;
        if read == 0 && self.left > 0 && !out.is_empty() {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        (self.bytes, self.left) = (Some(bytes), self.left - read as u64);
        Ok(read)
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        let Member { start, bytes, archive, .. } = &self.member;
        if let Ok(mut idle) = archive.idle.lock() {
            *idle = self.bytes.take().map(|stream| (stream, start + (bytes - self.left)));
        }
    }
}
