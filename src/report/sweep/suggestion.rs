//! Which resolution should be used? Qualities cannot say, as each is by another objective.
//!
//! The first of these that applies decides:
//!
//! 1. With a truth, the step that matches it best.
//! 2. The middle of the widest plateau: a range of resolutions over which the communities hardly
//!    change, and so owe little to the choice.
//! 3. The step with the highest modularity, the one yardstick that all steps share.
//! 4. Where that is undefined, as for negative weights, the lowest resolution.

use super::step::ResolutionStep;
use crate::report::figures::{ratio, resolution};

/// A plateau spans at least this factor of resolutions,
const LEAST_SPAN: f64 = 2.0;
/// and its steps' shortfalls from an ARI of 1 add up to at most this.
const MOST_DRIFT: f64 = 0.1;
/// With more of the nodes alone, or in one community, a partition is stable only for being trivial.
const TRIVIAL_SHARE: f64 = 0.8;

pub struct Suggestion {
    pub step: usize,
    /// In whole sentences.
    pub reason: String,
}

impl Suggestion {
    pub fn headline(&self, steps: &[ResolutionStep]) -> String {
        format!("Suggested resolution: {}.", resolution(steps[self.step].quality.resolution))
    }
}

pub fn of(steps: &[ResolutionStep]) -> Suggestion {
    if steps.len() == 1 {
        return Suggestion { step: 0, reason: "It is the only one that was tried.".to_owned() };
    }
    by_truth(steps).or_else(|| by_plateau(steps)).or_else(|| by_modularity(steps)).unwrap_or_else(|| {
        let reason = "No range of resolutions gives the same communities, and modularity is undefined \
                      for this graph. This is the nearest to 0, at which the weights alone decide.";
        Suggestion { step: steps.len() - 1, reason: reason.to_owned() }
    })
}

fn by_truth(steps: &[ResolutionStep]) -> Option<Suggestion> {
    let has_pairs =
        steps.iter().all(|step| step.truth.is_some_and(|truth| truth.pair_f1.is_some()));
    let name = if has_pairs { "pair F1" } else { "best-match F1" };
    let score =
        |step: &ResolutionStep| if has_pairs { step.truth?.pair_f1 } else { Some(step.truth?.f1) };
    highest(steps, score, |best| format!("It matches the truth best, with a {name} of {best}."))
}

fn by_modularity(steps: &[ResolutionStep]) -> Option<Suggestion> {
    let reason = |best| {
        format!(
            "No range of resolutions gives the same communities, so choose by the size that you \
             want. This one has the highest modularity, {best}."
        )
    };
    highest(steps, |step| step.measures.weighted_modularity(), reason)
}

/// Of steps that tie, the middle one.
fn highest(
    steps: &[ResolutionStep],
    score: impl Fn(&ResolutionStep) -> Option<f64>,
    reason: impl Fn(String) -> String,
) -> Option<Suggestion> {
    let best = steps.iter().filter_map(&score).max_by(f64::total_cmp)?;
    let tied: Vec<_> = (0..steps.len()).filter(|&at| score(&steps[at]) == Some(best)).collect();
    let step = tied[(tied.len() - 1) / 2];
    let beyond = match tied[..] {
        _ if best >= 1.0 || steps[step].quality.resolution == 0.0 => "",
        [0] => " It is the highest that was tried, so try higher ones too.",
        [only] if only + 1 == steps.len() => {
            " It is the lowest that was tried, so try lower ones too."
        }
        _ => "",
    };
    Some(Suggestion { step, reason: reason(ratio(Some(best))) + beyond })
}

fn by_plateau(steps: &[ResolutionStep]) -> Option<Suggestion> {
    let is_trivial = |ResolutionStep { measures, .. }: &ResolutionStep| {
        measures.singletons.max(measures.largest_community) as f64
            > TRIVIAL_SHARE * measures.nodes as f64
    };
    // Resolution 0 is no number of halvings away, and counts as one.
    let level = |at: usize| match steps[at].quality.resolution {
        0.0 if at > 0 => steps[at - 1].quality.resolution / LEAST_SPAN,
        positive => positive,
    };
    let from = |first: usize| {
        let mut drift = 0.0;
        let stays = |&at: &usize| {
            drift += steps[at].likeness.filter(|_| at > first).map_or(0.0, |alike| 1.0 - alike.ari);
            drift <= MOST_DRIFT && !is_trivial(&steps[at])
        };
        let last = (first..steps.len()).take_while(stays).last()?;
        Some((level(first) / level(last), first, last)).filter(|plateau| plateau.0 >= LEAST_SPAN)
    };
    // Of plateaus that are as wide, the finest.
    let (_, first, last) =
        (0..steps.len()).rev().filter_map(from).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let [high, low] = [first, last].map(|at| resolution(steps[at].quality.resolution));
    let reason = format!(
        "The communities hardly change from {high} down to {low}, so they owe little to the choice."
    );
    Some(Suggestion { step: first.midpoint(last), reason })
}
