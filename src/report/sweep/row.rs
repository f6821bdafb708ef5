//! One step of a sweep.

use crate::partition::Measures;

#[derive(Clone, Copy, Debug)]
pub struct SweepRow {
    pub threshold: u64,
    pub measures: Measures,
    pub spill_bytes: u64,
    pub seconds: f64,
}
