//! From the paths that the user names to the files behind them.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::error::{Error, Result};
use crate::input::Options;

pub const STANDARD_INPUT: &str = "-";

/// Every file that reading these inputs opens, in order. Standard input is listed as `-`.
pub fn list_files(paths: &[PathBuf], options: &Options) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths.iter().chain(&options.nodes_file) {
        expand(path, &mut files)?;
    }
    Ok(files)
}

pub fn expand(path: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    let failed = |cause| cannot_open(path, cause);
    if path == STANDARD_INPUT || !fs::metadata(path).map_err(failed)?.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let entries = fs::read_dir(path).map_err(failed)?.map(|entry| Ok(entry?.path()));
    let mut entries = entries.collect::<io::Result<Vec<_>>>().map_err(failed)?;
    entries.sort();
    for entry in entries {
        let name = entry.file_name().unwrap_or_default().to_string_lossy();
        // Spark partitions by `key=value` folders. Any other folder may be a job's own output.
        if !is_companion(&name) && (!entry.is_dir() || name.contains('=')) {
            expand(&entry, files)?;
        }
    }
    Ok(())
}

/// Whether a file in a folder or archive is a marker, checksum or description, and not data.
pub fn is_companion(name: &str) -> bool {
    let name = name.to_lowercase();
    ["_", ".", "readme", "license", "licence", "meta."].iter().any(|start| name.starts_with(start))
        || [".crc", ".md", ".html", ".pdf"].iter().any(|end| name.ends_with(end))
}

pub fn cannot_open(path: &Path, cause: io::Error) -> Error {
    Error::input(format!("cannot open {}: {cause}", path.display()))
}
