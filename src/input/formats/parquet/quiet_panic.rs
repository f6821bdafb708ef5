//! Catching another crate's panic. The panic hook belongs to the program, so the message still shows
//! unless the program asks for silence.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static EXPECTED: Cell<bool> = const { Cell::new(false) };
}

/// Wraps the process's panic hook, so that it skips the panics that become errors. Only for programs.
pub fn silence_caught_panics() {
    let earlier = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !EXPECTED.get() {
            earlier(panic);
        }
    }));
}

/// Returns `None` if `work` panics.
pub fn catch<T>(work: impl FnOnce() -> T) -> Option<T> {
    EXPECTED.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    EXPECTED.set(false);
    outcome.ok()
}
