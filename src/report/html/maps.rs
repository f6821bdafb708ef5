//! Pictures of discs and lines: how the largest communities are linked, and a small graph whole.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::layout::{self, Spring, all_pairs};
use super::markup::{Html, Text, card, colour, html, note, shortened};
use super::survey::{Adjacency, Community, Edges};
use crate::graph::{Graph, Weight};
use crate::report::figures::{amount, count, counted};

const SIZE: [f64; 2] = [500.0, 420.0];

struct Disc {
    radius: f64,
    class: String,
    label: String,
    tooltip: String,
}

struct Line {
    spring: Spring,
    width: f64,
    class: String,
    tooltip: Option<String>,
}

/// `all` is the number of communities, of which these are the largest.
pub fn of_communities(communities: &[Community], all: u64, graph: &Graph) -> Html {
    const LINKS_EACH: usize = 3;
    let shown = communities.len();
    let link = |(a, b): (usize, usize)| communities[a.max(b)].links[a.min(b)];
    let strength = |pair| link(pair).weight.abs();
    let linked = || all_pairs(shown).filter(|&pair| strength(pair) > 0);
    // Large communities are nearly all linked, and every link drawn would be a tangle.
    let strongest = (0..shown).flat_map(|own| {
        let mut pairs: Vec<_> = linked().filter(|&(a, b)| a == own || b == own).collect();
        pairs.sort_by_key(|&pair| Reverse(strength(pair)));
        pairs.into_iter().take(LINKS_EACH)
    });
    let drawn: BTreeSet<_> = strongest.collect();
    let heaviest = drawn.iter().map(|&pair| strength(pair)).max().unwrap_or(1) as f64;
    let line = |&(a, b): &(usize, usize)| {
        let Edges { count, weight } = link((a, b));
        let share = (weight.abs() as f64 / heaviest).sqrt();
        let weighing =
            graph.weights().map(|range| format!(", weight {}", amount(range.value(weight))));
        let edges = counted(count, "edge", "edges");
        Line {
            spring: Spring {
                ends: [a, b],
                stiffness: if weight > 0 { 0.1 + 0.4 * share } else { 0.0 },
            },
            width: 0.6 + 6.0 * share,
            class: if weight > 0 { "link" } else { "link negative" }.to_owned(),
            tooltip: Some(format!("{b} and {a}: {edges}{}", weighing.unwrap_or_default())),
        }
    };
    let members = communities.iter().map(|community| community.size).sum::<u64>() as f64;
    let disc = |(number, community): (usize, &Community)| Disc {
        radius: (115.0 * (community.size as f64 / members).sqrt()).max(4.0),
        class: colour(number),
        label: number.to_string(),
        tooltip: format!("Community {number}: {} members", count(community.size)),
    };
    let discs: Vec<_> = communities.iter().enumerate().map(disc).collect();
    let lines: Vec<_> = drawn.iter().map(line).collect();

    let mut caption = "A disc's area follows its members".to_owned();
    caption += match (lines.is_empty(), graph.weights()) {
        (true, _) => ". These communities have no links with each other.",
        (false, None) => ", and a line's width the edges between two communities.",
        (false, Some(_)) => ", and a line's width the weight between two communities.",
    };
    if drawn.len() < linked().count() {
        caption += &format!(" Each one's {LINKS_EACH} strongest links are drawn.");
    }
    if drawn.iter().any(|&pair| link(pair).weight < 0) {
        caption += " Red lines are negative.";
    }
    let heading = match shown as u64 {
        some if some < all => format!("How the {some} largest are linked"),
        _ => "How they are linked".to_owned(),
    };
    card(&heading, Html::from_iter([draw(&heading, &discs, &lines, false), note(&caption)]))
}

/// Whether every node and edge can be told apart in a picture.
pub fn is_small(graph: &Graph) -> bool {
    (2..=150).contains(&graph.nodes()) && graph.edges() <= 1000
}

/// Of a graph that [`is_small`]. `sizes` are by label, and the rest by node.
pub fn of_graph(adjacency: &Adjacency, names: &[&str], labels: &[u32], sizes: &[u32]) -> Html {
    const MOST_CAPTIONED: usize = 30;
    let is_alone = |label: u32| sizes[label as usize] == 1;
    let disc = |(name, &label): (&&str, &u32)| Disc {
        radius: 11.0,
        class: if is_alone(label) { "alone".to_owned() } else { colour(label as usize) },
        label: shortened(name, 10),
        tooltip: if is_alone(label) {
            format!("{name}: alone")
        } else {
            format!("{name}: in {label}")
        },
    };
    let edges = || all_pairs(names.len()).filter_map(|(a, b)| Some((a, b, adjacency[a][b]?)));
    let heaviest = edges().map(|edge| edge.2.abs()).max().unwrap_or(0).max(1) as f64;
    let is_even = edges().all(|edge| edge.2.abs() as f64 == heaviest);
    let line = |(a, b, weight): (usize, usize, Weight)| {
        let (class, stiffness) = match labels[a] == labels[b] {
            inside if weight < 0 => ("link negative".to_owned(), if inside { 0.1 } else { 0.0 }),
            true => (format!("link inner {}", colour(labels[a] as usize)), 0.8),
            false => ("link".to_owned(), 0.07),
        };
        let width = if is_even { 1.2 } else { 0.5 + 3.0 * weight.abs() as f64 / heaviest };
        Line { spring: Spring { ends: [a, b], stiffness }, width, class, tooltip: None }
    };
    let discs: Vec<_> = names.iter().zip(labels).map(disc).collect();
    let lines: Vec<_> = edges().map(line).collect();
    let mut caption = "Colours are communities, and grey edges run between them.".to_owned();
    if labels.iter().any(|&label| is_alone(label)) {
        caption += " Hollow nodes are alone.";
    }
    if edges().any(|edge| edge.2 < 0) {
        caption += " Red edges are negative.";
    }
    let picture = draw("The whole graph", &discs, &lines, names.len() <= MOST_CAPTIONED);
    card("The whole graph", Html::from_iter([picture, note(&caption)]))
}

/// A label that does not fit its disc goes below it if `captions`, and is otherwise left out.
fn draw(description: &str, discs: &[Disc], lines: &[Line], captions: bool) -> Html {
    const MARGIN: f64 = 16.0;
    let room = |disc: &Disc| if captions { 1.6 * disc.radius } else { disc.radius };
    let radii: Vec<_> = discs.iter().map(room).collect();
    let springs: Vec<_> = lines.iter().map(|line| line.spring).collect();
    let centres = layout::place(&radii, &springs);
    let [across, down] = [0, 1].map(|axis| {
        let ends =
            centres.iter().zip(&radii).map(|(at, radius)| (at[axis] - radius, at[axis] + radius));
        let (low, high) =
            ends.fold((f64::MAX, f64::MIN), |all, one| (all.0.min(one.0), all.1.max(one.1)));
        ((low + high) / 2.0, high - low)
    });
    let scale = f64::min((SIZE[0] - MARGIN) / across.1, (SIZE[1] - MARGIN) / down.1);
    // Where there is room to spare, the discs spread out rather than swell.
    let (spread, swell) = (scale.min(1.8), scale.min(1.0));
    let height = down.1 * spread + MARGIN;
    let point =
        |at: usize| ((centres[at][0] - across.0) * spread, (centres[at][1] - down.0) * spread);

    let lines = lines.iter().map(|Line { spring, width, class, tooltip }| {
        let [from, to] = spring.ends.map(point);
        html!(
            "<path class=\"{}\" stroke-width=\"{:.1}\" d=\"M{:.0} {:.0}L{:.0} {:.0}\">{}</path>\n",
            Text(class),
            width,
            from.0,
            from.1,
            to.0,
            to.1,
            tooltip.as_ref().map(|text| html!("<title>{}</title>", Text(text))).unwrap_or_default(),
        )
    });
    let discs = discs.iter().enumerate().map(|(at, disc)| {
        let ((x, y), radius) = (point(at), disc.radius * swell);
        let fitting = radius * f64::min(1.1, 2.5 / disc.label.chars().count() as f64);
        let label = |class, y: f64, size: f64| {
            html!(
                "<text class=\"{}\" x=\"{:.1}\" y=\"{:.1}\" font-size=\"{:.0}\">{}</text>",
                Text(class),
                x,
                y,
                size,
                Text(&disc.label)
            )
        };
        html!(
            "<g class=\"disc {}\"><title>{}</title><circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"{:.1}\"/>{}</g>\n",
            Text(&disc.class),
            Text(&disc.tooltip),
            x,
            y,
            radius,
            match fitting {
                7.0.. => label("within", y, fitting.min(20.0)),
                _ if captions => label("below", y + radius + 8.0, 12.0),
                _ => Html::default(),
            }
        )
    });
    html!(
        "<svg class=\"map\" viewBox=\"{} {:.0} {} {:.0}\" role=\"img\" aria-label=\"{}\">\n{}</svg>\n",
        -SIZE[0] / 2.0,
        -height / 2.0,
        SIZE[0],
        height,
        Text(description),
        Html::from_iter(lines.chain(discs))
    )
}
