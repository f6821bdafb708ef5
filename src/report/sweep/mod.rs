//! The results of a sweep, as a table for the terminal, a table for programs, and a page of plots.
//!
//! | step | file |
//! |---|---|
//! | fastFp's thresholds | `thresholds` |
//! | one resolution's figures | `step` |
//! | which resolution to use | `suggestion` |
//! | the resolutions' tables, and their page | `resolutions`, `page` |

mod page;
mod resolutions;
mod step;
mod suggestion;
mod thresholds;

use std::path::Path;

use super::html::About;
use super::table::align;
use crate::disk::AtomicFile;
use crate::error::Result;

pub use step::{ResolutionStep, median_size};
pub use thresholds::ThresholdStep;

/// Each kind has at least one step.
pub enum Steps {
    /// By rising threshold.
    Thresholds(Vec<ThresholdStep>),
    /// By falling resolution.
    Resolutions(Vec<ResolutionStep>),
}

impl Steps {
    /// For standard output, of the sweep in `folder`. It ends in a newline.
    pub fn table(&self, folder: &Path) -> String {
        match self {
            Self::Thresholds(steps) => align(&thresholds::cells(steps)),
            Self::Resolutions(steps) => resolutions::closing_table(steps, folder),
        }
    }

    /// The place of the step to use.
    pub fn suggested(&self) -> usize {
        match self {
            Self::Thresholds(steps) => thresholds::best(steps),
            Self::Resolutions(steps) => suggestion::of(steps).step,
        }
    }

    /// Writes the figures as a table at `tsv`, and their plots at `html`.
    pub fn write(&self, tsv: &Path, html: &Path, about: About, warnings: &[String]) -> Result<()> {
        let graph = about.graph_name();
        let (text, page) = match self {
            Self::Thresholds(steps) => (thresholds::tsv(steps), thresholds::render(&graph, steps)),
            Self::Resolutions(steps) => {
                (resolutions::tsv(steps), page::render(&graph, steps, warnings, about.settings))
            }
        };
        AtomicFile::holding(tsv, text.as_bytes())?.commit()?;
        AtomicFile::holding(html, page.as_bytes())?.commit()
    }
}

#[cfg(test)]
mod tests;
