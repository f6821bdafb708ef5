//! A sweep over fastFp's thresholds: its tables and its page.

use crate::memory::{KIB, MIB};
use crate::partition::Measures;
use crate::report::figures::{self, count};
use crate::report::html::charts::{Chart, Scale};
use crate::report::html::markup::{Html, Text, card, html, note, page, section, table};
use crate::report::verdict::against_alone;

const SPILLS: &str = "By default only pairs that the peel may still use are spilled, and only when \
                      they do not fit in memory. --spill full writes the whole threshold graph.";

#[derive(Clone, Copy, Debug)]
pub struct ThresholdStep {
    pub threshold: u64,
    pub measures: Measures,
    pub spill_bytes: u64,
    pub seconds: f64,
}

/// The place of the first step with the fewest edits.
pub fn best(rows: &[ThresholdStep]) -> usize {
    (0..rows.len()).min_by_key(|&at| rows[at].measures.edits).expect("a sweep has a threshold")
}

pub fn tsv(rows: &[ThresholdStep]) -> String {
    let mut text = "threshold\tedits\tfp\tcommunities\tspill_bytes\tseconds\n".to_owned();
    for ThresholdStep { threshold, measures, spill_bytes, seconds } in rows {
        let Measures { edits, communities, .. } = measures;
        let fp = measures.fp.map(|fp| fp.to_string()).unwrap_or_default();
        text +=
            &format!("{threshold}\t{edits}\t{fp}\t{communities}\t{spill_bytes}\t{seconds:.3}\n");
    }
    text
}

/// The rows as text, under their head.
pub fn cells(rows: &[ThresholdStep]) -> Vec<[String; 6]> {
    let row = |name: String, graph: &Measures, edits, communities, [spill, time]: [String; 2]| {
        [name, count(edits), figures::fp(graph, edits), count(communities), spill, time]
    };
    let mut cells =
        vec![["threshold", "edits", "fp", "communities", "spilled", "time"].map(String::from)];
    cells.extend(rows.iter().map(|ThresholdStep { threshold, measures, spill_bytes, seconds }| {
        let cost = [figures::bytes(*spill_bytes), figures::seconds(*seconds)];
        row(threshold.to_string(), measures, measures.edits, measures.communities, cost)
    }));
    cells.extend(rows.first().map(|ThresholdStep { measures: graph, .. }| {
        row("all singletons".to_owned(), graph, graph.edges, graph.nodes, Default::default())
    }));
    cells
}

pub fn render(graph: &str, rows: &[ThresholdStep]) -> Html {
    let (best, cells) = (&rows[best(rows)], cells(rows));
    let plot = |description, least_step, level, height: &dyn Fn(&ThresholdStep) -> f64| {
        let mut points: Vec<_> =
            rows.iter().map(|row| (row.threshold as f64, height(row))).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let chart = Chart::new(description, "threshold", [1.0, least_step].map(Scale::Linear));
        card(description, Chart { level, ..chart }.with("", points).draw())
    };
    let large = rows.iter().any(|row| row.spill_bytes >= 10 * MIB);
    let (spilled, unit) = if large { ("MiB spilled", MIB) } else { ("KiB spilled", KIB) };
    let alone = Some(("all alone", best.measures.edges as f64));
    let plots = [
        plot("Edits", 1.0, alone, &|row| row.measures.edits as f64),
        plot("Communities", 1.0, None, &|row| row.measures.communities as f64),
        plot(spilled, 0.1, None, &|row| row.spill_bytes as f64 / unit as f64),
        plot("Seconds", 0.001, None, &|row| row.seconds),
    ];
    let body = html!(
        "<p class=\"lead\">{}</p>\n<p>{}</p>\n{}{}",
        Text(format!("Threshold {} gives the fewest edits.", best.threshold)),
        Text(against_alone(&best.measures)),
        card("Results", Html::from_iter([table(&cells[0], &cells[1..]), note(SPILLS)])),
        section("By threshold", plots),
    );
    page(graph, "threshold sweep", body)
}
