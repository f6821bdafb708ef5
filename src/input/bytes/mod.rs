//! From paths to bytes: `files` lists folders, `zip` and `tar` list archives, `part` opens one stream,
//! and `compression` and `encoding` undo what was done to it.

pub mod buffered;
pub mod compression;
pub mod encoding;
pub mod files;
pub mod part;
pub mod tar;
pub mod zip;
