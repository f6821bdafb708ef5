//! The tables that close a command on standard output.

use super::figures::{self, count};
use super::summary::Summary;
use super::verdict::{against_bound, census, is_fp, judgement, quality_rows};

/// The objective and the quality, then each stage's time and result. It ends in a newline.
pub fn closing_table(summary: &Summary) -> String {
    let Summary { measures, quality, .. } = summary;
    let row = |name: &str, seconds: Option<f64>, value: Option<f64>, edits: Option<u64>| {
        [
            name.to_owned(),
            seconds.map(figures::seconds).unwrap_or_default(),
            value.map(|value| figures::quality(quality.model, Some(value))).unwrap_or_default(),
            edits.map(count).unwrap_or_default(),
            edits.map(|edits| figures::fp(measures, edits)).unwrap_or_default(),
        ]
    };
    let mut rows = vec![["stage", "time", "quality", "edits", "fp"].map(String::from)];
    rows.extend(summary.stages.iter().map(|s| row(&s.name, Some(s.seconds), s.quality, s.edits)));
    rows.push(row("result", Some(summary.seconds), quality.value, Some(measures.edits)));
    rows.push(row("all singletons", None, quality.of_singletons(), Some(measures.edges)));
    let bound_name = if is_fp(measures, quality) { "lower bound" } else { "bound on fp" };
    rows.extend(summary.lower_bound.map(|bound| row(bound_name, None, None, Some(bound))));
    let mut remarks = vec![census(measures), judgement(measures, quality)];
    remarks.extend(summary.lower_bound.map(|bound| against_bound(measures, quality, bound)));
    format!(
        "{}\n{}\n{}\n",
        labelled_lines(&quality_rows(quality)),
        align(&rows),
        remarks.join("\n")
    )
}

/// Names and values in two columns.
pub fn labelled_lines(rows: &[(&str, String)]) -> String {
    rows.iter().map(|(name, value)| format!("{name:<16}{value}\n")).collect()
}

/// Lines of as many cells each, the first column to the left and the others to the right.
pub(super) fn align(rows: &[impl AsRef<[String]>]) -> String {
    let width = |at: usize| rows.iter().map(|row| row.as_ref()[at].len()).max().unwrap_or(0);
    let mut text = String::new();
    for row in rows.iter().map(AsRef::as_ref) {
        let mut line = format!("{:<1$}", row[0], width(0));
        line.extend((1..row.len()).map(|at| format!("  {:>1$}", row[at], width(at))));
        text += line.trim_end();
        text.push('\n');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::partition::{Measures, Objective, Quality};
    use crate::report::StageSummary;

    #[test]
    fn the_closing_table_sets_stages_beside_singletons_and_the_bound() {
        let stage = |name: &str, seconds, quality, edits| StageSummary {
            name: name.to_owned(),
            seconds,
            quality,
            edits,
            ..StageSummary::default()
        };
        let measures = Measures {
            nodes: 34,
            edges: 78,
            communities: 19,
            singletons: 11,
            largest_community: 6,
            edits: 50,
            cut_edges: 46,
            missing_edges: 4,
            ..Measures::default()
        };
        let summary = Summary {
            quality: Quality::of(&measures, Objective::FP),
            measures,
            lower_bound: Some(49),
            seconds: 1.75,
            stages: vec![
                stage("prepare", 0.25, None, None),
                stage("merge", 1.5, Some(-51.0), Some(180)),
            ],
            ..Summary::default()
        };
        assert_eq!(
            closing_table(&summary),
            "\
objective       potts
resolution      0.5
quality         14
disagreement    25

stage             time  quality  edits      fp
prepare         0.25 s
merge           1.50 s      -51    180  0.6791
result          1.75 s       14     50  0.9109
all singletons                0     78  0.8610
lower bound                         49  0.9127

34 nodes and 78 edges: 8 communities of up to 6 members, and 11 nodes alone.
35.9% fewer edits than leaving every node alone.
The best partition has between 49 and 50 edits, so this one is at most 2.05% from optimal.
"
        );
    }
}
