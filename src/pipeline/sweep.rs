//! fastFp at several thresholds, from one store and one count of triangles.

use super::engine::Stop;
use super::run::final_partition;
use super::settings::{Algorithm, Settings};
use super::{fingerprint, job, stages};
use crate::error::{Error, Result};
use crate::fastfp::Params;
use crate::report::{self, SweepRow};

const TABLE: &str = "sweep.tsv";
const PLOTS: &str = "sweep.html";

pub fn sweep(settings: &Settings, stop: &Stop) -> Result<Vec<SweepRow>> {
    if !settings.is_sweep() {
        return Err(Error::input("a sweep needs thresholds, as in --thresholds 3,5,8,16"));
    }
    let mut settings = Settings {
        algorithm: Algorithm::FastFp,
        bound: false,
        exports: Vec::new(),
        ..settings.clone()
    };
    settings.thresholds.sort_unstable();

    job::in_folder(&settings, stop, &[TABLE, PLOTS], |runner, prepared, folder| {
        let (mut rows, mut all_stages, mut all_records) = (Vec::new(), Vec::new(), Vec::new());
        for &threshold in &settings.thresholds {
            runner.engine.log().note(format_args!("threshold {threshold}"));
            let params = Params { threshold, ..settings.fastfp };
            let stages = stages::of_fastfp(prepared.store.info().digest, params);
            let records = runner.run(&stages)?;
            // The triangles are counted once for all thresholds, so they are in no row.
            let all_metrics = || records[1..].iter().map(|record| &record.metrics);
            rows.push(SweepRow {
                threshold,
                measures: final_partition(&records).1,
                spill_bytes: all_metrics()
                    .filter_map(|metrics| metrics.counts.get("bytes_spilled"))
                    .sum(),
                seconds: all_metrics().map(|metrics| metrics.seconds).sum(),
            });
            all_stages.extend(stages);
            all_records.extend(records);
        }
        let origin = prepared.origin(fingerprint::of_value(&all_records), &all_stages);
        folder.publish(origin, &[TABLE, PLOTS], runner.engine.log(), runner.results, |folder| {
            let about = report::About { inputs: &settings.inputs, settings: folder.settings() };
            report::write_sweep(&folder.path(TABLE), &folder.path(PLOTS), about, &rows)
        })?;
        Ok(rows)
    })
}
