//! Lines for `run.log`, and for a listener or else standard error, with a bar on a terminal.
//!
//! A line that cannot be written is dropped: a closed terminal or pipe must not spoil a job.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::OnceLock;
use std::time::SystemTime;

use indicatif::{ProgressBar, ProgressStyle};

use super::status::Status;
use crate::error::{Error, Result};
use crate::pipeline::event::{Event, Listener};

const BAR_STEPS: u64 = 1000;

pub struct Log {
    quiet: bool,
    listener: Option<Listener>,
    file: OnceLock<File>,
    /// Hidden unless standard error is a terminal.
    bar: ProgressBar,
}

impl Log {
    pub(super) fn new(quiet: bool, listener: Option<Listener>) -> Self {
        let is_hidden = quiet || listener.is_some();
        let bar = if is_hidden { ProgressBar::hidden() } else { ProgressBar::new(BAR_STEPS) };
        let style = ProgressStyle::with_template("[{bar:10}] {wide_msg}");
        bar.set_style(style.expect("the template is valid").progress_chars("=> "));
        Self { quiet, listener, file: OnceLock::new(), bar }
    }

    /// From now on, lines are also added to this file with their time.
    pub fn append_to(&self, path: &Path) -> Result<()> {
        let file = File::options().append(true).create(true).open(path);
        let _ = self.file.set(file.map_err(|cause| Error::io("write", path, cause))?);
        Ok(())
    }

    /// For the file alone.
    pub fn record(&self, line: impl Display) {
        if let Some(mut file) = self.file.get() {
            let now = humantime::format_rfc3339_millis(SystemTime::now());
            let _ = file.write_all(format!("{now} {line}\n").as_bytes());
        }
    }

    pub fn note(&self, line: impl Display) {
        self.record(&line);
        if !self.quiet {
            self.show(Event::Notice, "", line);
        }
    }

    /// Shown even by a quiet job.
    pub fn warn(&self, line: impl Display) {
        self.record(format_args!("warning: {line}"));
        self.show(Event::Warning, "warning: ", line);
    }

    fn show(&self, event: fn(String) -> Event, prefix: &str, line: impl Display) {
        match &self.listener {
            Some(listener) => listener.tell(event(line.to_string())),
            None => self.bar.suspend(|| {
                let _ = io::stderr().write_all(format!("{prefix}{line}\n").as_bytes());
            }),
        }
    }

    pub(super) fn progress_line(&self, status: &Status) {
        let line = format!("{}: {status}", status.stage);
        let is_shown_otherwise = self.listener.is_some() || !self.bar.is_hidden();
        if is_shown_otherwise { self.record(line) } else { self.note(line) }
    }

    pub(super) fn show_progress(&self, status: &Status) {
        if let Some(listener) = self.listener.as_ref().filter(|_| !self.quiet) {
            listener.tell(Event::Progress(status.for_listener()));
        } else if !self.bar.is_hidden() {
            self.bar.set_position((status.share_done().unwrap_or(0.0) * BAR_STEPS as f64) as u64);
            self.bar.set_message(status.brief());
        }
    }

    pub(super) fn clear_bar(&self) {
        self.bar.finish_and_clear();
    }
}
