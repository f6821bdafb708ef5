//! What edges do these bytes hold? Reading is sequential and parsing is parallel:
//!
//! ```text
//! let mut input = Input::open(paths, &options, memory)?;   // or Input::resume(.., position)
//! while let Some(chunk) = input.next_chunk()? {
//!     chunk.parse(&mut sink)?;                             // on any thread, in any order
//! }
//! let notes = input.finish()?;
//! ```
//!
//! `parts` finds the files, which pass through `bytes` into a `Text`. `table` decides how a table is
//! read. Of the `formats`, those with one edge a
//! line only describe their lines, in a `RowFormat`, and leave the parsing to `rows`. The others parse
//! as they read, into a `Batch`.

mod batch;
mod bytes;
mod chunk;
mod fields;
mod formats;
mod id;
mod notes;
mod options;
mod other_table;
mod parts;
mod preview;
mod reader;
mod rows;
mod table;
mod text;
mod weight;

#[cfg(any(test, fuzzing))]
mod collect;
#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

pub use bytes::compression::memory_for_parsing;
pub use chunk::Chunk;
pub use fields::{Comments, Delimiter, Dialect};
pub use formats::silence_caught_panics;
pub use id::{Id, whole_number};
pub use notes::Notes;
pub use options::{Format, Options};
pub use other_table::{OtherTable, ParquetRows, open_table};
pub use parts::list_files;
pub use preview::{Preview, preview};
pub use reader::{Input, Position};
pub use table::frame::{ChosenColumns, choose_columns};
pub use text::{CHUNK_BYTES, Text, open_text};

/// The most nodes that a graph can have, as they are numbered in 32 bits.
pub const MOST_NODES: u64 = u32::MAX as u64 - 1;

/// Receives what the input holds, in no particular order. Edges and nodes may repeat.
pub trait Sink {
    fn edge(&mut self, from: Id, to: Id);

    /// A node that the input declares, whether or not an edge touches it.
    fn node(&mut self, id: Id, label: Option<&str>);

    /// Declared nodes with consecutive numbers: at least one, and at most [`MOST_NODES`].
    fn nodes(&mut self, ids: RangeInclusive<u64>);

    /// Takes the place of [`Sink::edge`] when [`Options::weights_column`] is set.
    fn weighted_edge(&mut self, from: Id, to: Id, _weight: f64) {
        self.edge(from, to);
    }
}
