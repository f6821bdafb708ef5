//! A sweep over resolutions as tables: one to read, and one for programs.

use std::path::Path;

use super::step::ResolutionStep;
use super::suggestion;
use crate::report::figures::{self, count, resolution};
use crate::report::table::{align, labelled_lines};

pub fn closing_table(steps: &[ResolutionStep], folder: &Path) -> String {
    let suggestion = suggestion::of(steps);
    let mut rows = cells(steps);
    for (at, row) in rows.iter_mut().enumerate() {
        row.push(if at == suggestion.step + 1 { "<-" } else { "" }.to_owned());
    }
    format!(
        "{}\n{}\n{}\n\n{}\n{}\nFor its communities: fastfp export {} --resolution {} csv\n",
        labelled_lines(&[("objective", steps[0].quality.model.name().to_owned())]),
        align(&rows),
        legend(steps).join("\n"),
        suggestion.headline(steps),
        suggestion.reason,
        folder.display(),
        resolution(steps[suggestion.step].quality.resolution),
    )
}

/// What the columns mean whose names do not say.
pub fn legend(steps: &[ResolutionStep]) -> Vec<&'static str> {
    let mut lines = vec!["Half of the nodes are in communities of at least the median size."];
    lines.extend(
        (steps.len() > 1)
            .then_some("Agreement is the ARI with the row above: 1 if nothing changed."),
    );
    lines.extend(steps[0].truth.map(|_| "NMI and F1 are against the truth."));
    lines
}

/// The rows as text, under their head. A column that no step has a figure for is left out.
pub fn cells(steps: &[ResolutionStep]) -> Vec<Vec<String>> {
    let row = |step: &ResolutionStep| {
        let ResolutionStep { quality, measures, truth, .. } = step;
        let ratio = |value: Option<f64>| value.map(|value| format!("{value:.3}"));
        [
            ("resolution", Some(resolution(quality.resolution))),
            ("quality", Some(figures::quality(quality.model, quality.value))),
            ("communities", Some(count(measures.groups()))),
            ("alone", Some(count(measures.singletons))),
            ("median", Some(count(step.median_size))),
            ("largest", Some(count(measures.largest_community))),
            ("modularity", ratio(measures.weighted_modularity())),
            ("agreement", ratio(step.likeness.map(|alike| alike.ari))),
            ("NMI", ratio(truth.and_then(|truth| truth.nmi))),
            ("pair F1", ratio(truth.and_then(|truth| truth.pair_f1))),
            (
                "best-match F1",
                ratio(truth.filter(|truth| truth.pair_f1.is_none()).map(|truth| truth.f1)),
            ),
            ("time", Some(figures::seconds(step.seconds))),
        ]
    };
    let rows: Vec<_> = steps.iter().map(row).collect();
    let used = || (0..rows[0].len()).filter(|&at| rows.iter().any(|row| row[at].1.is_some()));
    let head = used().map(|at| rows[0][at].0.to_owned()).collect();
    let body =
        rows.iter().map(|row| used().map(|at| row[at].1.clone().unwrap_or_default()).collect());
    [head].into_iter().chain(body).collect()
}

/// Every column is always there, and empty where it is undefined.
pub fn tsv(steps: &[ResolutionStep]) -> String {
    let suggested = suggestion::of(steps).step;
    let row = |(at, step): (usize, &ResolutionStep)| {
        let ResolutionStep { quality, measures, likeness, truth, .. } = *step;
        let real = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
        [
            ("resolution", resolution(quality.resolution)),
            ("quality", real(quality.value)),
            ("disagreement", real(quality.disagreement)),
            ("communities", measures.communities.to_string()),
            ("singletons", measures.singletons.to_string()),
            ("median_size", step.median_size.to_string()),
            ("largest_community", measures.largest_community.to_string()),
            ("edits", measures.edits.to_string()),
            ("fp", real(measures.fp)),
            ("modularity", real(measures.weighted_modularity())),
            ("previous_nmi", real(likeness.map(|alike| alike.nmi))),
            ("previous_ari", real(likeness.map(|alike| alike.ari))),
            ("truth_nmi", real(truth.and_then(|truth| truth.nmi))),
            ("truth_ari", real(truth.and_then(|truth| truth.ari))),
            ("truth_pair_f1", real(truth.and_then(|truth| truth.pair_f1))),
            ("truth_f1", real(truth.map(|truth| truth.f1))),
            ("seconds", format!("{:.3}", step.seconds)),
            ("suggested", (at == suggested).to_string()),
        ]
    };
    let rows: Vec<_> = steps.iter().enumerate().map(row).collect();
    let head = rows[0].each_ref().map(|cell| cell.0).join("\t");
    let body = rows.into_iter().map(|row| row.map(|cell| cell.1).join("\t"));
    [head].into_iter().chain(body).map(|line| line + "\n").collect()
}
