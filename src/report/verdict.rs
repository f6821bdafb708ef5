//! What a partition's figures mean, in sentences that the terminal and the pages share.

use super::figures::{self, count, counted, percent};
use crate::partition::{Measures, Model, Objective, Quality};

const ALONE: &str = "leaving every node alone";

/// Whether the objective is fp itself, so that edits tell all about the quality.
pub fn is_fp(measures: &Measures, quality: &Quality) -> bool {
    quality.objective() == Objective::FP && measures.weights.is_none()
}

/// The names and values that open a closing table, a status and a score.
pub fn quality_rows(quality: &Quality) -> Vec<(&'static str, String)> {
    let mut rows = objective_rows(quality.objective());
    rows.push(("quality", figures::quality(quality.model, quality.value)));
    rows.extend(quality.disagreement.map(|amount| ("disagreement", figures::amount(amount))));
    rows
}

pub fn objective_rows(objective: Objective) -> Vec<(&'static str, String)> {
    vec![
        ("objective", objective.model.name().to_owned()),
        ("resolution", figures::resolution(objective.resolution)),
    ]
}

pub fn census(measures: &Measures) -> String {
    let graph = format!(
        "{} and {}",
        counted(measures.nodes, "node", "nodes"),
        counted(measures.edges, "edge", "edges")
    );
    let largest = count(measures.largest_community);
    let groups = match measures.groups() {
        0 => return format!("{graph}: every node is alone."),
        1 => format!("1 community of {largest} members"),
        groups => format!("{} communities of up to {largest} members", count(groups)),
    };
    match measures.singletons {
        0 => format!("{graph}: {groups}, and no node alone."),
        alone => format!("{graph}: {groups}, and {} alone.", counted(alone, "node", "nodes")),
    }
}

pub fn is_worse_than_alone(quality: &Quality) -> bool {
    quality.of_singletons().is_some_and(|alone| quality.value < Some(alone))
}

/// How good the partition is by its own objective.
pub fn judgement(measures: &Measures, quality: &Quality) -> String {
    if is_fp(measures, quality) {
        return against_alone(measures);
    }
    let share = |share: f64| percent((share * 1e9).round() as u64, 1_000_000_000);
    match (quality.model, quality.value, quality.disagreement) {
        _ if is_worse_than_alone(quality) => {
            format!("Worse than {ALONE}, which has a quality of 0.")
        }
        (Model::Potts, _, _) if measures.groups() == 0 => format!("The same as {ALONE}."),
        (Model::Potts, Some(value), Some(left)) if measures.weights.is_some() => format!(
            "The disagreement is {}, against {} for {ALONE}.",
            figures::amount(left),
            figures::amount(left + value),
        ),
        (Model::Potts, ..) => format!(
            "Communities hold {} of the edges, and {} of the pairs in them are edges.",
            percent(measures.inner_edges(), measures.edges),
            percent(measures.inner_edges(), measures.inner_pairs()),
        ),
        (Model::Modularity, ..) => {
            match measures.weighted_coverage().zip(measures.weighted_modularity()) {
                Some((inside, modularity)) => format!(
                    "Communities hold {} of the {}, where chance would put {}.",
                    share(inside),
                    if measures.weights.is_some() { "weight" } else { "edges" },
                    share(inside - modularity),
                ),
                None => "Modularity is undefined, as no edge has any weight.".to_owned(),
            }
        }
    }
}

pub fn against_alone(&Measures { edits, edges, .. }: &Measures) -> String {
    if edits == edges {
        format!("As many edits as {ALONE}.")
    } else if edits < edges {
        format!("{} fewer edits than {ALONE}.", capitalised(percent(edges - edits, edges)))
    } else if edges > 0 && edits / 100 >= edges {
        format!("Worse than {ALONE}: {} times the edits.", count(edits / edges))
    } else if edges > 0 && edits / 2 >= edges {
        format!("Worse than {ALONE}: {:.1} times the edits.", edits as f64 / edges as f64)
    } else {
        format!("Worse than {ALONE}, by {}.", counted(edits - edges, "edit", "edits"))
    }
}

/// A bound on edits says how good a partition is only if fp was the objective.
pub fn against_bound(measures: &Measures, quality: &Quality, bound: u64) -> String {
    let (edits, least) = (measures.edits, count(bound));
    if !is_fp(measures, quality) {
        return format!(
            "The bound is about fp alone, which this run did not optimise: no partition has fewer \
             than {}.",
            counted(bound, "edit", "edits")
        );
    }
    if edits <= bound {
        return "Optimal: no partition has fewer edits.".to_owned();
    }
    let range = format!("The best partition has between {least} and {} edits", count(edits));
    if bound == 0 {
        return range + ".";
    }
    // The optimum is at least the bound, so this is a guarantee, and is rounded up to stay one.
    let hundredths = (u128::from(edits - bound) * 10_000).div_ceil(bound.into());
    format!(
        "{range}, so this one is at most {}.{:02}% from optimal.",
        hundredths / 100,
        hundredths % 100
    )
}

fn capitalised(mut text: String) -> String {
    text[..1].make_ascii_uppercase();
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_result_is_called_bad() {
        let verdict = |edits| against_alone(&Measures { edits, edges: 78, ..Measures::default() });
        assert_eq!(verdict(180), "Worse than leaving every node alone: 2.3 times the edits.");
        assert_eq!(verdict(92), "Worse than leaving every node alone, by 14 edits.");
        assert_eq!(verdict(78), "As many edits as leaving every node alone.");
    }

    #[test]
    fn a_loose_partition_is_judged_by_its_own_resolution_and_not_by_the_bound() {
        let halves = Measures {
            nodes: 34,
            edges: 78,
            communities: 2,
            cut_edges: 10,
            missing_edges: 204,
            edits: 214,
            ..Measures::default()
        };
        let at = |resolution| Quality::of(&halves, Objective { model: Model::Potts, resolution });
        assert_eq!(
            judgement(&halves, &at(0.05)),
            "Communities hold 87.2% of the edges, and 25.0% of the pairs in them are edges."
        );
        assert!(judgement(&halves, &at(0.3)).starts_with("Worse than"));
        assert!(!against_bound(&halves, &at(0.05), 48).contains("optimal"));
        assert!(against_bound(&halves, &at(0.5), 48).ends_with("at most 345.84% from optimal."));
    }
}
