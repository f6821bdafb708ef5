//! A file of results being written: buffered, and whole or not at all.

use std::io::{self, Write};
use std::path::Path;

use xxhash_rust::xxh3::Xxh3Default;

use crate::disk::AtomicFile;
use crate::error::{Error, Result};

const BUFFER_BYTES: usize = 256 << 10;

pub struct Output {
    file: AtomicFile,
    /// What is not yet written. Append to it, then call [`Output::drain_if_full`].
    pub text: Vec<u8>,
    hasher: Xxh3Default,
}

impl Output {
    pub fn create(path: &Path) -> Result<Self> {
        Ok(Self { file: AtomicFile::create(path)?, text: Vec::new(), hasher: Xxh3Default::new() })
    }

    pub fn path(&self) -> &Path {
        self.file.path()
    }

    #[inline]
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.text.extend_from_slice(bytes);
        self.drain_if_full()
    }

    /// Writes a number, and the separator or line end after it.
    #[inline]
    pub fn put_number(&mut self, number: impl itoa::Integer, end: u8) -> Result<()> {
        self.text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        self.put(&[end])
    }

    #[inline]
    pub fn drain_if_full(&mut self) -> Result<()> {
        if self.text.len() < BUFFER_BYTES { Ok(()) } else { self.drain() }
    }

    /// The XXH3 hash of all that was put so far.
    pub fn digest(&mut self) -> Result<u64> {
        self.drain().map(|()| self.hasher.digest())
    }

    pub fn commit(mut self) -> Result<()> {
        self.drain()?;
        self.file.commit()
    }

    fn drain(&mut self) -> Result<()> {
        self.flush().map_err(|cause| Error::io("write", self.path(), cause))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.text.extend_from_slice(bytes);
        if self.text.len() >= BUFFER_BYTES {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.write_all(&self.text)?;
        self.hasher.update(&self.text);
        self.text.clear();
        Ok(())
    }
}
