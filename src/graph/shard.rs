//! A shard file: a header, the lists of a range of nodes, padding, then each list's size.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use super::codec::{EncodedLists, PADDING};
use crate::disk::{AtomicFile, HEADER_BYTES, Kind, digest_of, read_failure};
use crate::error::{Error, Result};

const SHARD: Kind = Kind(*b"SHRD");

/// What the store's manifest says of a shard. Shards follow each other in node order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ShardInfo {
    /// The name within the store's folder.
    pub file: String,
    pub nodes: u32,
    /// The sum of its nodes' degrees.
    pub arcs: u64,
    pub bytes: u64,
    /// Where the lists' sizes start.
    pub sizes_at: u64,
    pub checksum: u64,
}

pub struct ShardWriter {
    file: AtomicFile,
    hasher: Xxh3Default,
    sizes: Vec<u8>,
    info: ShardInfo,
}

impl ShardWriter {
    pub fn create(folder: &Path, name: &str, weighted: bool) -> Result<Self> {
        let info = ShardInfo {
            file: name.to_owned(),
            nodes: 0,
            arcs: 0,
            bytes: 0,
            sizes_at: 0,
            checksum: 0,
        };
        let mut writer = Self {
            file: AtomicFile::create(&folder.join(name))?,
            hasher: Xxh3Default::new(),
            sizes: Vec::new(),
            info,
        };
        writer.put(&SHARD.header_of_graph(weighted))?;
        Ok(writer)
    }

    /// Adds the lists of the next nodes.
    pub fn append(&mut self, lists: &EncodedLists) -> Result<()> {
        if self.info.bytes + lists.bytes.len() as u64 > u64::from(u32::MAX) - PADDING as u64 {
            return Err(Error::input(
                "one node's neighbours take more than the 4 GiB that a shard can hold",
            ));
        }
        self.sizes.extend_from_slice(&lists.sizes);
        self.info.nodes += lists.nodes;
        self.info.arcs += lists.arcs;
        self.put(&lists.bytes)?;
        self.file.start_sync();
        Ok(())
    }

    pub fn finish(mut self) -> Result<ShardInfo> {
        self.put(&[0; PADDING])?;
        self.info.sizes_at = self.info.bytes;
        let sizes = std::mem::take(&mut self.sizes);
        self.put(&sizes)?;
        self.file.commit()?;
        Ok(ShardInfo { checksum: self.hasher.digest(), ..self.info })
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.hasher.update(bytes);
        self.info.bytes += bytes.len() as u64;
        self.file.put(bytes)
    }
}

impl ShardInfo {
    /// Reads the whole file against its checksum.
    pub fn verify(&self, folder: &Path) -> Result<()> {
        let path = folder.join(&self.file);
        let failure = |cause| read_failure(&path, cause);
        let file = File::open(&path).map_err(failure)?;
        let mut header = [0; HEADER_BYTES];
        file.read_exact_at(&mut header, 0).map_err(failure)?;
        SHARD.check(&path, &header)?;
        let bytes = file.metadata().map_err(failure)?.len();
        if bytes != self.bytes {
            return Err(Error::damaged(
                &path,
                format!("it has {bytes} bytes instead of {}", self.bytes),
            ));
        }
        if digest_of(file).map_err(failure)? != self.checksum {
            return Err(Error::damaged(&path, "its checksum does not match"));
        }
        Ok(())
    }
}

/// Fills `bytes` from a shard file, starting at `offset`.
pub(super) fn read_at(path: &Path, offset: u64, bytes: &mut [u8]) -> Result<()> {
    File::open(path)
        .and_then(|file| file.read_exact_at(bytes, offset))
        .map_err(|cause| read_failure(path, cause))
}
