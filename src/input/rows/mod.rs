//! Text with one edge a row. A [`RowFormat`] says what the rows mean, `parse` reads any run of them,
//! and `numeric` is its fast path. In `lists`, a row has any number of edges.

mod footer;
mod format;
mod lists;
mod numeric;
mod parse;

pub use format::{Ids, RowFormat, Weights, declared_node};
