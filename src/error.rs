//! The one error type, sorted by what the caller can do about it.

use std::fmt::{self, Display};
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

/// A result whose error is a fastfp [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The settings or the input are wrong, and running again unchanged will not help.
    Input,
    /// Reading or writing failed. The job resumes once the cause is gone.
    Io,
    /// A file that fastfp wrote has since been cut off, altered or removed.
    Damaged,
    /// The job was asked to stop, and can be resumed.
    Stopped,
}

/// A failure, with a message that names its place, cause and remedy.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, message: message.to_string() }
    }

    pub(crate) fn input(message: impl Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// `action` completes "cannot ...", as in "write".
    pub(crate) fn io(action: &str, path: &Path, cause: io::Error) -> Self {
        let remedy = match cause.kind() {
            io::ErrorKind::StorageFull
            | io::ErrorKind::QuotaExceeded
            | io::ErrorKind::FileTooLarge => {
                "; make room, then run the same command again to resume"
            }
            _ => "",
        };
        Self::new(ErrorKind::Io, format!("cannot {action} {}: {cause}{remedy}", path.display()))
    }

    pub(crate) fn damaged(path: &Path, cause: impl Display) -> Self {
        Self::new(ErrorKind::Damaged, format!("{} is damaged: {cause}", path.display()))
    }

    pub(crate) fn stopped() -> Self {
        Self::new(ErrorKind::Stopped, "stopped on request")
    }

    /// Unwinds to the nearest [`Error::catch`], across worker threads too. This spares the inner
    /// loops a `Result` for the rare read that can fail there.
    pub(crate) fn raise(self) -> ! {
        panic::resume_unwind(Box::new(self))
    }

    /// Runs `work`, and returns any error that it [raises](Error::raise).
    pub(crate) fn catch<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
        panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
            match payload.downcast::<Self>() {
                Ok(error) => Err(*error),
                Err(other) => panic::resume_unwind(other),
            }
        })
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
