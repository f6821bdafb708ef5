//! The tables and verdicts that close a command on standard output.

use super::figures::{self, count, counted, percent};
use super::summary::Summary;
use crate::partition::Measures;

/// Each stage's time and edits, beside the score of leaving every node alone. It ends in a newline.
pub fn closing_table(summary: &Summary) -> String {
    let measures = &summary.measures;
    let row = |name: &str, seconds: Option<f64>, edits: Option<u64>| {
        [
            name.to_owned(),
            seconds.map(figures::seconds).unwrap_or_default(),
            edits.map(count).unwrap_or_default(),
            edits.map(|edits| figures::fp(measures, edits)).unwrap_or_default(),
        ]
    };
    let mut rows = vec![["stage", "time", "edits", "fp"].map(String::from)];
    rows.extend(summary.stages.iter().map(|s| row(&s.name, Some(s.seconds), s.edits)));
    rows.push(row("result", Some(summary.seconds), Some(measures.edits)));
    rows.push(row("all singletons", None, Some(measures.edges)));
    rows.extend(summary.lower_bound.map(|bound| row("lower bound", None, Some(bound))));
    let mut text = format!("{}\n{}\n{}\n", align(&rows), census(measures), against_alone(measures));
    text.extend(summary.lower_bound.map(|bound| against_bound(measures.edits, bound) + "\n"));
    text
}

/// Lines of cells, the first column to the left and the others to the right.
pub(super) fn align<const N: usize>(rows: &[[String; N]]) -> String {
    let widths: [usize; N] =
        std::array::from_fn(|at| rows.iter().map(|row| row[at].len()).max().unwrap_or(0));
    let mut text = String::new();
    for row in rows {
        let mut line = format!("{:<1$}", row[0], widths[0]);
        line.extend(
            row.iter().zip(widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}")),
        );
        text += line.trim_end();
        text.push('\n');
    }
    text
}

pub(super) fn census(measures: &Measures) -> String {
    format!(
        "{} and {} in {}; the largest has {}, and {} alone.",
        counted(measures.nodes, "node", "nodes"),
        counted(measures.edges, "edge", "edges"),
        counted(measures.communities, "community", "communities"),
        counted(measures.largest_community, "member", "members"),
        counted(measures.singletons, "node is", "nodes are"),
    )
}

pub(super) fn against_alone(&Measures { edits, edges, .. }: &Measures) -> String {
    let alone = "leaving every node alone";
    if edits == edges {
        format!("As many edits as {alone}.")
    } else if edits < edges {
        format!("{} fewer edits than {alone}.", capitalised(percent(edges - edits, edges)))
    } else if edges > 0 && edits / 100 >= edges {
        format!("Worse than {alone}: {} times the edits.", count(edits / edges))
    } else if edges > 0 && edits / 2 >= edges {
        format!("Worse than {alone}: {:.1} times the edits.", edits as f64 / edges as f64)
    } else {
        format!("Worse than {alone}, by {}.", counted(edits - edges, "edit", "edits"))
    }
}

pub(super) fn against_bound(edits: u64, bound: u64) -> String {
    if edits <= bound {
        return "Optimal: no partition has fewer edits.".to_owned();
    }
    let gap = counted(edits - bound, "edit", "edits");
    if bound == 0 {
        return format!("At most {gap} from optimal.");
    }
    // The optimum is at least the bound, so this is a guarantee, and is rounded up to stay one.
    let hundredths = (u128::from(edits - bound) * 10_000).div_ceil(bound.into());
    format!("At most {}.{:02}% from optimal ({gap}).", hundredths / 100, hundredths % 100)
}

fn capitalised(mut text: String) -> String {
    text[..1].make_ascii_uppercase();
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::StageSummary;

    #[test]
    fn the_closing_table_sets_stages_beside_singletons_and_the_bound() {
        let stage = |name: &str, seconds, edits| StageSummary {
            name: name.to_owned(),
            seconds,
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
            ..Measures::default()
        };
        let summary = Summary {
            measures,
            lower_bound: Some(49),
            seconds: 1.75,
            stages: vec![stage("prepare", 0.25, None), stage("merge", 1.5, Some(180))],
            ..Summary::default()
        };
        assert_eq!(
            closing_table(&summary),
            "\
stage             time  edits      fp
prepare         0.25 s
merge           1.50 s    180  0.6791
result          1.75 s     50  0.9109
all singletons             78  0.8610
lower bound                49  0.9127

34 nodes and 78 edges in 19 communities; the largest has 6 members, and 11 nodes are alone.
35.9% fewer edits than leaving every node alone.
At most 2.05% from optimal (1 edit).
"
        );
    }

    #[test]
    fn a_bad_result_is_called_bad() {
        let verdict = |edits| against_alone(&Measures { edits, edges: 78, ..Measures::default() });
        assert_eq!(verdict(180), "Worse than leaving every node alone: 2.3 times the edits.");
        assert_eq!(verdict(92), "Worse than leaving every node alone, by 14 edits.");
        assert_eq!(verdict(78), "As many edits as leaving every node alone.");
    }
}
