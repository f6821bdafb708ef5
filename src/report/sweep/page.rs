//! The page of a sweep over resolutions: the suggestion first, then the evidence for it.

use super::resolutions::{cells, legend};
use super::step::ResolutionStep;
use super::suggestion;
use crate::report::figures::resolution;
use crate::report::html::charts::{Chart, Scale};
use crate::report::html::markup::{
    Html, Text, card, cell, code, html, messages, note, page, row, section, table_of, wide_card,
};
use crate::report::verdict::census;

pub fn render(graph: &str, steps: &[ResolutionStep], warnings: &[String], settings: &str) -> Html {
    let (suggestion, cells) = (suggestion::of(steps), cells(steps));
    let chosen = &steps[suggestion.step];
    let rows = cells[1..].iter().enumerate().map(|(at, cells)| {
        row(if at == suggestion.step { "chosen" } else { "" }, cells.iter().map(cell))
    });
    let table = [table_of("", &cells[0], rows), note(&legend(steps).join(" "))];
    let [objective, value] = [chosen.quality.model.name(), &resolution(chosen.quality.resolution)];
    let next = [
        note(
            "With DIR as this page's folder, this writes each node's community at that resolution:",
        ),
        code(&format!("fastfp export DIR --resolution {value} csv")),
        note("Give that file to fastfp run as its --start for a longer search, and a report."),
    ];
    let body = html!(
        "<p class=\"lead\"><b>{}</b> {}</p>\n<p>{}</p>\n{}{}{}{}",
        Text(suggestion.headline(steps)),
        Text(&suggestion.reason),
        Text(census(&chosen.measures)),
        messages("warning", warnings),
        section(
            "Each resolution",
            [wide_card(&format!("Objective: {objective}"), Html::from_iter(table))]
        ),
        section("How the communities change", plots(steps, chosen)),
        section("The job", [card("Next", Html::from_iter(next)), card("Settings", code(settings))]),
    );
    page(graph, "resolution sweep", body)
}

fn plots(steps: &[ResolutionStep], chosen: &ResolutionStep) -> Vec<Html> {
    type Height<'a> = (&'a str, fn(&ResolutionStep) -> Option<f64>);
    let [highest, lowest] = [0, steps.len() - 1].map(|at| steps[at].quality.resolution);
    let across = if highest > 10.0 * lowest {
        Scale::Logarithmic
    } else {
        Scale::Linear(if highest > 0.0 { highest / 100.0 } else { 1.0 })
    };
    let plot = |heading: &str, scale, heights: &[Height], caption: &str| {
        let empty = Chart::new(heading, "resolution", [across, scale]);
        let chart = heights.iter().fold(empty, |chart, (name, height)| {
            let points = steps
                .iter()
                .rev()
                .filter_map(|step| Some((step.quality.resolution, height(step)?)));
            chart.with(name, points.collect())
        });
        let chart = Chart { marked: Some(chosen.quality.resolution), ..chart };
        (!chart.series.is_empty())
            .then(|| card(heading, Html::from_iter([chart.draw(), note(caption)])))
    };
    let ratios = Scale::Linear(0.01);
    let plots = [
        plot(
            "Against the truth",
            ratios,
            &[
                ("pair F1", |step| step.truth?.pair_f1),
                ("NMI", |step| step.truth?.nmi),
                ("best-match F1", |step| Some(step.truth?.f1)),
            ],
            "1 is a perfect match.",
        ),
        plot(
            "Agreement with the next higher resolution",
            ratios,
            &[("ARI", |step| Some(step.likeness?.ari)), ("NMI", |step| Some(step.likeness?.nmi))],
            "Where it stays near 1, the communities do not depend on the exact resolution. The band \
             in each plot is the suggestion.",
        ),
        plot(
            "Sizes",
            Scale::Logarithmic,
            &[
                ("median", |step| Some(step.median_size as f64)),
                ("largest", |step| Some(step.measures.largest_community as f64)),
            ],
            "In members. Half of the nodes are in communities of at least the median size.",
        ),
        plot(
            "Communities",
            Scale::Linear(1.0),
            &[("", |step| Some(step.measures.groups() as f64))],
            "Those of two or more members.",
        ),
        plot(
            "Nodes left alone",
            Scale::Linear(0.1),
            &[("", |step| {
                Some(100.0 * step.measures.singletons as f64 / step.measures.nodes as f64)
            })],
            "In percent of all nodes.",
        ),
        plot(
            "Modularity and coverage",
            ratios,
            &[
                ("modularity", |step| step.measures.weighted_modularity()),
                ("coverage", |step| step.measures.weighted_coverage()),
            ],
            "Coverage is the share of the edges, or of their weight, inside communities. Modularity \
             is that less what chance would put there, and so can be compared between steps.",
        ),
        plot(
            "Quality",
            Scale::Linear(1e-12),
            &[("", |step| step.quality.value)],
            "Each step's own objective. It always rises as the resolution falls, so do not choose by it.",
        ),
    ];
    plots.into_iter().flatten().collect()
}
