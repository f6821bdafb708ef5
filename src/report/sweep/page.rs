//! The page that plots a sweep over thresholds.

use super::row::SweepRow;
use crate::memory::{KIB, MIB};
use crate::report::html::charts::{Chart, Scale};
use crate::report::html::markup::{Html, Text, card, html, note, page, section, table};
use crate::report::verdict::against_alone;

const SPILLS: &str = "By default only pairs that the peel may still use are spilled, and only when \
                      they do not fit in memory. --spill full writes the whole threshold graph.";

/// `cells` are the rows as text, under their head.
pub fn sweep_page(graph: &str, rows: &[SweepRow], cells: &[[String; 6]]) -> Html {
    let best = rows.iter().min_by_key(|row| row.measures.edits).expect("a sweep has a threshold");
    let plot = |description, least_step, level, height: &dyn Fn(&SweepRow) -> f64| {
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
