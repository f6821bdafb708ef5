//! The settings whose defaults and limits depend on the objective and on the graph's weights.
//!
//! | objective | weights | resolution | by default | start by default |
//! |---|---|---|---|---|
//! | potts | none | above 0 and below 1 | 0.5 | fastFp |
//! | potts | of one sign | from 0 | 0.5 | singletons |
//! | potts | of both signs | from 0 | 0 | singletons |
//! | modularity | none, or not negative | from 0 | 1 | singletons |

use std::time::Duration;

use super::choices::Choice;
use super::values::{Given, Parsed};
use super::{Settings, Start};
use crate::error::{Error, Result};
use crate::graph::WeightRange;
use crate::memory::Floor;
use crate::partition::{Model, Objective};
use crate::report::figures;
use crate::{refine, store};

/// How long refinement searches, and with which random choices.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    pub effort: f64,
    pub time_limit: Option<Duration>,
    /// Then an effort that is set afterwards takes its place.
    pub limit_is_from_file: bool,
    pub seed: u64,
}

impl Search {
    pub fn toward(self, objective: Objective) -> refine::Params {
        let Self { effort, time_limit, seed, .. } = self;
        refine::Params { effort, time_limit, seed, objective, keeps_start: false }
    }
}

impl Choice for Model {
    const WORDS: &[(Self, &str, &str)] = &[
        (
            Self::Potts,
            Self::Potts.name(),
            "Communities denser than the resolution; at 0.5 this is fp",
        ),
        (Self::Modularity, Self::Modularity.name(), "Newman's, with the resolution as its gamma"),
    ];
}

/// Takes what any objective allows, since the others' keys may be still to come.
pub(super) fn any_resolution(given: &Given) -> Parsed<f64> {
    // The limit keeps every quality finite, and adding zero turns -0 into 0.
    given.number(|value| (0.0..=1e15).contains(&value), "from 0 to 1e15").map(|value| value + 0.0)
}

impl Settings {
    /// The paper's two algorithms know only fp.
    pub(crate) fn model(&self) -> Model {
        if self.refines() { self.model } else { Model::Potts }
    }

    /// What the job optimises, and is judged by, on a graph with these weights.
    pub(crate) fn objective(&self, weights: Option<&WeightRange>) -> Result<Objective> {
        if !self.refines() {
            return Ok(Objective::FP);
        }
        let default = match self.model {
            Model::Potts if has_both_signs(weights) => 0.0,
            Model::Potts => Objective::FP.resolution,
            Model::Modularity => 1.0,
        };
        self.objective_at(self.resolution.unwrap_or(default), weights)
    }

    pub(crate) fn objective_at(
        &self,
        resolution: f64,
        weights: Option<&WeightRange>,
    ) -> Result<Objective> {
        if let (Model::Modularity, Some(range @ WeightRange { least: ..0, .. })) =
            (self.model, weights)
        {
            return Err(Error::input(format!(
                "modularity is not defined for negative weights, and this graph's go down to {}; \
                 use --objective potts",
                figures::amount(range.value(range.least))
            )));
        }
        self.check_range(resolution, weights.is_some()).map_err(Error::input)?;
        Ok(Objective { model: self.model, resolution })
    }

    /// What to say if the weights have changed the default resolution.
    pub(crate) fn resolution_notice(&self, weights: Option<&WeightRange>) -> Option<&'static str> {
        (self.resolution.is_none() && !self.is_sweep() && has_both_signs(weights))
            .then_some("the weights have both signs, so the resolution is 0")
    }

    /// Refuses what it can before the input is read, which may take minutes.
    pub(crate) fn check_resolution(&self) -> Parsed<()> {
        let may_have_weights =
            self.asks_for_weights() || self.inputs.iter().any(|path| store::is_store(path));
        self.resolution
            .iter()
            .chain(&self.resolutions)
            .try_for_each(|&value| self.check_range(value, may_have_weights))
    }

    fn check_range(&self, resolution: f64, weighted: bool) -> Parsed<()> {
        if weighted || self.model == Model::Modularity || resolution > 0.0 && resolution < 1.0 {
            return Ok(());
        }
        Err(format!(
            "bad value `{resolution}` for resolution: expected a number above 0 and below 1, since \
             it is a density; --objective modularity and --weights allow others"
        ))
    }

    pub(crate) fn start_on(&self, weights: Option<&WeightRange>) -> &Start {
        let suits_fastfp =
            self.model == Model::Potts && weights.is_none() && !self.asks_for_weights();
        self.start.as_ref().unwrap_or(if suits_fastfp {
            &Start::FastFp
        } else {
            &Start::Singletons
        })
    }

    pub(crate) fn floor(&self) -> Floor {
        if self.model() == Model::Modularity { Floor::MODULARITY } else { Floor::USUAL }
    }

    fn asks_for_weights(&self) -> bool {
        self.reading.weights_column.is_some()
    }
}

fn has_both_signs(weights: Option<&WeightRange>) -> bool {
    weights.is_some_and(|range| range.least < 0 && range.greatest > 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_resolution_follows_the_objective_and_the_weights_in_any_order_of_keys() {
        let [positive, signed] = [[1, 9], [-1, 9]].map(|all| WeightRange::of(0.5, all.into_iter()));
        let modularity = ("objective", "modularity");
        for (keys, weights, expected) in [
            (&[][..], None, Some(0.5)),
            (&[], Some(&positive), Some(0.5)),
            (&[], Some(&signed), Some(0.0)),
            (&[modularity], None, Some(1.0)),
            (&[modularity], Some(&signed), None),
            (&[("resolution", "2"), modularity], None, Some(2.0)),
            (&[modularity, ("resolution", "2")], Some(&positive), Some(2.0)),
            (&[("resolution", "2")], Some(&signed), Some(2.0)),
            (&[("resolution", "1")], None, None),
            (&[("resolution", "0")], None, None),
            (&[("resolution", "0.1"), ("algorithm", "fastfp")], None, Some(0.5)),
        ] {
            let settings =
                keys.iter().fold(Settings::new(), |all, (key, value)| all.set(key, value).unwrap());
            let found = settings.objective(weights).ok().map(|objective| objective.resolution);
            assert_eq!(found, expected, "{keys:?} on {weights:?}");
        }
        assert!(
            ["-1", "nan", "inf"].iter().all(|bad| Settings::new().set("resolution", bad).is_err())
        );
    }
}
