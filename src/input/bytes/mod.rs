//! From paths to bytes: `files` lists folders, `archive` lists archives, `part` opens one stream,
//! and `compression` and `encoding` undo what was done to it.

pub mod archive;
pub mod buffered;
pub mod compression;
pub mod encoding;
pub mod files;
pub mod part;
