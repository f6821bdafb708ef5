//! How the result came about: what each stage did and cost, and the search's gain over time.

use super::charts::{Chart, Scale};
use super::markup::{Html, Text, bar, card, cell, html, note, row, table_of, wide_card};
use crate::report::figures::{self, amount, count};
use crate::report::summary::{StageSummary, Summary};
use crate::report::verdict::is_fp;

fn purpose(stage: &str) -> &'static str {
    match stage {
        "prepare" => "Reads the input into a compact store, or checks the store.",
        "triangles" => "Counts the triangles at each node, which bound the weights of its pairs.",
        "weights" => "Weighs pairs of nodes by the neighbours that they share.",
        "peel" => "Takes the heaviest free pair and its common neighbours as a community, in turn.",
        "merge" => "Merges communities where that saves edits. This is fastFp's result.",
        "start" => "Reads the partition that the search starts from, or the best parts of several.",
        "recombine" => "Searches afresh from the groups that all the starts keep together.",
        "fpgreed" => "Moves nodes and merges communities while that saves edits.",
        "refine" => "Searches for a higher quality, by moving nodes and groups of them.",
        "bound" => "Proves a number of edits that no partition goes below.",
        "report" => "Writes the results and this page.",
        _ => "",
    }
}

pub fn stages(summary: &Summary) -> Html {
    let longest = summary.stages.iter().map(|stage| stage.seconds).fold(0.0, f64::max);
    let rows = summary.stages.iter().map(|stage| {
        let quality =
            stage.quality.map(|value| figures::quality(summary.quality.model, Some(value)));
        let cells = [
            html!("<td>{}<small>{}</small></td>", Text(&stage.name), Text(purpose(&stage.name))),
            cell(quality.unwrap_or_default()),
            cell(stage.edits.map(count).unwrap_or_default()),
            cell(stage.peak_memory_bytes.map(figures::bytes).unwrap_or_default()),
            cell(figures::seconds(stage.seconds)),
            bar(stage.seconds / longest, ""),
        ];
        row("", cells)
    });
    let head = ["stage", "quality", "edits", "memory", "time", ""];
    wide_card("Stages", table_of("stages", &head, rows))
}

/// The whole search, and its last quarter on a scale of its own. The first seconds gain so much
/// that on one scale a night's work is a flat line.
pub fn curves(summary: &Summary) -> Vec<Html> {
    let by_edits = is_fp(&summary.measures, &summary.quality);
    let Some(points) = summary.stages.iter().rev().find_map(|stage| best_so_far(stage, by_edits))
    else {
        return Vec::new();
    };
    let (end, result) = points[points.len() - 1];
    let (x_name, unit) = match end {
        ..300.0 => ("seconds of search", 1.0),
        300.0..18_000.0 => ("minutes of search", 60.0),
        _ => ("hours of search", 3600.0),
    };
    let chart = |heading: &str, points: &[(f64, f64)], caption: String| {
        let scales = [Scale::Linear(1e-4), Scale::Linear(if by_edits { 1.0 } else { 1e-12 })];
        let points = points.iter().map(|point| (point.0 / unit, point.1)).collect();
        let chart = Chart::new(heading, x_name, scales).with("", points);
        card(heading, Html::from_iter([chart.draw(), note(&caption)]))
    };
    let name = if by_edits { "Edits" } else { "Quality" };
    let reached = points.iter().find(|point| point.1 == result).map_or(end, |point| point.0);
    let caption = format!(
        "{} so far. The result was reached after {} of {}.",
        if by_edits { "The fewest" } else { "The highest" },
        figures::seconds(reached),
        figures::seconds(end)
    );
    let mut cards = vec![chart(&format!("{name} over time"), &points, caption)];
    let from = 0.75 * end;
    let (early, late) = points.split_at(points.partition_point(|point| point.0 <= from));
    if let Some(&(_, before)) = early.last().filter(|point| point.1 != result) {
        let gain = figures::rounded((result - before).abs());
        let caption = format!(
            "The last {} {}. A higher --effort or --time-limit may gain more.",
            figures::seconds(end - from),
            if by_edits {
                format!("saved {}", amount(before - result))
            } else {
                format!("gained {gain}")
            },
        );
        let heading = format!("{name} in the last quarter");
        cards.push(chart(&heading, &[&[(from, before)], late].concat(), caption));
    }
    cards
}

/// Up to the stage's result, if it improved on anything.
fn best_so_far(stage: &StageSummary, by_edits: bool) -> Option<Vec<(f64, f64)>> {
    let (mut points, result) = if by_edits {
        let points = stage.edits_over_time.iter().map(|point| (point.0, point.1 as f64));
        (points.collect(), stage.edits? as f64)
    } else {
        (stage.quality_over_time.clone(), stage.quality?)
    };
    // The search's own sums may differ from the final ones in their last digits.
    let is_result = |value: f64| (value - result).abs() <= 1e-11 * result.abs();
    points.iter_mut().filter(|point| is_result(point.1)).for_each(|point| point.1 = result);
    points.push((stage.seconds, result));
    // The start is in the table of stages, and may be a thousand times worse than all that follows.
    let start = points[0].1;
    let gaining = points.iter().position(|point| point.1 != start)?;
    Some(points.split_off(if points[gaining].1 == result { 0 } else { gaining }))
}
