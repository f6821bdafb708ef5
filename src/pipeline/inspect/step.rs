//! Which of a job's partitions is meant? A run has one, and a sweep one for each resolution.

use std::path::Path;

use crate::error::{Error, Result};
use crate::pipeline::folder::{Record, stage_id};
use crate::pipeline::settings::Settings;
use crate::report::figures;

/// Leaves the `records` that lead to the partition at the `wanted` resolution, and returns the
/// settings of a run that ends in it.
pub fn choose(
    root: &Path,
    settings: Settings,
    records: &mut Vec<Record>,
    wanted: Option<f64>,
) -> Result<Settings> {
    let refusal = |cause: String| Err(Error::input(format!("{} holds {cause}", root.display())));
    if !settings.thresholds.is_empty() {
        return refusal(
            "a sweep over thresholds, which has no one partition to export; use `fastfp run` with \
             --algorithm fastfp and the --threshold that you chose"
                .to_owned(),
        );
    }
    if !settings.is_sweep() && wanted.is_none() {
        return Ok(settings);
    }
    let resolution_of = |record: &Record| {
        record.quality.filter(|_| record.id.name() == stage_id::REFINE).map(|own| own.resolution)
    };
    let last =
        records.iter().position(|record| wanted.is_some() && resolution_of(record) == wanted);
    if let Some((last, resolution)) = last.zip(wanted) {
        records.truncate(last + 1);
        return Ok(settings.at_resolution(resolution));
    }
    let all: Vec<_> = records.iter().filter_map(resolution_of).map(figures::resolution).collect();
    refusal(match (settings.is_sweep(), &all[..]) {
        (true, _) => format!("a sweep; give --resolution one of its steps: {}", all.join(", ")),
        (false, [own]) => format!("a run at resolution {own}; leave --resolution out"),
        (false, _) => "a run, which has one partition; leave --resolution out".to_owned(),
    })
}
