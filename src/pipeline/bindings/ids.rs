//! The user's ids in node order, and the labels that a finished job gave them.

use std::path::Path;

use crate::error::Result;
use crate::input::Id;
use crate::pipeline::engine::Stop;
use crate::pipeline::inspect::{Purpose, with_result};
use crate::pipeline::settings::Settings;
use crate::store::Store;

pub enum Ids {
    Numbers(Vec<u64>),
    /// Each ends in the byte 0xFF, which UTF-8 never has.
    Texts(Vec<u8>),
}

impl Ids {
    pub(super) fn of(store: &Store) -> Result<Self> {
        let (nodes, mut ids) = (store.info().nodes as usize, store.ids()?);
        let mut numbers = Vec::with_capacity(nodes);
        while numbers.len() < nodes
            && let Id::Number(number) = ids.next_id()?
        {
            numbers.push(number);
        }
        if numbers.len() == nodes {
            return Ok(Self::Numbers(numbers));
        }
        let (mut texts, mut ids) = (Vec::new(), store.ids()?);
        for _ in 0..nodes {
            texts.extend(ids.next_name()?.as_bytes());
            texts.push(0xFF);
        }
        Ok(Self::Texts(texts))
    }
}

/// The labels and ids of the run in `folder`, or of the sweep's step at this resolution. Of the
/// settings only the resources count.
pub fn result_of(
    folder: &Path,
    resolution: Option<f64>,
    settings: &Settings,
    stop: &Stop,
) -> Result<(Vec<u32>, Ids)> {
    let settings = Settings { resolution, quiet: true, ..settings.clone() };
    with_result(folder, Purpose::Export, &settings, stop, |source, _, _| {
        Ok((source.labels.to_vec(), Ids::of(source.store)?))
    })
}
