//! The opening and the end of `report.html`: what was found and how good it is, and the job.

use super::markup::{Html, Text, card, code, html, messages, note, table, tiles};
use crate::graph::WeightRange;
use crate::partition::Model;
use crate::report::figures::{self, amount, count};
use crate::report::summary::Summary;
use crate::report::verdict::{against_bound, census, is_fp, is_worse_than_alone, judgement};

pub fn opening(summary: &Summary) -> Html {
    let Summary { measures, quality, lower_bound, .. } = summary;
    let by_edits = is_fp(measures, quality);
    let bound = lower_bound.map(|bound| against_bound(measures, quality, bound));
    html!(
        "<p class=\"lead\">{}</p>\n<p class=\"{}\">{}</p>\n{}{}{}{}",
        Text(census(measures)),
        Text(if is_worse_than_alone(quality) { "bad" } else { "" }),
        Text(judgement(measures, quality)),
        Html::from_iter(bound.map(|sentence| {
            html!(
                "<p class=\"{}\">{}</p>\n",
                Text(if by_edits { "proof" } else { "" }),
                Text(sentence)
            )
        })),
        messages("warning", &summary.warnings),
        scores(summary),
        note(&definitions(summary)),
    )
}

fn scores(summary: &Summary) -> Html {
    let Summary { measures, quality, .. } = summary;
    let fp = |edits| figures::fp(measures, edits);
    let resolution = format!("at resolution {}", figures::resolution(quality.resolution));
    let beside_quality = match quality.disagreement {
        Some(left) => format!("disagreement {}", amount(left)),
        None => format!("coverage {}", figures::ratio(measures.weighted_coverage())),
    };
    let mut all = vec![
        ("Objective", quality.model.name().to_owned(), resolution),
        ("Quality", figures::quality(quality.model, quality.value), beside_quality),
    ];
    if is_fp(measures, quality) {
        let alone = |figure: String| format!("{figure} if all are alone");
        all.push(("Edits", count(measures.edits), alone(count(measures.edges))));
        all.push(("fp", fp(measures.edits), alone(fp(measures.edges))));
    } else {
        all.push(("Edits", count(measures.edits), format!("fp {}", fp(measures.edits))));
    }
    if let (Model::Potts, Some(modularity)) = (quality.model, measures.weighted_modularity()) {
        let coverage = format!("coverage {}", figures::ratio(measures.weighted_coverage()));
        all.push(("Modularity", figures::ratio(Some(modularity)), coverage));
    }
    let memory = format!("memory {}", figures::bytes(summary.peak_memory_bytes));
    all.push(("Time", figures::seconds(summary.seconds), memory));
    tiles(all)
}

fn definitions(Summary { measures, quality, .. }: &Summary) -> String {
    let (inside, sum) = if measures.weights.is_some() {
        ("weight", "weight")
    } else {
        ("edges", "number of edges")
    };
    let resolution = figures::resolution(quality.resolution);
    let objective = match quality.model {
        Model::Potts if quality.resolution == 0.0 => format!("the {sum} inside communities"),
        Model::Potts => {
            format!("the {sum} inside communities, less {resolution} for each pair in one")
        }
        Model::Modularity => format!(
            "the share of the {inside} inside communities, less {}what chance would put there",
            if quality.resolution == 1.0 { String::new() } else { format!("{resolution} times ") }
        ),
    };
    format!(
        "Quality is {objective}. An edit is an edge between communities ({} here) or a missing edge \
         inside one ({}), and fp is the share of all pairs that need none. {}",
        count(measures.cut_edges),
        count(measures.missing_edges),
        if is_fp(measures, quality) {
            "On a large graph it is close to 1 for almost any partition, so judge by the edits."
        } else {
            "This run did not optimise those two."
        }
    )
}

/// `settings` is the text of `job.toml`.
pub fn job(summary: &Summary, settings: &str, weights: Option<&WeightRange>) -> [Html; 2] {
    let repeats = if weights.is_some() { "folded" } else { "dropped" };
    let counts = [
        ("Nodes".to_owned(), summary.measures.nodes),
        ("Edges".to_owned(), summary.measures.edges),
        ("Self-loops dropped".to_owned(), summary.self_loops),
        (format!("Repeated or reversed edges {repeats}"), summary.duplicate_edges),
    ];
    let rows = counts.into_iter().map(|(name, value)| [name, count(value)]);
    let rows = rows.chain(weights.map(|range| ["Weights".to_owned(), range.to_string()]));
    [
        card("Input", Html::from_iter([table(&[], rows), messages("note", &summary.notices)])),
        card("Settings", code(settings)),
    ]
}
