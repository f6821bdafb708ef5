//! What the Python package needs beyond the public API. None of it is promised to other callers.
//!
//! | what | file |
//! |---|---|
//! | one kind of graph, whether it came from arrays or from files | `loaded` |
//! | a sparse matrix's rows as a graph | `rows` |
//! | a sweep that writes nothing | `sweep` |
//! | a store's ids, and a finished job's labels | `ids` |

#![allow(missing_docs)]

mod ids;
mod loaded;
mod rows;
mod sweep;

use super::settings::Settings;
use crate::input::{self, ChosenColumns};

pub use ids::{Ids, result_of};
pub use loaded::{Loaded, Partition, Truth};
pub use rows::graph_of_rows;
pub use sweep::sweep_job;

/// For a data frame, from its columns' names and first cells.
pub fn choose_columns(
    names: Vec<String>,
    samples: &[Vec<String>],
    settings: &Settings,
) -> Result<ChosenColumns, String> {
    input::choose_columns(names, samples, &settings.reading)
}
