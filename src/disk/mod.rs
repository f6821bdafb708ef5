//! How do bytes reach the disk whole, and how do we know that they still are?

mod atomic;
mod digest;
mod fault;
mod frames;
mod header;
mod json;
mod merger;
mod scratch;
mod sort;
mod temporary;

pub use atomic::{AtomicFile, create_folder, remove_file, sync};
pub use digest::digest_of;
pub use frames::{Reader, Writer};
pub use header::{HEADER_BYTES, Kind, read_failure};
pub use json::{read_json, write_json};
pub use merger::Merger;
pub use scratch::{Scratch, SpillId};
pub use sort::{Merge, Run, RunWriter, merge_surplus};
pub use temporary::TemporaryFolder;
