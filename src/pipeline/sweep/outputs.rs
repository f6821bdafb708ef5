//! The table and the page that finish a sweep.

use crate::error::Result;
use crate::pipeline::fingerprint;
use crate::pipeline::folder::{Folder, Record};
use crate::pipeline::stages::{Prepared, Runner};
use crate::report::{About, Steps};

const TABLE: &str = "sweep.tsv";
const PLOTS: &str = "sweep.html";
pub const OUTPUTS: [&str; 2] = [TABLE, PLOTS];

/// Writes the outputs, unless they stand. They come from the `records`, and from a truth with
/// this fingerprint if there is one.
pub fn publish(
    runner: &Runner,
    prepared: &Prepared,
    folder: &mut Folder,
    (records, truth): (&[Record], Option<u64>),
    (steps, warnings): (&Steps, &[String]),
) -> Result<()> {
    let key = match truth {
        Some(truth) => fingerprint::of_value(&(records, truth)),
        None => fingerprint::of_value(&records),
    };
    let origin = prepared.origin(key, records);
    let log = runner.engine.log();
    folder.publish(origin, &OUTPUTS, log, runner.results, |folder| {
        let about = About { inputs: &runner.engine.settings.inputs, settings: folder.settings() };
        steps.write(&folder.path(TABLE), &folder.path(PLOTS), about, warnings)
    })?;
    log.note(format_args!("the plots are in {}", folder.path(PLOTS).display()));
    Ok(())
}
