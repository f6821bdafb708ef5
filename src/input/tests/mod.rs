//! Each form of input, written to a small file and compared with the clean file's edges.

mod chunks;
mod containers;
mod downloads;
mod edge_lists;
mod formats;
mod ids;
mod parquet;
mod random_tables;
mod shapes;
mod weights;

use std::fs;
use std::path::PathBuf;

use super::collect::{Collected, collect};
use super::{Format, Options};
use crate::error::{ErrorKind, Result};
use crate::memory::MIB;
use crate::testing::temporary_folder;

const MEMORY: u64 = 16 * MIB;

/// A triangle with a tail, as [`Collected::pairs`] writes it.
const CLEAN: &str = "1-2 1-3 2-3 3-4";
const CLEAN_FILE: &str = "1 2\n1 3\n2 3\n3 4\n";

impl Collected {
    fn pairs(&self) -> String {
        self.edges.iter().map(|ends| ends.join("-")).collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    fn warns(&self, words: &str) {
        assert!(self.notes.warnings.iter().any(|line| line.contains(words)), "{:?}", self.notes);
    }

    #[track_caller]
    fn notices(&self, words: &str) {
        assert!(self.notes.notices.iter().any(|line| line.contains(words)), "{:?}", self.notes);
    }
}

/// Reads the paths unbroken, and checks that resuming after every chunk changes nothing.
fn read_paths(paths: &[PathBuf], options: &Options) -> Result<Collected> {
    let [unbroken, resumed] = [false, true].map(|stops| collect(paths, options, MEMORY, stops));
    let plain = |outcome: &Result<_>| outcome.as_ref().err().map(ToString::to_string);
    assert_eq!(plain(&unbroken), plain(&resumed));
    assert!(unbroken.as_ref().ok() == resumed.as_ref().ok());
    unbroken
}

fn try_read(bytes: impl AsRef<[u8]>, options: &Options) -> Result<Collected> {
    let folder = temporary_folder();
    let path = folder.path().join("data");
    fs::write(&path, bytes).unwrap();
    read_paths(&[path], options)
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Collected {
    try_read(bytes, &Options::default()).unwrap()
}

/// Checks the edges, and that nothing was warned of.
#[track_caller]
fn reads_as(bytes: impl AsRef<[u8]>, pairs: &str) -> Collected {
    let collected = read(&bytes);
    let shown = String::from_utf8_lossy(bytes.as_ref());
    assert_eq!(collected.pairs(), pairs, "{shown}");
    assert_eq!(collected.notes.warnings, [""; 0], "{shown}");
    collected
}

#[track_caller]
fn fails(outcome: Result<Collected>, words: &[&str]) {
    let error = outcome.map(|collected| collected.notes).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}");
}

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, words: &[&str]) {
    fails(try_read(bytes, &Options::default()), words);
}

fn with_format(format: Format) -> Options {
    Options { format: Some(format), ..Options::default() }
}

fn with_columns(from: &str, to: &str) -> Options {
    Options { columns: Some([from.into(), to.into()]), ..Options::default() }
}

fn with_header(header: bool) -> Options {
    Options { header: Some(header), ..Options::default() }
}

/// The lines that `line` makes for each number below `count`.
fn lines(count: u64, line: impl Fn(u64) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}
