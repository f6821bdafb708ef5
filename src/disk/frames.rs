//! Files that are read in order: a header, then checksummed zstd frames, then an empty frame.
//!
//! Each frame's checksum is seeded with the one before, so the last is a digest of the whole file,
//! and no byte is handed out before it has been checked.

use std::cell::RefCell;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use bytemuck::Pod;
use serde::{Serialize, de::DeserializeOwned};
use xxhash_rust::xxh3::xxh3_64_with_seed;
use zstd::bulk::{Compressor, Decompressor};

use super::atomic::AtomicFile;
use super::header::{HEADER_BYTES, Kind, read_failure};
use crate::error::{Error, Result};
use crate::memory;

const FRAME_BYTES: usize = 64 << 10;
const ZSTD_LEVEL: i32 = 1;

thread_local! {
    // One context a thread rather than one a file keeps a many-way merge small.
    static COMPRESSOR: RefCell<Compressor<'static>> =
        RefCell::new(Compressor::new(ZSTD_LEVEL).expect("the level is valid"));
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

#[derive(Clone, Copy, Default, Pod, bytemuck::Zeroable)]
#[repr(C)]
struct FrameHead {
    /// Equal to `plain_bytes` when the frame is not compressed.
    stored_bytes: u32,
    plain_bytes: u32,
    checksum: u64,
}

fn chain(previous: u64, plain_bytes: u32, stored: &[u8]) -> u64 {
    xxh3_64_with_seed(stored, previous ^ u64::from(plain_bytes))
}

/// Writes a framed file. It holds two frames' worth of memory.
pub struct Writer {
    file: AtomicFile,
    plain: Vec<u8>,
    frame: Vec<u8>,
    compress: bool,
    digest: u64,
    written: u64,
}

impl Writer {
    pub fn create(path: &Path, kind: Kind) -> Result<Self> {
        Self::with_header(path, kind.header())
    }

    pub fn with_header(path: &Path, header: [u8; HEADER_BYTES]) -> Result<Self> {
        let mut file = AtomicFile::create(path)?;
        file.put(&header)?;
        Ok(Self {
            file,
            plain: Vec::new(),
            frame: Vec::new(),
            compress: true,
            digest: 0,
            written: HEADER_BYTES as u64,
        })
    }

    /// Turns zstd off or on for the frames to come; off suits data that would hardly shrink.
    pub fn set_compression(&mut self, compress: bool) {
        self.compress = compress;
    }

    pub fn put_bytes(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let (now, later) = bytes.split_at(bytes.len().min(FRAME_BYTES - self.plain.len()));
            self.plain.extend_from_slice(now);
            bytes = later;
            if self.plain.len() == FRAME_BYTES {
                self.write_frame()?;
            }
        }
        Ok(())
    }

    pub fn put<T: Pod>(&mut self, value: T) -> Result<()> {
        self.put_bytes(bytemuck::bytes_of(&value))
    }

    /// Writes the length, then the items.
    pub fn put_array<T: Pod>(&mut self, items: &[T]) -> Result<()> {
        self.put(items.len() as u64)?;
        self.put_bytes(bytemuck::cast_slice(items))
    }

    pub fn put_json(&mut self, value: &impl Serialize) -> Result<()> {
        self.put_array(&serde_json::to_vec(value).expect("our records have string keys"))
    }

    /// Commits the file durably and returns its digest.
    pub fn finish(self) -> Result<u64> {
        self.finish_after(|| Ok(()))
    }

    /// The same, with a last step before the file takes its name.
    pub(super) fn finish_after(mut self, make_way: impl FnOnce() -> Result<()>) -> Result<u64> {
        self.write_end()?;
        self.file.commit_after(make_way)?;
        Ok(self.digest)
    }

    /// Commits the file without syncing it, and returns its digest and size.
    pub fn finish_unsynced(mut self) -> Result<(u64, u64)> {
        self.write_end()?;
        self.file.commit_unsynced()?;
        Ok((self.digest, self.written))
    }

    fn write_end(&mut self) -> Result<()> {
        if !self.plain.is_empty() {
            self.write_frame()?;
        }
        self.write_frame()
    }

    fn write_frame(&mut self) -> Result<()> {
        const HEAD: usize = size_of::<FrameHead>();
        let plain_bytes = self.plain.len();
        self.frame.resize(HEAD + plain_bytes, 0);
        let body = &mut self.frame[HEAD..];
        // zstd fails when its output would not fit, which is when it would not pay.
        let shrunk = self
            .compress
            .then(|| {
                COMPRESSOR.with_borrow_mut(|zstd| zstd.compress_to_buffer(&self.plain, body).ok())
            })
            .flatten()
            .filter(|&stored_bytes| stored_bytes < plain_bytes);
        if shrunk.is_none() {
            body.copy_from_slice(&self.plain);
        }
        let stored_bytes = shrunk.unwrap_or(plain_bytes);
        self.digest = chain(self.digest, plain_bytes as u32, &body[..stored_bytes]);
        let head = FrameHead {
            stored_bytes: stored_bytes as u32,
            plain_bytes: plain_bytes as u32,
            checksum: self.digest,
        };
        self.frame[..HEAD].copy_from_slice(bytemuck::bytes_of(&head));
        self.plain.clear();
        self.written += (HEAD + stored_bytes) as u64;
        self.file.put(&self.frame[..HEAD + stored_bytes])
    }
}

/// Reads what a [`Writer`] wrote, in the same order. It holds two frames' worth of memory.
pub struct Reader {
    file: File,
    path: PathBuf,
    stored: Vec<u8>,
    plain: Vec<u8>,
    consumed: usize,
    digest: u64,
    ended: bool,
}

impl Reader {
    pub fn open(path: &Path, kind: Kind) -> Result<Self> {
        let mut header = [0; HEADER_BYTES];
        let file = File::open(path)
            .and_then(|mut file| file.read_exact(&mut header).map(|()| file))
            .map_err(|cause| read_failure(path, cause))?;
        kind.check(path, &header)?;
        Ok(Self {
            file,
            path: path.to_owned(),
            stored: Vec::new(),
            plain: Vec::new(),
            consumed: 0,
            digest: 0,
            ended: false,
        })
    }

    /// Checks every frame of a file, without decompressing, and returns its digest.
    pub fn verify(path: &Path, kind: Kind) -> Result<u64> {
        let mut reader = Self::open(path, kind)?;
        while !reader.ended {
            reader.read_stored()?;
        }
        Ok(reader.digest)
    }

    pub fn at_end(&mut self) -> Result<bool> {
        if self.consumed == self.plain.len() && !self.ended {
            self.read_frame()?;
        }
        Ok(self.ended)
    }

    pub fn get_bytes(&mut self, mut bytes: &mut [u8]) -> Result<()> {
        while !bytes.is_empty() {
            if self.at_end()? {
                return Err(Error::damaged(&self.path, "it holds less than it should"));
            }
            let ready = &self.plain[self.consumed..];
            let (now, later) = bytes.split_at_mut(bytes.len().min(ready.len()));
            now.copy_from_slice(&ready[..now.len()]);
            self.consumed += now.len();
            bytes = later;
        }
        Ok(())
    }

    pub fn get<T: Pod>(&mut self) -> Result<T> {
        let mut value = T::zeroed();
        self.get_bytes(bytemuck::bytes_of_mut(&mut value))?;
        Ok(value)
    }

    pub fn get_array<T: Pod>(&mut self) -> Result<Vec<T>> {
        let mut items = memory::zeroed(self.get::<u64>()? as usize);
        self.get_bytes(bytemuck::cast_slice_mut(&mut items))?;
        Ok(items)
    }

    pub fn get_json<T: DeserializeOwned>(&mut self) -> Result<T> {
        serde_json::from_slice(&self.get_array::<u8>()?)
            .map_err(|cause| Error::damaged(&self.path, cause))
    }

    /// Reads and checks the next frame, and returns its plain size.
    fn read_stored(&mut self) -> Result<usize> {
        let mut head = FrameHead::default();
        self.file
            .read_exact(bytemuck::bytes_of_mut(&mut head))
            .map_err(|cause| read_failure(&self.path, cause))?;
        if head.stored_bytes > head.plain_bytes || head.plain_bytes as usize > FRAME_BYTES {
            return Err(Error::damaged(&self.path, "a frame has an impossible size"));
        }
        self.stored.resize(head.stored_bytes as usize, 0);
        self.file.read_exact(&mut self.stored).map_err(|cause| read_failure(&self.path, cause))?;
        self.digest = chain(self.digest, head.plain_bytes, &self.stored);
        if self.digest != head.checksum {
            return Err(Error::damaged(&self.path, "a checksum does not match"));
        }
        self.ended = head.plain_bytes == 0;
        if self.ended
            && self.file.read(&mut [0]).map_err(|cause| read_failure(&self.path, cause))? > 0
        {
            return Err(Error::damaged(&self.path, "it goes on after its end"));
        }
        Ok(head.plain_bytes as usize)
    }

    fn read_frame(&mut self) -> Result<()> {
        let plain_bytes = self.read_stored()?;
        self.consumed = 0;
        if plain_bytes == self.stored.len() {
            std::mem::swap(&mut self.plain, &mut self.stored);
            return Ok(());
        }
        self.plain.resize(plain_bytes, 0);
        DECOMPRESSOR
            .with_borrow_mut(|zstd| zstd.decompress_to_buffer(&self.stored, &mut self.plain[..]))
            .map(drop)
            .map_err(|cause| Error::damaged(&self.path, cause))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    const KIND: Kind = Kind(*b"TEST");

    #[test]
    fn arrays_come_back_across_frames_compressed_or_not() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        let numbers: Vec<u32> = (0..100_000).collect();
        let mut writer = Writer::create(&path, KIND).unwrap();
        writer.put_array(&numbers).unwrap();
        writer.put_array::<u64>(&[]).unwrap();
        writer.set_compression(false);
        writer.put_array(&numbers).unwrap();
        let digest = writer.finish().unwrap();

        let mut reader = Reader::open(&path, KIND).unwrap();
        assert_eq!(reader.get_array::<u32>().unwrap(), numbers);
        assert!(reader.get_array::<u64>().unwrap().is_empty());
        assert_eq!(reader.get_array::<u32>().unwrap(), numbers);
        assert!(reader.at_end().unwrap());
        assert_eq!(Reader::verify(&path, KIND).unwrap(), digest);
    }

    #[test]
    fn every_flipped_byte_and_every_cut_is_damage() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        let mut writer = Writer::create(&path, KIND).unwrap();
        writer.put_array(&[7u32; 500]).unwrap();
        writer.finish().unwrap();
        let whole = std::fs::read(&path).unwrap();
        for at in 0..whole.len() {
            let mut flipped = whole.clone();
            flipped[at] ^= 1;
            for bytes in [&flipped[..], &whole[..at]] {
                std::fs::write(&path, bytes).unwrap();
                assert_eq!(
                    Reader::verify(&path, KIND).unwrap_err().kind(),
                    ErrorKind::Damaged,
                    "byte {at}"
                );
            }
        }
    }
}
