//! Job files: TOML with one key a setting.

use std::fmt::{Display, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use toml::Value;
use toml::de::{DeTable, DeValue};

use super::Settings;
use super::keys::{KEYS, Key, Shown};
use super::values::anchored;
use crate::error::{Error, Result};
use crate::input;
use crate::memory::MIB;

/// The first line of the settings that a run records.
pub const WRITTEN_BY_US: &str = "# Written by fastfp: running this file repeats the job.\n";

const DECOMPRESSOR_BYTES: u64 = 16 * MIB;
const INPUT: &str = "input";

pub fn read(path: &Path) -> Result<Settings> {
    if path.metadata().is_ok_and(|file| file.len() > MIB) {
        return Err(Error::input(format!("{} is too large to be a job file", path.display())));
    }
    parse(&input::open_text(path, DECOMPRESSOR_BYTES)?.into_string()?, path)
}

/// `path` names the text in errors, and anchors its relative paths.
pub fn parse(text: &str, path: &Path) -> Result<Settings> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let fault = |span: Range<usize>, cause: &dyn Display| {
        let line = 1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
        Error::input(format!("{}, line {line}: {cause}", path.display()))
    };
    let table = DeTable::parse(&text).map_err(|cause| {
        let span = cause.span().unwrap_or_default();
        let start = text[..text.floor_char_boundary(span.start)].rfind('\n').map_or(0, |at| at + 1);
        let line: String = text[start..].chars().take_while(|&c| c != '\n').take(80).collect();
        let form = if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
            "the line has a no-break or wide space, which TOML takes for none; retype it"
        } else {
            "a setting looks like effort = 2 or memory = \"2GiB\""
        };
        fault(span, &format_args!("{} in `{}`; {form}", cause.message(), line.trim()))
    })?;
    let mut entries: Vec<_> = table.get_ref().iter().collect();
    entries.sort_by_key(|(name, _)| name.span().start);

    let base = path.parent().unwrap_or(Path::new(""));
    let mut settings = Settings { job_file: Some(path.to_owned()), ..Settings::default() };
    let (mut seen, mut resolution_span) = (Vec::new(), 0..0);
    for (name, value) in entries {
        let spelled = name.get_ref().replace('_', "-").to_lowercase();
        let mut apply = || {
            if seen.contains(&spelled) {
                return Err(format!("{spelled} is set twice"));
            }
            seen.push(spelled.clone());
            let key = (spelled != INPUT).then(|| Key::named(&spelled)).transpose()?;
            let items = items(value.get_ref())
                .ok_or_else(|| format!("{spelled} takes text, a number or a list of them"))?;
            match key {
                Some(key) => key.apply(&mut settings, &items, base),
                None if items.iter().any(String::is_empty) => Err("input is empty".to_owned()),
                None => {
                    let anchor = |item: &String| match item.as_str() {
                        "-" => PathBuf::from(item),
                        _ => anchored(base, item.as_ref()),
                    };
                    settings.inputs = items.iter().map(anchor).collect();
                    Ok(())
                }
            }
        };
        apply().map_err(|cause| fault(name.span(), &cause))?;
        if spelled.starts_with("resolution") {
            resolution_span = name.span();
        }
    }
    settings.refine.limit_is_from_file = true;
    // What we recorded was checked then, and must still read once its store has gone.
    if !text.starts_with(WRITTEN_BY_US) {
        settings.check_resolution().map_err(|cause| fault(resolution_span, &cause))?;
    }
    Ok(settings)
}

/// A value as it would be typed after a flag.
fn items(value: &DeValue) -> Option<Vec<String>> {
    let one = |value: &DeValue| match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(whole) => {
            i128::from_str_radix(whole.as_str(), whole.radix()).ok().map(|whole| whole.to_string())
        }
        DeValue::Float(number) => Some(number.as_str().to_owned()),
        DeValue::Boolean(switch) => Some(switch.to_string()),
        _ => None,
    };
    match value {
        DeValue::Array(values) => values.iter().map(|value| one(value.get_ref())).collect(),
        _ => Some(vec![one(value)?]),
    }
}

/// A job file to be kept in `folder`. Paths into the folder are relative, so that it can be moved.
pub fn text(settings: &Settings, folder: &Path) -> String {
    let whole = |path: &Path| {
        // A link is kept as given, since it may be pointed at each night's graph.
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let tidy = |folder: &Path| {
            let rest =
                absolute.strip_prefix(folder).ok().filter(|_| absolute.file_name().is_some());
            Some(folder.canonicalize().ok()?.join(rest?))
        };
        absolute.ancestors().skip(1).find_map(tidy).unwrap_or_else(|| absolute.clone())
    };
    let folder = folder.canonicalize().unwrap_or_else(|_| whole(folder));
    let path_value = |path: &Path| {
        let whole = if path == Path::new("-") { path.to_owned() } else { whole(path) };
        match whole.strip_prefix(&folder).unwrap_or(&whole).to_string_lossy() {
            inside if inside.is_empty() => Value::from("."),
            text => Value::from(&*text),
        }
    };
    let paths_value = |all: &[PathBuf]| Value::Array(all.iter().map(|p| path_value(p)).collect());
    let inputs = paths_value(&settings.inputs);
    let mut text = format!("{WRITTEN_BY_US}{INPUT} = {inputs}\nout = \".\"\n");
    for key in KEYS {
        let value = match (key.get)(settings) {
            Shown::Absent => continue,
            Shown::Path(path) => path_value(&path),
            Shown::Paths(all) => paths_value(&all),
            Shown::Value(value) => value,
        };
        let _ = writeln!(text, "{} = {value}", key.name);
    }
    text
}
