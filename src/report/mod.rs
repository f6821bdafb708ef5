//! What does the user get to see? The summary, the HTML report and the exports.

mod disagreement;
mod export;
pub mod figures;
mod html;
mod score;
mod summary;
mod sweep;
mod table;
pub mod verdict;
mod walk;

pub use export::{Export, Source, check_exports, export};
pub use html::{About, write_html};
pub use score::{Scorecard, Truth};
pub use summary::{StageSummary, Summary, read_summary, write_summary};
pub use sweep::{ResolutionStep, Steps, ThresholdStep, median_size};
pub use table::{closing_table, labelled_lines};
