//! What does the user get to see? The summary, the HTML report and the exports.

mod figures;
mod summary;
mod table;

pub use summary::{Stage, Summary, read_summary, write_summary};
pub use table::closing_table;
