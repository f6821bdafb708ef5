//! `_fastfp_graph.native`: the library's calls, each as a [`Task`]. `native.pyi` has their types.
//!
//! Arrays come as `bytes`, which cannot change while the GIL is released, and which every Python
//! from 3.10 shares without numpy's C API.

mod task;
mod values;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use bytemuck::cast_slice;
use fastfp::bindings::{self, Loaded, Partition, Truth};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use task::{Task, exception};

#[pyclass(frozen)]
struct Settings(fastfp::Settings);

#[pymethods]
impl Settings {
    #[new]
    fn new(inputs: Vec<PathBuf>, flags: Vec<OsString>) -> PyResult<Self> {
        fastfp::cli::job_settings(&inputs, flags).map(Self).map_err(exception)
    }

    /// The places of a table's two ends and of its weights, with a notice and a warning.
    fn choose_columns(&self, names: Vec<String>, samples: Vec<Vec<String>>) -> PyResult<Chosen> {
        let chosen = bindings::choose_columns(names, &samples, &self.0);
        let chosen =
            chosen.map_err(|cause| PyValueError::new_err(format!("the table: {cause}")))?;
        Ok((chosen.ends, chosen.weights, chosen.notice, chosen.doubt))
    }
}

type Chosen = ([usize; 2], Option<usize>, Option<String>, Option<String>);

#[derive(FromPyObject)]
enum GivenPartition {
    Labels(PyBackedBytes),
    File(PathBuf, Option<String>),
}

impl From<GivenPartition> for Partition {
    fn from(given: GivenPartition) -> Self {
        match given {
            GivenPartition::Labels(labels) => Self::Labels(cast_slice(&labels).to_vec()),
            GivenPartition::File(path, layout) => Self::File(path, layout),
        }
    }
}

/// Two arrays of one length.
#[derive(FromPyObject)]
struct Pairs(PyBackedBytes, PyBackedBytes);

impl Pairs {
    fn iter(&self) -> impl Iterator<Item = (u32, u32)> {
        cast_slice(&self.0).iter().copied().zip(cast_slice(&self.1).iter().copied())
    }

    fn truth(self) -> Truth {
        Truth::new(self.iter())
    }
}

#[pyclass(frozen)]
struct Graph(Arc<Loaded>);

impl Graph {
    fn new(graph: impl Into<Loaded>) -> Self {
        Self(Arc::new(graph.into()))
    }
}

#[pymethods]
impl Graph {
    #[staticmethod]
    fn from_edges(
        nodes: u32,
        ends: Pairs,
        weights: Option<PyBackedBytes>,
        settings: &Settings,
    ) -> PyResult<Task> {
        Task::spawn(&settings.0, move |settings, stop| {
            let graph = match &weights {
                Some(weights) => {
                    let rows = ends.iter().zip(cast_slice(weights)).map(|((u, v), &w)| (u, v, w));
                    fastfp::Graph::from_weighted_edges(nodes, rows, settings, stop)
                }
                None => fastfp::Graph::from_edges(nodes, ends.iter(), settings, stop),
            };
            graph.map(Self::new)
        })
    }

    #[staticmethod]
    fn from_rows(
        starts: PyBackedBytes,
        columns: PyBackedBytes,
        settings: &Settings,
    ) -> PyResult<Task> {
        Task::spawn(&settings.0, move |settings, stop| {
            bindings::graph_of_rows(cast_slice(&starts), cast_slice(&columns), settings, stop)
                .map(Self::new)
        })
    }

    #[staticmethod]
    fn open(settings: &Settings) -> PyResult<Task> {
        Task::spawn(&settings.0, |settings, stop| {
            Loaded::open(settings, stop).map(|(graph, ids)| (Self::new(graph), values::ids(ids)))
        })
    }

    fn cluster(&self, start: Option<GivenPartition>, settings: &Settings) -> PyResult<Task> {
        let graph = Arc::clone(&self.0);
        Task::spawn(&settings.0, move |settings, stop| {
            let found = graph.cluster(start.map(Into::into), settings, stop)?;
            Ok((values::score(&found.score).to_string(), values::labels(found.labels)))
        })
    }

    fn score(
        &self,
        partition: GivenPartition,
        truth: Option<Pairs>,
        settings: &Settings,
    ) -> PyResult<Task> {
        let graph = Arc::clone(&self.0);
        Task::spawn(&settings.0, move |settings, stop| {
            let truth = truth.map(Pairs::truth);
            let (score, agreement) =
                graph.score(partition.into(), truth.as_ref(), settings, stop)?;
            Ok((values::score(&score).to_string(), agreement.to_string()))
        })
    }

    fn sweep(
        &self,
        start: Option<GivenPartition>,
        truth: Option<Pairs>,
        settings: &Settings,
    ) -> PyResult<Task> {
        let graph = Arc::clone(&self.0);
        Task::spawn(&settings.0, move |settings, stop| {
            let (start, truth) = (start.map(Into::into), truth.map(Pairs::truth));
            let (sweep, partitions) = graph.sweep(start, truth.as_ref(), settings, stop)?;
            Ok(values::steps(&sweep, partitions))
        })
    }
}

#[pyfunction]
fn run_job(settings: &Settings) -> PyResult<Task> {
    Task::spawn(&settings.0, |settings, stop| {
        let outcome = fastfp::run(settings, stop)?;
        let (labels, ids) = bindings::result_of(&outcome.folder, None, settings, stop)?;
        let score = values::score(&outcome.score).to_string();
        Ok((score, values::labels(labels), values::ids(ids), outcome.folder))
    })
}

#[pyfunction]
fn sweep_job(settings: &Settings) -> PyResult<Task> {
    Task::spawn(&settings.0, |settings, stop| {
        let (sweep, partitions, ids) = bindings::sweep_job(settings, stop)?;
        Ok((values::steps(&sweep, partitions), values::ids(ids), sweep.folder))
    })
}

/// Runs the program that the first argument names, and returns its exit status. It takes over the
/// process's signals, and may end the process.
#[pyfunction]
fn program(py: Python, arguments: Vec<OsString>) -> u8 {
    let status = py.detach(|| fastfp::cli::program(arguments));
    (0..=u8::MAX).find(|&number| ExitCode::from(number) == status).unwrap_or(1)
}

#[pymodule]
mod native {
    #[pymodule_export]
    use super::{Graph, Settings, Task, program, run_job, sweep_job};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
