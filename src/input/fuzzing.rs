//! The entry point of the targets in `fuzz/`.

use std::path::{Path, PathBuf};
use std::sync::Once;

pub use super::Format;

use super::collect::collect;
use super::{
    Comments, Delimiter, Dialect, Options, open_text, preview, silence_caught_panics, whole_number,
};
use crate::error::{ErrorKind, Result};
use crate::memory::MIB;

const MEMORY: u64 = 16 * MIB;

/// Reads `bytes` as a graph in the named format, or in the detected one. The outcome must be a graph
/// or an input error, and the same if reading is resumed after every chunk.
pub fn read_graph(bytes: &[u8], format: Option<Format>) {
    // The length picks the options, so that a seed can be an ordinary file.
    let options = match bytes.len() % 8 {
        3 if format != Some(Format::Edges) => {
            Options { weights_column: Some("auto".into()), ..Options::default() }
        }
        _ if format != Some(Format::Edges) => Options::default(),
        0 => Options { header: Some(true), ..Options::default() },
        1 => Options { header: Some(false), ..Options::default() },
        2 => Options { columns: Some(["3".into(), "a".into()]), ..Options::default() },
        3 => Options { weights_column: Some("weight".into()), ..Options::default() },
        _ => Options::default(),
    };
    with_file(bytes, |path| compare(&[path.to_owned()], &Options { format, ..options }));
}

/// Reads a tar archive of the files in `bytes`, which are names and contents between zero bytes.
pub fn read_download(bytes: &[u8]) {
    let (mut builder, mut pieces) = (tar::Builder::new(Vec::new()), bytes.split(|&byte| byte == 0));
    while let Some((name, content)) = pieces.next().zip(pieces.next()) {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        // The builder refuses some names, such as empty ones.
        let _ = builder.append_data(&mut header, &*String::from_utf8_lossy(name), content);
    }
    with_file(&builder.into_inner().unwrap(), |path| {
        compare(&[path.to_owned()], &Options::default())
    });
}

/// Reads `bytes` as a list of nodes, and as the rows and the text of other files.
pub fn read_table(bytes: &[u8]) {
    with_file(bytes, |path| {
        compare(&[], &Options { nodes_file: Some(path.to_owned()), ..Options::default() });
        let read = || -> Result<String> {
            let mut text = open_text(path, MEMORY)?;
            let dialect = Dialect { delimiter: Delimiter::Tab, comments: Comments::Spaced };
            while let Some((_, cells)) = text.next_row(dialect)? {
                for whole in cells.filter_map(|(cell, _)| whole_number(&cell)) {
                    assert_eq!(whole_number(&whole), Some(whole));
                }
            }
            open_text(path, MEMORY)?.into_string()
        };
        assert!(read().err().is_none_or(|error| error.kind() == ErrorKind::Input));
    });
}

fn with_file(bytes: &[u8], read: impl FnOnce(&Path)) {
    // The fuzzer's hook would abort on the panics that reading Parquet turns into errors.
    static HOOK: Once = Once::new();
    HOOK.call_once(silence_caught_panics);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    read(file.path());
}

fn compare(paths: &[PathBuf], options: &Options) {
    let previewed = preview(paths, options, MEMORY).err();
    assert!(previewed.is_none_or(|error| error.kind() == ErrorKind::Input));
    match collect(paths, options, MEMORY, false) {
        Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "{error}"),
        // Resuming a compressed file reads it again, which takes quadratic time here.
        Ok(unbroken) if unbroken.edges.len() + unbroken.nodes.len() > 5000 => {}
        Ok(unbroken) => assert_eq!(unbroken, collect(paths, options, MEMORY, true).unwrap()),
    }
}
