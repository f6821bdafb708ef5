//! From what a user typed to a value, or to the reason why it is none.

use std::ffi::OsStr;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use bytesize::ByteSize;

use super::choices::Choice;
use crate::memory::MIB;

/// The error completes "bad value for KEY: ...".
pub type Parsed<T> = Result<T, String>;

/// A value from a flag or a job file.
pub struct Given<'a> {
    pub text: &'a str,
    /// The value as a path, which need not be UTF-8.
    pub path: &'a Path,
    /// It is a further item of a list of paths.
    pub adds: bool,
}

impl Given<'_> {
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn file(&self) -> Parsed<PathBuf> {
        if self.text.is_empty() { Err("expected a path".into()) } else { Ok(self.path.to_owned()) }
    }

    pub fn choice<T: Choice>(&self) -> Parsed<T> {
        T::from_word(self.text).ok_or_else(|| {
            let words: Vec<_> = T::words().iter().map(|word| word.name).collect();
            format!("expected one of {}", words.join(", "))
        })
    }

    pub fn switch(&self) -> Parsed<bool> {
        self.text.to_lowercase().parse().map_err(|_| "expected true or false".into())
    }

    pub fn whole<T: FromStr + PartialOrd + Display>(&self, range: RangeInclusive<T>) -> Parsed<T> {
        self.text.parse().ok().filter(|value| range.contains(value)).ok_or_else(|| {
            format!("expected a whole number from {} to {}", range.start(), range.end())
        })
    }

    pub fn number(&self, allowed: fn(f64) -> bool, which: &str) -> Parsed<f64> {
        let value = self.text.parse().ok().filter(|&value| allowed(value));
        value.ok_or_else(|| format!("expected a number {which}"))
    }

    pub fn size(&self) -> Parsed<u64> {
        let size = self.text.parse::<ByteSize>();
        size.map(|size| size.0).map_err(|_| "expected a size, such as 512MiB or 2GiB".into())
    }

    pub fn duration(&self) -> Parsed<Duration> {
        // humantime would read "5M" as five months.
        if self.text.split(|c: char| !c.is_alphabetic()).any(|unit| unit == "M") {
            return Err("M could be minutes or months; write m for minutes".into());
        }
        const CENTURY: Duration = Duration::from_hours(100 * 365 * 24);
        humantime::parse_duration(&self.text.to_lowercase())
            .ok()
            .filter(|&duration| duration <= CENTURY)
            .ok_or_else(|| "expected a time with its unit, such as 30s, 10m or 8h".into())
    }

    /// Items between commas, without repeats.
    pub fn list<T: PartialEq>(&self, parse: impl Fn(&Given) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        for text in self.text.split(',').map(str::trim).filter(|text| !text.is_empty()) {
            let item = parse(&Given { text, path: Path::new(text), adds: false })?;
            if !items.contains(&item) {
                items.push(item);
            }
        }
        Ok(items)
    }
}

/// A path as it was given, taken from `base`. A leading `~` is the home folder, unless there is such
/// a path in a folder that is really called that.
pub fn anchored(base: &Path, given: &OsStr) -> PathBuf {
    let literal = base.join(given);
    match Path::new(given).strip_prefix("~").ok().zip(std::env::home_dir()) {
        Some((rest, home)) if !literal.exists() => home.join(rest),
        _ => literal,
    }
}

/// Text that [`Given::size`] reads back exactly.
pub fn size_text(bytes: u64) -> String {
    if bytes.is_multiple_of(MIB) { format!("{}MiB", bytes / MIB) } else { format!("{bytes}B") }
}

pub fn duration_text(duration: Duration) -> String {
    humantime::format_duration(duration).to_string()
}
