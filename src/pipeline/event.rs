//! What a call tells a caller who listens, in place of standard error.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// Something that a call has to say while it works. See [`Settings::on_event`](crate::Settings::on_event).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// Where the work has got to: as each stage begins, and about ten times a second.
    Progress(Progress),
    /// A line of the log, such as how the input was read or what a stage found.
    Notice(String),
    /// A sign that the result may not be the one that was meant.
    Warning(String),
}

/// Where the work has got to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The stage's name, as in the summary.
    pub stage: String,
    /// How much of the stage's task in hand is done, from 0 to 1, if that is known.
    pub share_done: Option<f64>,
    /// The quality of the best partition so far.
    pub best_quality: Option<f64>,
    /// All that is known, as the progress bar words it.
    pub line: String,
}

type Listen = dyn Fn(Event) + Send + Sync;

/// The wrapper keeps `Settings` usable across `catch_unwind`.
#[derive(Clone)]
pub struct Listener(Arc<AssertUnwindSafe<Box<Listen>>>);

impl Listener {
    pub fn new(listen: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self(Arc::new(AssertUnwindSafe(Box::new(listen))))
    }

    pub fn tell(&self, event: Event) {
        (self.0.0)(event);
    }
}

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Listener")
    }
}
