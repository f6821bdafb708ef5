//! Which settings go with weights, and which cannot.

use super::choices::Choice;
use super::{Algorithm, Settings, Start};
use crate::error::{Error, Result};
use crate::graph::WeightRange;
use crate::partition::{Model, Objective};
use crate::report::{Export, figures};
use crate::store::{Info, Repeats};

impl Choice for Repeats {
    const WORDS: &[(Self, &str, &str)] = &[
        (Self::Sum, "sum", "Add them up, even where every edge is listed in both directions"),
        (Self::Max, "max", "Keep the greatest"),
        (Self::Mean, "mean", "Take their mean"),
    ];
}

impl Settings {
    /// A store's weights were read and folded when it was prepared, and cannot be changed now.
    pub(crate) fn check_weights_of(&self, store: &Info) -> Result<()> {
        let prepare = "prepare it again from its input, with fastfp-prep";
        let Some(weights) = &store.weights else {
            if self.reading.weights_column.is_none() && self.repeats.is_none() {
                return Ok(());
            }
            return Err(Error::input(format!(
                "the store was prepared without weights; {prepare} --weights COLUMN"
            )));
        };
        let folding = weights.folding;
        match self.repeats.filter(|&asked| asked != folding.repeats || folding.mirrored) {
            Some(asked) if store.duplicate_edges > 0 => Err(Error::input(format!(
                "the store's repeated rows were folded by another rule; {prepare} --repeats {}",
                asked.word()
            ))),
            _ => Ok(()),
        }
    }

    /// A warning if the resolution alone settles the answer on a graph with these weights.
    pub(crate) fn trivial_resolution(
        &self,
        nodes: u32,
        weights: Option<&WeightRange>,
    ) -> Option<String> {
        let range = weights?;
        let Objective { model, resolution } = self.objective(weights).ok()?;
        let [least, greatest] = [range.least, range.greatest].map(|end| range.value(end));
        // No cut parts more pairs than this, so none pays for even one edge.
        let most_pairs = f64::from(nodes).powi(2) / 4.0;
        let (is_alone, is_joined) = match model {
            Model::Potts => (resolution >= greatest, resolution * most_pairs <= least),
            Model::Modularity => (greatest == 0.0, resolution == 0.0),
        };
        let (answer, remedy) = if is_alone {
            let remedy = if greatest > 0.0 {
                "choose a lower --resolution"
            } else {
                "only a positive weight joins two nodes"
            };
            ("every node is best left alone", remedy)
        } else if is_joined {
            ("the communities are just the connected components", "choose a higher --resolution")
        } else {
            return None;
        };
        let resolution = figures::resolution(resolution);
        Some(format!("at resolution {resolution} {answer}, as the weights run {range}; {remedy}"))
    }

    /// Refuses what would silently ignore the weights of a graph that has them.
    pub(crate) fn check_search_knows_weights(&self) -> Result<()> {
        const FASTFP: &str = "fastFp counts common neighbours, and knows no weights";
        let (asked, reason, remedy) = if !self.thresholds.is_empty() {
            ("--thresholds", FASTFP, "sweep --resolutions instead")
        } else if self.algorithm == Algorithm::FastFp {
            ("--algorithm fastfp", FASTFP, "use the default algorithm")
        } else if self.algorithm == Algorithm::FpGreed {
            let reason = "fpGreed counts edits, and knows no weights";
            ("--algorithm fpgreed", reason, "use the default algorithm")
        } else if self.start == Some(Start::FastFp) {
            ("--start fastfp", FASTFP, "use --start singletons")
        } else if self.bound {
            ("--bound", "it bounds the edits, which know no weights", "add --no-bound")
        } else if self.exports.contains(&Export::ThresholdGraph) {
            ("--export threshold-graph", FASTFP, "leave that export out")
        } else {
            return Ok(());
        };
        Err(Error::input(format!(
            "{asked} cannot be used with weights: {reason}; {remedy}, or read the graph without \
             --weights"
        )))
    }
}
