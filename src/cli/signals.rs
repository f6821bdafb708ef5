//! Turning signals into a request to stop, so that a job can save its work first.

use std::io::{self, Write};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::error::{Error, ErrorKind, Result};
use crate::pipeline::Stop;

/// `timeout` and some schedulers deliver one signal twice, which is not a user insisting.
const ECHO: Duration = Duration::from_secs(1);

static RECEIVED: AtomicI32 = AtomicI32::new(SIGINT);

pub fn exit_status() -> u8 {
    128 + RECEIVED.load(SeqCst) as u8
}

/// Runs `work` with a stop that SIGINT and SIGTERM request. A second signal ends the process.
pub fn stoppable<T>(work: impl FnOnce(&Stop) -> Result<T>) -> Result<T> {
    let stop = Stop::new();
    listen(stop.clone())
        .map_err(|cause| Error::new(ErrorKind::Io, format!("cannot handle signals: {cause}")))?;
    work(&stop)
}

/// The same for work that checkpoints: it outlives its terminal, and a stop says how to resume.
pub fn resumable<T>(work: impl FnOnce(&Stop) -> Result<T>) -> Result<T> {
    ignore(SIGHUP);
    stoppable(work).map_err(|error| match error.kind() {
        ErrorKind::Stopped => Error::new(
            ErrorKind::Stopped,
            "stopped, with the work so far saved; run the same command again to resume",
        ),
        _ => error,
    })
}

fn ignore(signal: i32) {
    // SAFETY: ignoring a signal installs no code.
    unsafe { libc::signal(signal, libc::SIG_IGN) };
}

fn listen(stop: Stop) -> io::Result<()> {
    // A limit on file sizes then fails the write, as a full disk does.
    ignore(SIGXFSZ);
    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    let listener = std::thread::Builder::new().stack_size(128 << 10).spawn(move || {
        let mut first = None;
        for signal in signals.forever() {
            RECEIVED.store(signal, SeqCst);
            stop.request();
            let remedy = if stop.is_reading_stream() {
                "a pipe cannot be resumed, so the same command reads it from its start"
            } else if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
                "run the same command again to resume from the last checkpoint"
            } else {
                continue;
            };
            let _ = writeln!(io::stderr(), "stopped at once; {remedy}");
            signal_hook::low_level::exit(exit_status().into());
        }
    });
    listener.map(drop)
}
