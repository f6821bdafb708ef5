//! One stage's folder: its spill files, and the checkpoint that vouches for them.
//!
//! A spill is live from its commit until its release. A checkpoint syncs and lists the live spills,
//! and pins them: a released spill stays on disk until a later checkpoint no longer lists it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use super::atomic::{AtomicFile, create_folder, remove_file, remove_folder, sync};
use super::frames::{Reader, Writer};
use super::header::Kind;
use crate::error::{Error, Result};

const SPILL: Kind = Kind(*b"SPIL");
const CHECKPOINT: Kind = Kind(*b"CKPT");
const CHECKPOINT_FILE: &str = "checkpoint.ffp";
/// A subfolder for the graphs that a stage derives, on which no checkpoint depends.
const LEVELS: &str = "levels";

pub type SpillId = u64;

/// Digests by spill.
type Spills = BTreeMap<SpillId, u64>;

#[derive(Default)]
struct SpillTable {
    next_id: SpillId,
    live: Spills,
    pinned: Spills,
    bytes_spilled: u64,
}

/// The folder is made when it is first written to.
pub struct Scratch {
    folder: PathBuf,
    table: Mutex<SpillTable>,
}

impl Scratch {
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), table: Mutex::default() }
    }

    /// It may not exist yet, so [`create_folder`] comes before any other file is put there.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn create_spill(&self) -> Result<(SpillId, Writer)> {
        create_folder(&self.folder)?;
        let id = {
            let mut table = self.table();
            table.next_id += 1;
            table.next_id
        };
        Ok((id, Writer::create(&self.spill_path(id), SPILL)?))
    }

    pub fn commit_spill(&self, id: SpillId, writer: Writer) -> Result<()> {
        let (digest, bytes) = writer.finish_unsynced()?;
        let mut table = self.table();
        table.live.insert(id, digest);
        table.bytes_spilled += bytes;
        Ok(())
    }

    pub fn open_spill(&self, id: SpillId) -> Result<Reader> {
        Reader::open(&self.spill_path(id), SPILL)
    }

    pub fn release_spill(&self, id: SpillId) -> Result<()> {
        let mut table = self.table();
        table.live.remove(&id);
        if table.pinned.contains_key(&id) { Ok(()) } else { remove_file(&self.spill_path(id)) }
    }

    /// The bytes spilled so far, by earlier attempts too.
    pub fn bytes_spilled(&self) -> u64 {
        self.table().bytes_spilled
    }

    /// Replaces the checkpoint with the live spills and whatever `write_state` adds.
    pub fn save(&self, write_state: impl FnOnce(&mut Writer) -> Result<()>) -> Result<()> {
        create_folder(&self.folder)?;
        let (live, pinned, bytes_spilled) = {
            let table = self.table();
            (table.live.clone(), table.pinned.clone(), table.bytes_spilled)
        };
        live.keys()
            .filter(|id| !pinned.contains_key(id))
            .try_for_each(|&id| sync(&self.spill_path(id)))?;
        let mut writer = Writer::create(&self.folder.join(CHECKPOINT_FILE), CHECKPOINT)?;
        writer.put_json(&(&live, bytes_spilled))?;
        write_state(&mut writer)?;
        writer.finish()?;
        pinned
            .keys()
            .filter(|id| !live.contains_key(id))
            .try_for_each(|&id| remove_file(&self.spill_path(id)))?;
        self.table().pinned = live;
        Ok(())
    }

    /// Opens the checkpoint at the state that was saved, after checking it and all its spills.
    /// Spills that it does not list are left over from a kill, and are removed.
    pub fn resume(&self) -> Result<Option<Reader>> {
        let Some((reader, live, bytes_spilled)) = self.open_checked()? else {
            self.remove_files_except(&Spills::new(), false)?;
            return Ok(None);
        };
        self.remove_files_except(&live, true)?;
        let next_id = live.keys().next_back().copied().unwrap_or(0);
        *self.table() = SpillTable { next_id, pinned: live.clone(), live, bytes_spilled };
        Ok(Some(reader))
    }

    pub fn has_checkpoint(&self) -> bool {
        self.folder.join(CHECKPOINT_FILE).exists()
    }

    /// Checks the checkpoint, if there is one, and its spills. It changes nothing.
    pub fn verify(&self) -> Result<()> {
        self.open_checked().map(drop)
    }

    /// Opens the checkpoint at the state that was saved, while its stage may be running.
    pub fn peek(&self) -> Result<Reader> {
        let mut reader = Reader::open(&self.folder.join(CHECKPOINT_FILE), CHECKPOINT)?;
        reader.get_json::<(Spills, u64)>().map(|_| reader)
    }

    /// Removes the checkpoint, spills and levels, and the folder too unless it holds other files.
    pub fn clear(&self) -> Result<()> {
        if !self.folder.exists() {
            return Ok(());
        }
        remove_folder(&self.folder.join(LEVELS))?;
        remove_file(&self.folder.join(CHECKPOINT_FILE))?;
        self.remove_files_except(&Spills::new(), false)?;
        *self.table() = SpillTable::default();
        let _ = std::fs::remove_dir(&self.folder);
        Ok(())
    }

    fn open_checked(&self) -> Result<Option<(Reader, Spills, u64)>> {
        if !self.has_checkpoint() {
            return Ok(None);
        }
        let path = self.folder.join(CHECKPOINT_FILE);
        Reader::verify(&path, CHECKPOINT)?;
        let mut reader = Reader::open(&path, CHECKPOINT)?;
        let (live, bytes_spilled): (Spills, u64) = reader.get_json()?;
        for (&id, &digest) in &live {
            if Reader::verify(&self.spill_path(id), SPILL)? != digest {
                return Err(Error::damaged(
                    &self.spill_path(id),
                    "it is not the file that the checkpoint lists",
                ));
            }
        }
        Ok(Some((reader, live, bytes_spilled)))
    }

    /// Only names that this module gives are ever removed.
    fn remove_files_except(&self, spills: &Spills, checkpoint: bool) -> Result<()> {
        let Ok(entries) = std::fs::read_dir(&self.folder) else { return Ok(()) };
        for entry in entries.flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let whole = name.strip_suffix(AtomicFile::PARTIAL_SUFFIX);
            let stem = whole.unwrap_or(&name);
            let id = stem
                .strip_prefix("spill-")
                .and_then(|rest| rest.strip_suffix(".ffp")?.parse().ok());
            let ours = id.is_some() || stem == CHECKPOINT_FILE;
            let wanted = whole.is_none() && id.map_or(checkpoint, |id| spills.contains_key(&id));
            if ours && !wanted {
                remove_file(&entry.path())?;
            }
        }
        Ok(())
    }

    fn spill_path(&self, id: SpillId) -> PathBuf {
        self.folder.join(format!("spill-{id}.ffp"))
    }

    fn table(&self) -> MutexGuard<'_, SpillTable> {
        self.table.lock().expect("nothing panics under this lock")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spill(scratch: &Scratch, value: u64) -> SpillId {
        let (id, mut writer) = scratch.create_spill().unwrap();
        writer.put(value).unwrap();
        scratch.commit_spill(id, writer).unwrap();
        id
    }

    #[test]
    fn a_resume_finds_the_checkpointed_spills_and_no_later_ones() {
        let folder = tempfile::tempdir().unwrap();
        let scratch = Scratch::new(folder.path());
        let saved = spill(&scratch, 7);
        scratch.save(|writer| writer.put(saved)).unwrap();
        scratch.release_spill(saved).unwrap();
        let later = spill(&scratch, 8);

        let scratch = Scratch::new(folder.path());
        let id = scratch.resume().unwrap().unwrap().get().unwrap();
        assert_eq!(scratch.open_spill(id).unwrap().get::<u64>().unwrap(), 7);
        assert!(scratch.open_spill(later).is_err());
    }

    #[test]
    fn clearing_leaves_other_files() {
        let folder = tempfile::tempdir().unwrap();
        let scratch = Scratch::new(folder.path());
        spill(&scratch, 7);
        scratch.save(|_| Ok(())).unwrap();
        create_folder(&folder.path().join(LEVELS).join("1")).unwrap();
        std::fs::write(folder.path().join("spill-notes.txt"), "mine").unwrap();
        scratch.clear().unwrap();
        let left: Vec<_> = std::fs::read_dir(folder.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name())
            .collect();
        assert_eq!(left, ["spill-notes.txt"]);
    }
}
