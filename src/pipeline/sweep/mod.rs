//! Several resolutions, or several of fastFp's thresholds, from one store.
//!
//! A sweep is a job whose stages are those of all its steps, so it resumes as any job does, and
//! keeps each step's partition. Its two outputs are the table and the page.

mod outcome;
mod outputs;
mod resolutions;
mod thresholds;

use super::engine::Stop;
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::report::Steps;

pub use outcome::{Sweep, SweepStep};

/// Runs or resumes a sweep over the `resolutions` or the `thresholds` setting, as `fastfp sweep`
/// does. It works within a budget and can be stopped, like [`run`](crate::run).
///
/// ```
/// use fastfp::{Settings, Stop};
///
/// # let folder = tempfile::tempdir().unwrap();
/// let settings = Settings::new().input("examples/karate.txt").out(folder.path());
/// let sweep = fastfp::sweep(&settings.set("resolutions", "0.05,0.5")?, &Stop::new())?;
/// let [fine, coarse] = &sweep.steps[..] else { unreachable!() };
/// assert_eq!((fine.score.resolution, fine.score.edits), (0.5, 50));
/// assert!(coarse.largest_community > fine.largest_community);
/// # Ok::<(), fastfp::Error>(())
/// ```
pub fn sweep(settings: &Settings, stop: &Stop) -> Result<Sweep> {
    Ok(Sweep::new(settings.folder(), &sweep_steps(settings, stop)?))
}

pub fn sweep_steps(settings: &Settings, stop: &Stop) -> Result<Steps> {
    let settings = Settings { bound: false, exports: Vec::new(), ..settings.clone() };
    match (settings.resolutions.is_empty(), settings.thresholds.is_empty()) {
        (false, true) => resolutions::sweep(settings, stop),
        (true, false) => thresholds::sweep(settings, stop),
        (true, true) => Err(Error::input(
            "a sweep needs values to compare, as in --resolutions 0.5,0.1,0.01 or --thresholds 3,5,8",
        )),
        (false, false) => {
            Err(Error::input("a sweep takes resolutions or thresholds, but not both"))
        }
    }
}
