//! From a row of text to its fields: the `dialect` says how a table is written, and `split` follows it.

mod dialect;
mod split;

pub use dialect::{Comments, Delimiter, Dialect, Lists};
pub(super) use split::{Field, Fields, UNCLOSED_QUOTE, is_decoration, line_len};
