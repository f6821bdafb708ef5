//! Which settings go with weights, and which cannot.

use super::choices::Choice;
use super::{Algorithm, Settings};
use crate::error::{Error, Result};
use crate::report::Export;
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
