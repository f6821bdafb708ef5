//! A call of the library on a thread of its own, which never enters Python.
//!
//! The caller's thread polls it without the GIL. So that thread is the one that shows progress and
//! raises warnings, and it is free to take Ctrl-C whatever the library is doing.

use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use fastfp::{ErrorKind, Event, Settings, Stop};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// Makes a Python object of what the thread found.
type Finish = Box<dyn FnOnce(Python) -> PyResult<Py<PyAny>> + Send>;

#[pyclass(frozen)]
pub struct Task {
    stop: Stop,
    /// It is disconnected once the thread has dropped its settings, and so has ended its work.
    events: Mutex<Receiver<Event>>,
    thread: Mutex<Option<JoinHandle<fastfp::Result<Finish>>>>,
}

impl Task {
    pub fn spawn<T: for<'py> IntoPyObject<'py> + Send + 'static>(
        settings: &Settings,
        work: impl FnOnce(&Settings, &Stop) -> fastfp::Result<T> + Send + 'static,
    ) -> PyResult<Self> {
        let (sender, events) = mpsc::channel();
        let settings = settings.clone().on_event(move |event| drop(sender.send(event)));
        let stop = Stop::new();
        let heeded = stop.clone();
        let thread = thread::Builder::new().spawn(move || {
            let found = work(&settings, &heeded)?;
            Ok(Box::new(|py: Python| found.into_py_any(py)) as Finish)
        })?;
        Ok(Self { stop, events: events.into(), thread: Some(thread).into() })
    }
}

#[pymethods]
impl Task {
    /// The kind, text and share done of the next event, or of "waiting" or "ended".
    fn next_event(&self, py: Python, seconds: f64) -> (&'static str, String, Option<f64>) {
        let timeout = Duration::from_secs_f64(seconds);
        match py.detach(|| self.events.lock().expect(UNPOISONED).recv_timeout(timeout)) {
            Ok(Event::Progress(progress)) => ("progress", progress.line, progress.share_done),
            Ok(Event::Notice(text)) => ("notice", text, None),
            Ok(Event::Warning(text)) => ("warning", text, None),
            Ok(_) | Err(RecvTimeoutError::Timeout) => ("waiting", String::new(), None),
            Err(RecvTimeoutError::Disconnected) => ("ended", String::new(), None),
        }
    }

    fn stop(&self) {
        self.stop.request();
    }

    /// It can be taken once.
    fn result(&self, py: Python) -> PyResult<Py<PyAny>> {
        let thread = self.thread.lock().expect(UNPOISONED).take();
        let thread = thread.ok_or_else(|| PyRuntimeError::new_err("the result was taken"))?;
        let outcome = py.detach(|| thread.join()).map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
            PyRuntimeError::new_err(format!("a fault in fastfp itself: {text}"))
        })?;
        outcome.map_err(exception)?(py)
    }
}

const UNPOISONED: &str = "nothing panics under this lock";

/// What the system refused is an `OSError` of its own class, such as `FileNotFoundError`.
pub fn exception(error: fastfp::Error) -> PyErr {
    let message = error.to_string();
    let number = message.rsplit_once("(os error ").and_then(|(_, rest)| rest.split_once(')'));
    match (number.and_then(|(number, _)| number.parse::<i32>().ok()), error.kind()) {
        (Some(number), _) => PyOSError::new_err((number, message)),
        (None, ErrorKind::Input) => PyValueError::new_err(message),
        (None, _) => PyOSError::new_err(message),
    }
}
