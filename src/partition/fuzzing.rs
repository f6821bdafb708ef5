//! The entry point of the target in `fuzz/` that reads partitions.

use std::sync::LazyLock;

use tempfile::TempDir;

use super::{FileLayout, read};
use crate::context::{Context, Controls};
use crate::error::{Error, ErrorKind};
use crate::memory::MIB;
use crate::store::{self, Store};

const MEMORY: u64 = 256 * MIB;
const NODES: usize = 6;

static PATH_OF_SIX: LazyLock<(TempDir, Store)> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let [edges, graph, scratch] =
        ["edges", "graph", "scratch"].map(|name| folder.path().join(name));
    std::fs::write(&edges, "1 2\n2 3\n3 4\n4 5\n5 6\n").unwrap();
    let settings = store::Settings::new(MEMORY, String::new());
    let context = Context::new(&scratch, MEMORY, Controls::default());
    let store = store::prepare(&[edges], &Default::default(), &graph, &settings, &context);
    (folder, store.unwrap())
});

/// Reads `bytes` as a partition of a small graph. The outcome must be labels or an input error.
pub fn fuzz_partition(bytes: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    let [file, scratch] = ["partition", "scratch"].map(|name| folder.path().join(name));
    std::fs::write(&file, bytes).unwrap();
    let layouts = [FileLayout::Table, FileLayout::Lines, FileLayout::Labels];
    let layout = layouts.get(bytes.len() % 8).copied();
    let context = Context::new(&scratch, 0, Controls::default());
    match Error::catch(|| read(&file, layout, &PATH_OF_SIX.1, &context)) {
        Ok((labels, _)) => {
            assert!(labels.len() == NODES && labels.iter().all(|&label| (label as usize) < NODES));
        }
        Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "{error}"),
    }
}
