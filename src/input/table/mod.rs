//! How should a table be read?

pub mod columns;
pub mod doubts;
pub mod header;
pub mod sample;
pub mod weights;
