//! fastFp at several thresholds, from one count of triangles.

use super::outputs::{OUTPUTS, publish};
use crate::error::Result;
use crate::fastfp::Params;
use crate::pipeline::engine::Stop;
use crate::pipeline::outputs::final_partition;
use crate::pipeline::settings::{Algorithm, Settings};
use crate::pipeline::{job, stages};
use crate::report::{Steps, ThresholdStep};

pub fn sweep(mut settings: Settings, stop: &Stop) -> Result<Steps> {
    settings.algorithm = Algorithm::FastFp;
    settings.thresholds.sort_unstable();
    job::in_folder(&settings, stop, &OUTPUTS, |runner, prepared, folder| {
        let (mut steps, mut all_records) = (Vec::new(), Vec::new());
        for &threshold in &settings.thresholds {
            runner.engine.log().note(format_args!("threshold {threshold}"));
            let params = Params { threshold, ..settings.fastfp };
            let records = runner.run(&stages::of_fastfp(prepared.store.info().digest, params))?;
            // The triangles are counted once for all thresholds, so they are in no row.
            let all_metrics = || records[1..].iter().map(|record| &record.metrics);
            steps.push(ThresholdStep {
                threshold,
                measures: final_partition(&records).1,
                spill_bytes: all_metrics()
                    .filter_map(|metrics| metrics.counts.get("bytes_spilled"))
                    .sum(),
                seconds: all_metrics().map(|metrics| metrics.seconds).sum(),
            });
            all_records.extend(records);
        }
        let steps = Steps::Thresholds(steps);
        publish(runner, prepared, folder, (&all_records, None), (&steps, &[]))?;
        Ok(steps)
    })
}
