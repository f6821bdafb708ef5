//! One stage's folder: its spill files, and the checkpoint that vouches for them.
//!
//! A spill is live from its commit until its release. A checkpoint syncs and lists the live spills,
//! and pins them. The checkpoint before the last is kept too, in case the last is damaged, so a
//! released spill stays on disk until neither of the two lists it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use super::atomic::{AtomicFile, create_folder, remove_file, rename, sync};
use super::frames::{Reader, Writer};
use super::header::Kind;
use crate::error::{Error, ErrorKind, Result};

const SPILL: Kind = Kind(*b"SPIL");
const CHECKPOINT: Kind = Kind(*b"CKPT");
const LAST: &str = "checkpoint.ffp";
const BEFORE_LAST: &str = "checkpoint-before.ffp";

pub type SpillId = u64;

/// Digests by spill.
type Spills = BTreeMap<SpillId, u64>;

#[derive(Default)]
struct SpillTable {
    next_id: SpillId,
    live: Spills,
    pinned: Spills,
    pinned_before: Spills,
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
        let is_pinned = table.pinned.contains_key(&id) || table.pinned_before.contains_key(&id);
        if is_pinned { Ok(()) } else { remove_file(&self.spill_path(id)) }
    }

    /// A file without a name, for what no checkpoint needs, and the folder that it is in.
    pub fn create_temporary(&self) -> Result<(std::fs::File, PathBuf)> {
        create_folder(&self.folder)?;
        let file = tempfile::tempfile_in(&self.folder)
            .map_err(|cause| Error::io("create a file in", &self.folder, cause))?;
        Ok((file, self.folder.clone()))
    }

    /// The bytes spilled so far, by earlier attempts too.
    pub fn bytes_spilled(&self) -> u64 {
        self.table().bytes_spilled
    }

    /// Adds what was spilled by other means.
    pub fn count_spilled(&self, bytes: u64) {
        self.table().bytes_spilled += bytes;
    }

    /// Makes a checkpoint of the live spills and whatever `write_state` adds.
    pub fn save(&self, write_state: impl FnOnce(&mut Writer) -> Result<()>) -> Result<()> {
        create_folder(&self.folder)?;
        let (live, pinned, bytes_spilled) = {
            let table = self.table();
            (table.live.clone(), table.pinned.clone(), table.bytes_spilled)
        };
        live.keys()
            .filter(|id| !pinned.contains_key(id))
            .try_for_each(|&id| sync(&self.spill_path(id)))?;
        let [last, before_last] = [LAST, BEFORE_LAST].map(|name| self.folder.join(name));
        let mut writer = Writer::create(&last, CHECKPOINT)?;
        writer.put_json(&(&live, bytes_spilled))?;
        write_state(&mut writer)?;
        writer.finish_after(|| if last.exists() { rename(&last, &before_last) } else { Ok(()) })?;
        let mut table = self.table();
        let mut unpinned = std::mem::take(&mut table.pinned_before);
        unpinned.retain(|id, _| !pinned.contains_key(id) && !live.contains_key(id));
        (table.pinned, table.pinned_before) = (live, pinned);
        unpinned.keys().try_for_each(|&id| remove_file(&self.spill_path(id)))
    }

    /// Opens the newest checkpoint at the state that was saved, after checking it and all its
    /// spills. Spills that neither checkpoint lists are left over from a kill, and are removed.
    pub fn resume(&self) -> Result<Option<Reader>> {
        let Some(name) = self.checkpoints().next() else {
            return self.remove_files_except(&Spills::new(), &[]).map(|()| None);
        };
        let (reader, live, bytes_spilled) = self.open_checked(name)?;
        let pinned_before = self.open(BEFORE_LAST).map(|opened| opened.1).unwrap_or_default();
        let listed: Spills = live.clone().into_iter().chain(pinned_before.clone()).collect();
        self.remove_files_except(&listed, &[LAST, BEFORE_LAST])?;
        let next_id = listed.keys().next_back().copied().unwrap_or(0);
        *self.table() =
            SpillTable { next_id, pinned: live.clone(), pinned_before, live, bytes_spilled };
        Ok(Some(reader))
    }

    pub fn has_checkpoint(&self) -> bool {
        self.checkpoints().next().is_some()
    }

    /// Checks the checkpoints, if there are any, and their spills. It changes nothing.
    pub fn verify(&self) -> Result<()> {
        self.checkpoints().try_for_each(|name| self.open_checked(name).map(drop))
    }

    /// Has `read` take the state of the newest checkpoint that it can read. It changes nothing, so
    /// the stage may be running.
    pub fn peek<T>(&self, read: impl Fn(Reader) -> Result<T>) -> Result<T> {
        let read = |name| read(self.open(name)?.0);
        read(LAST).or_else(|error| read(BEFORE_LAST).map_err(|_| error))
    }

    /// After damage, gives up the newest checkpoint. Returns whether a sound one is left.
    pub fn fall_back(&self) -> Result<bool> {
        let is_left = self.checkpoints().count() == 2
            && match self.open_checked(BEFORE_LAST) {
                Err(error) if error.kind() != ErrorKind::Damaged => return Err(error),
                checked => checked.is_ok(),
            };
        if is_left {
            remove_file(&self.folder.join(LAST))?;
        } else {
            self.clear()?;
        }
        Ok(is_left)
    }

    /// For a stage that is done, and keeps its spills.
    pub fn keep_last_only(&self) -> Result<()> {
        if self.checkpoints().count() < 2 {
            return Ok(());
        }
        remove_file(&self.folder.join(BEFORE_LAST))?;
        self.remove_files_except(&self.open(LAST)?.1, &[LAST])
    }

    /// Removes the checkpoints and spills, and the folder too unless it holds other files.
    pub fn clear(&self) -> Result<()> {
        if !self.folder.exists() {
            return Ok(());
        }
        [BEFORE_LAST, LAST].iter().try_for_each(|name| remove_file(&self.folder.join(name)))?;
        self.remove_files_except(&Spills::new(), &[])?;
        *self.table() = SpillTable::default();
        let _ = std::fs::remove_dir(&self.folder);
        Ok(())
    }

    /// Those that exist, the newest first.
    fn checkpoints(&self) -> impl Iterator<Item = &'static str> {
        [LAST, BEFORE_LAST].into_iter().filter(|name| self.folder.join(name).exists())
    }

    /// The checkpoint at its state, the spills that it lists, and the bytes spilled.
    fn open(&self, name: &str) -> Result<(Reader, Spills, u64)> {
        let mut reader = Reader::open(&self.folder.join(name), CHECKPOINT)?;
        let (live, bytes_spilled) = reader.get_json()?;
        Ok((reader, live, bytes_spilled))
    }

    fn open_checked(&self, name: &str) -> Result<(Reader, Spills, u64)> {
        Reader::verify(&self.folder.join(name), CHECKPOINT)?;
        let opened = self.open(name)?;
        for (&id, &digest) in &opened.1 {
            if Reader::verify(&self.spill_path(id), SPILL)? != digest {
                return Err(Error::damaged(
                    &self.spill_path(id),
                    "it is not the file that the checkpoint lists",
                ));
            }
        }
        Ok(opened)
    }

    /// Only names that this module gives are ever removed.
    fn remove_files_except(&self, spills: &Spills, checkpoints: &[&str]) -> Result<()> {
        let Ok(entries) = std::fs::read_dir(&self.folder) else { return Ok(()) };
        for entry in entries.flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let whole = name.strip_suffix(AtomicFile::PARTIAL_SUFFIX);
            let stem = whole.unwrap_or(&name);
            let id = stem
                .strip_prefix("spill-")
                .and_then(|rest| rest.strip_suffix(".ffp")?.parse().ok());
            let ours = id.is_some() || [LAST, BEFORE_LAST].contains(&stem);
            let wanted = whole.is_none()
                && id.map_or(checkpoints.contains(&stem), |id| spills.contains_key(&id));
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
    fn the_checkpoint_before_the_last_keeps_its_spills_and_no_earlier_one_does() {
        let folder = tempfile::tempdir().unwrap();
        let resumed = || {
            let scratch = Scratch::new(folder.path());
            let id = scratch.resume().unwrap().map(|mut state| state.get::<SpillId>().unwrap());
            (scratch, id)
        };
        for value in 1..=3 {
            let (scratch, earlier) = resumed();
            earlier.inspect(|&id| scratch.release_spill(id).unwrap());
            let id = spill(&scratch, value);
            scratch.save(|writer| writer.put(id)).unwrap();
        }
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 4);

        assert!(Scratch::new(folder.path()).fall_back().unwrap());
        let (scratch, id) = resumed();
        assert_eq!(scratch.open_spill(id.unwrap()).unwrap().get::<u64>().unwrap(), 2);
        assert!(!scratch.fall_back().unwrap() && !scratch.has_checkpoint());
    }

    #[test]
    fn clearing_leaves_other_files() {
        let folder = tempfile::tempdir().unwrap();
        let scratch = Scratch::new(folder.path());
        spill(&scratch, 7);
        scratch.save(|_| Ok(())).unwrap();
        std::fs::write(folder.path().join("spill-notes.txt"), "mine").unwrap();
        scratch.clear().unwrap();
        let left: Vec<_> = std::fs::read_dir(folder.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name())
            .collect();
        assert_eq!(left, ["spill-notes.txt"]);
    }
}
