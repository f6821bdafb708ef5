//! The text and charts of `report.html`, verdict first.

use super::charts::{Bar, Curve, bars};
use super::markup::{Html, Text, card, html, note, page, section, shortened, table};
use crate::report::figures::{self, count, percent};
use crate::report::summary::{StageSummary, Summary};
use crate::report::verdict::{against_alone, against_bound, census};

// These keep the page small whatever the input holds.
const MOST_MESSAGES: usize = 30;
const MESSAGE_LETTERS: usize = 1000;
const SETTINGS_LETTERS: usize = 20_000;

/// `sizes` fall, as those of canonical labels do.
pub fn render(
    summary: &Summary,
    settings: &str,
    sizes: &[u32],
    drawings: Vec<Html>,
    review: Html,
) -> Html {
    let memory =
        |stage: &StageSummary| stage.peak_memory_bytes.map(|b| (b as f64, figures::bytes(b)));
    let time = |stage: &StageSummary| Some((stage.seconds, figures::seconds(stage.seconds)));
    let costs = [
        by_stage("Time by stage", summary, time),
        by_stage("Peak memory by stage", summary, memory),
    ];
    let edits = [Some(edits_by_stage(summary)), edits_over_time(summary)];
    let settings = html!("<pre>{}</pre>\n", Text(shortened(settings, SETTINGS_LETTERS)));
    let body = [
        verdict(summary),
        section("Community sizes", size_distribution(sizes, summary.measures.nodes)),
        section("Edits", edits.into_iter().flatten()),
        section("Cost", costs.into_iter().flatten()),
        if drawings.is_empty() {
            Html::default()
        } else {
            section("The largest communities", drawings)
        },
        review,
        section("The job", [card("Settings", settings), input(summary)]),
    ];
    page(&format!("fastfp {} report", summary.version), Html::from_iter(body))
}

fn verdict(summary: &Summary) -> Html {
    let measures = &summary.measures;
    let tile = |name, value: String, aside: String| {
        html!(
            "<div><dt>{}</dt><dd><b>{}</b><small>{}</small></dd></div>\n",
            Text(name),
            Text(value),
            Text(aside)
        )
    };
    let beside =
        |show: &dyn Fn(u64) -> String| format!("{} if all are alone", show(measures.edges));
    let fp = |edits| figures::fp(measures, edits);
    let tiles = [
        Some(tile("Edits", count(measures.edits), beside(&count))),
        Some(tile("fp", fp(measures.edits), beside(&fp))),
        summary
            .lower_bound
            .map(|bound| tile("Lower bound", count(bound), format!("fp at most {}", fp(bound)))),
        Some(tile(
            "Modularity",
            figures::ratio(measures.modularity),
            format!("coverage {}", figures::ratio(measures.coverage)),
        )),
        Some(tile(
            "Time",
            figures::seconds(summary.seconds),
            format!("in {} of memory", figures::bytes(summary.peak_memory_bytes)),
        )),
    ];
    let proof = summary.lower_bound.map(|bound| {
        html!("<p class=\"proof\">{}</p>\n", Text(against_bound(measures, &summary.quality, bound)))
    });
    html!(
        "<h1 class=\"{}\">{}</h1>\n{}<p>{}</p>\n{}<dl class=\"tiles\">\n{}</dl>\n{}",
        Text(if measures.edits > measures.edges { "bad" } else { "" }),
        Text(against_alone(measures)),
        proof.unwrap_or_default(),
        Text(census(measures)),
        messages("warning", &summary.warnings),
        Html::from_iter(tiles.into_iter().flatten()),
        note(&format!(
            "An edit is an edge between two communities ({} here) or a missing edge inside one ({}). \
             fp is the share of all pairs of nodes that need no edit. It is close to 1 for almost any \
             partition of a large graph, so judge by the edits.",
            count(measures.cut_edges),
            count(measures.missing_edges),
        )),
    )
}

fn messages(class: &str, messages: &[String]) -> Html {
    let more = (messages.len() > MOST_MESSAGES).then(|| "summary.json lists more.".to_owned());
    let texts = messages.iter().take(MOST_MESSAGES).map(|text| shortened(text, MESSAGE_LETTERS));
    texts
        .chain(more)
        .map(|text| html!("<p class=\"{}\">{}</p>\n", Text(class), Text(text)))
        .collect()
}

fn size_distribution(mut sizes: &[u32], nodes: u64) -> [Html; 2] {
    let all = sizes.len() as u64;
    let (mut communities, mut members) = (Vec::new(), Vec::new());
    // Each class ends at twice the size of the one before: 1, 2, 3-4, 5-8 and so on.
    for most in (0..=32).map(|power| 1u64 << power) {
        let (larger, class) = sizes.split_at(sizes.partition_point(|&size| u64::from(size) > most));
        sizes = larger;
        let name = match *class {
            [] => continue,
            [high, .., low] if low < high => {
                format!("{}–{}", count(low.into()), count(high.into()))
            }
            [size, ..] => count(size.into()),
        };
        let bar = |part: u64, whole| Bar {
            name: name.clone(),
            length: part as f64,
            style: if most == 1 { "reference" } else { "" },
            figures: vec![
                count(part),
                percent(part, whole).replace("under ", "<").replace("over ", ">"),
            ],
        };
        communities.push(bar(class.len() as u64, all));
        members.push(bar(class.iter().copied().map(u64::from).sum(), nodes));
    }
    [
        card(
            "Communities of each size",
            bars(&["members", "count", "share"], &communities, f64::MAX),
        ),
        card(
            "Nodes in communities of each size",
            bars(&["members", "nodes", "share"], &members, f64::MAX),
        ),
    ]
}

fn edits_by_stage(summary: &Summary) -> Html {
    let alone = summary.measures.edges;
    let bar = |name: &str, edits: u64, style| Bar {
        name: name.to_owned(),
        length: edits as f64,
        style: if edits > alone { "worse" } else { style },
        figures: vec![count(edits)],
    };
    let mut rows = vec![bar("all alone", alone, "reference")];
    rows.extend(summary.stages.iter().filter_map(|stage| Some(bar(&stage.name, stage.edits?, ""))));
    rows.extend(summary.lower_bound.map(|bound| bar("lower bound", bound, "reference")));
    // fastFp can make a thousand times the edits, which would flatten every other bar.
    let longest = 2.0 * alone as f64;
    let mut caption = "Fewer is better.".to_owned();
    if rows.iter().any(|row| row.style == "worse") {
        caption += " Orange is worse than leaving every node alone.";
    }
    if rows.iter().any(|row| row.length > longest) {
        caption += " A bar that fades out is too long to show.";
    }
    card("Edits by stage", Html::from_iter([bars(&[], &rows, longest), note(&caption)]))
}

fn edits_over_time(summary: &Summary) -> Option<Html> {
    let (mut points, mut start) = (Vec::new(), 0.0);
    for stage in &summary.stages {
        let end = stage.edits.map(|edits| (stage.seconds, edits));
        let all = stage.edits_over_time.iter().copied().chain(end);
        points.extend(all.map(|(seconds, edits)| (start + seconds, edits as f64)));
        start += stage.seconds;
    }
    let alone = summary.measures.edges as f64;
    let mut caption = "The fewest edits so far.".to_owned();
    // A start far worse than singletons would hide all that refinement does.
    let better = points.iter().position(|point| point.1 < alone).unwrap_or(0);
    if better > 0 && points[better..].iter().any(|point| point.1 < points[better].1) {
        points.drain(..better);
        caption += " The curve starts where they fall below those of leaving every node alone.";
    }
    let (x_name, unit) = match points.last()?.0 {
        ..300.0 => ("seconds", 1.0),
        300.0..18_000.0 => ("minutes", 60.0),
        _ => ("hours", 3600.0),
    };
    points.iter_mut().for_each(|point| point.0 /= unit);
    let bound = summary.lower_bound.map(|bound| ("lower bound", bound as f64));
    let passes_alone = points.iter().any(|point| point.1 >= alone);
    let levels: Vec<_> =
        bound.into_iter().chain(passes_alone.then_some(("all alone", alone))).collect();
    let description = "Edits over time";
    let curve =
        Curve { description, x_name, points: &points, least_steps: (0.001, 1.0), levels: &levels };
    Some(card(description, Html::from_iter([curve.draw(), note(&caption)])))
}

fn by_stage(
    heading: &str,
    summary: &Summary,
    amount: impl Fn(&StageSummary) -> Option<(f64, String)>,
) -> Option<Html> {
    let rows = summary.stages.iter().filter_map(|stage| {
        let (length, figure) = amount(stage)?;
        Some(Bar { name: stage.name.clone(), length, style: "", figures: vec![figure] })
    });
    let rows: Vec<_> = rows.collect();
    (!rows.is_empty()).then(|| card(heading, bars(&[], &rows, f64::MAX)))
}

fn input(summary: &Summary) -> Html {
    let rows = [
        ("Nodes", summary.measures.nodes),
        ("Edges kept", summary.measures.edges),
        ("Self-loops dropped", summary.self_loops),
        ("Repeated or reversed edges dropped", summary.duplicate_edges),
    ];
    let counts = table(&[], rows.map(|(name, value)| [name.to_owned(), count(value)]));
    card("Input", Html::from_iter([counts, messages("note", &summary.notices)]))
}
