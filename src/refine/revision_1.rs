//! The best partition in a checkpoint of the search of release 0.1.0.

use serde_json::Value;

use super::Label;
use super::fpgreed::read_partition;
use crate::disk::Reader;
use crate::error::Result;

pub fn saved_best(reader: &mut Reader) -> Result<Vec<Label>> {
    let is_searching: bool = reader.get_json()?;
    if !is_searching {
        reader.get_json::<Value>()?;
        return reader.get_array();
    }
    // The number of searches, which all have one best, and then the first of them.
    reader.get::<u64>()?;
    let position: Value = reader.get_json()?;
    let (best, saving) = (reader.get_array()?, reader.get::<i64>()?);
    let (current, gained) = read_partition(reader)?;
    // The start waits to be crossed in, and then the first cycle knows what it has gained.
    let is_better = position["cycles"] == 0 || position["cycles"] == 1 && gained > saving;
    Ok(if is_better && !current.is_empty() { current } else { best })
}
