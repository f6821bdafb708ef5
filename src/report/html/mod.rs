//! Self-contained pages, with no script and nothing to fetch.

mod charts;
mod drawing;
mod markup;
mod portraits;
mod run_page;
mod sweep_page;

pub(super) use sweep_page::sweep_page;
