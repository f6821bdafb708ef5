//! From the paths that the user names to the files behind them.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::error::{Error, Result};

pub const STANDARD_INPUT: &str = "-";

/// Adds the data files at `path` to `files`, and what else is there to `passed_over`.
pub fn expand(path: &Path, files: &mut Vec<PathBuf>, passed_over: &mut Vec<PathBuf>) -> Result<()> {
    let failed = |cause| cannot_open(path, cause);
    if path == STANDARD_INPUT || !fs::metadata(path).map_err(failed)?.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    check_no_log(path)?;
    let entries = entries(path).map_err(failed)?;
    let name = |entry: &Path| entry.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let is_alone = entries.iter().filter(|entry| !is_companion(&name(entry))).count() == 1;
    for entry in entries {
        // Spark partitions by `key=value` folders, and a download unpacks to a folder of its own.
        // Any other folder may be a job's own output.
        let name = name(&entry);
        let is_own_folder = is_alone && !entry.is_symlink();
        if !is_companion(&name) && (!entry.is_dir() || name.contains('=') || is_own_folder) {
            expand(&entry, files, passed_over)?;
        } else {
            passed_over.push(entry);
        }
    }
    Ok(())
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut entries = entries.collect::<io::Result<Vec<_>>>()?;
    // Neo4j's `roles_header.csv` goes before `roles.csv` and `roles-part1.csv`.
    entries.sort_by_cached_key(|entry| {
        let name = entry.file_name().unwrap_or_default().to_string_lossy();
        let stem = name.split_once("header.").map(|(stem, _)| stem.trim_end_matches(['_', '-']));
        (stem.map_or_else(|| entry.clone(), |stem| folder.join(stem)), entry.clone())
    });
    Ok(entries)
}

/// Refuses a table that has a log, or a folder of its data.
fn check_no_log(folder: &Path) -> Result<()> {
    let whole = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    let is_data = |folder: &&Path| {
        folder
            .file_name()
            .is_some_and(|name| name == "data" || name.to_string_lossy().contains('='))
    };
    for table in whole.ancestors().take(1 + whole.ancestors().take_while(is_data).count()) {
        let logs = ["_delta_log", ".hoodie"].into_iter().filter(|log| table.join(log).is_dir());
        let metadata = entries(&table.join("metadata")).unwrap_or_default();
        let metadata = metadata.iter().filter_map(|file| file.file_name()?.to_str());
        let mut names = logs
            .map(|log| format!("{log}/"))
            .chain(metadata.map(|file| format!("metadata/{file}")));
        names.try_for_each(|name| check_not_in_log(table, &name))?;
    }
    Ok(())
}

/// Refuses `table` if `name`, a path inside it, belongs to the log of a table format.
pub fn check_not_in_log(table: &Path, name: &str) -> Result<()> {
    let is_in = |folder: &str| name.rsplit('/').skip(1).any(|step| step == folder);
    let format = match name {
        _ if is_in("_delta_log") => "a Delta",
        _ if is_in(".hoodie") => "a Hudi",
        _ if is_in("metadata") && name.contains(".metadata.json") => "an Iceberg",
        _ => return Ok(()),
    };
    Err(Error::input(format!(
        "{} is {format} table, whose files still hold the rows that were deleted or replaced; \
         export it as plain Parquet or CSV",
        table.display()
    )))
}

/// Whether a file in a folder or archive is a marker, checksum or description, and not data.
pub fn is_companion(name: &str) -> bool {
    let name = name.to_lowercase();
    ["_", ".", "readme", "license", "licence", "meta."].iter().any(|start| name.starts_with(start))
        || [".crc", ".md", ".html", ".pdf"].iter().any(|end| name.ends_with(end))
        || ["thumbs.db", "desktop.ini"].contains(&&*name)
}

/// The keys and values of the `key=value` folders in a relative path.
pub fn folder_columns(path: &str) -> Vec<(String, String)> {
    const NULL: &str = "__HIVE_DEFAULT_PARTITION__";
    let folders = path.split('/').rev().skip(1).filter_map(|folder| folder.split_once('='));
    let decoded = |(key, value)| (unescape(key), unescape(if value == NULL { "" } else { value }));
    let mut columns: Vec<_> = folders.map(decoded).collect();
    columns.reverse();
    columns
}

/// Undoes escapes such as `%2F`.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let code = piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(code.unwrap_or(b'%'));
        bytes.extend(piece.bytes().skip(if code.is_some() { 2 } else { 0 }));
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

pub fn cannot_open(path: &Path, cause: io::Error) -> Error {
    Error::input(format!("cannot open {}: {cause}", path.display()))
}
