//! One community as a picture: its members on a ring, where no two names can overlap.

use std::f64::consts::TAU;

use super::markup::{Html, Text, card, html, note, shortened};
use super::portraits::Portrait;
use crate::partition::pairs;
use crate::report::figures::{count, counted, percent};

/// `names` are those of the portrait's members, in its order.
pub fn draw(number: usize, portrait: &Portrait, names: &[&str]) -> Html {
    let &Portrait { size, inner_edges, cut_edges, .. } = portrait;
    let drawn = portrait.adjacent.len();
    let mut caption = format!(
        "{} inside ({} of its pairs), and {} leaving.",
        counted(inner_edges, "edge", "edges"),
        percent(inner_edges, pairs(size)),
        count(cut_edges),
    );
    if (drawn as u64) < size {
        caption += &format!(" The {drawn} members with most neighbours inside are drawn.");
    }
    let (picture, shows_missing) = ring(number, &portrait.adjacent, &names[..drawn]);
    if shows_missing {
        caption += " Dashed lines are missing edges.";
    }
    let list = html!(
        "<details><summary>{}</summary><ul class=\"names\">{}</ul></details>\n",
        Text(match names.len() {
            all if all as u64 == size => "All members".to_owned(),
            some => format!("The {some} best connected members"),
        }),
        Html::from_iter(names.iter().map(|name| html!("<li>{}</li>", Text(name)))),
    );
    let heading = format!("Community {number}: {} members", count(size));
    card(&heading, Html::from_iter([picture, note(&caption), list]))
}

/// Also says whether missing edges are drawn, which they are where they are the exception.
fn ring(number: usize, adjacent: &[u64], names: &[&str]) -> (Html, bool) {
    const HALF_WIDTH: f64 = 210.0;
    const LETTER_WIDTH: f64 = 7.2;
    /// Up to so many names have room to lie level; more point outwards.
    const MOST_LEVEL: usize = 14;
    let level = names.len() <= MOST_LEVEL;
    let tags = tags(names);
    let letters = tags.iter().map(|tag| tag.chars().count()).max().unwrap_or(0);
    let name_room = 16.0 + LETTER_WIDTH * letters as f64;
    let radius = (HALF_WIDTH - name_room).min(if level { 120.0 } else { HALF_WIDTH });
    let half_height = if level { radius + 28.0 } else { HALF_WIDTH };
    let order = ring_order(adjacent);
    let angle = |place: usize| TAU * (place as f64 / order.len() as f64 - 0.25);
    let point = |place, radius: f64| (radius * angle(place).cos(), radius * angle(place).sin());

    let (mut edges, mut missing) = (Vec::new(), Vec::new());
    for (a, b) in (0..order.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let (from, to) = (point(a, radius), point(b, radius));
        let lines = if adjacent[order[a]] >> order[b] & 1 == 1 { &mut edges } else { &mut missing };
        lines.push(html!("M{:.0} {:.0}L{:.0} {:.0}", from.0, from.1, to.0, to.1));
    }
    if missing.len() > edges.len() {
        missing.clear();
    }
    let shows_missing = !missing.is_empty();
    let lines = [("edges", 4.0, edges), ("missing", 7.0, missing)].map(|(class, ink, lines)| {
        let opacity = (ink / (lines.len() as f64).sqrt()).clamp(0.25, 0.85);
        let path = Html::from_iter(lines);
        html!("<path class=\"{}\" opacity=\"{:.2}\" d=\"{}\"/>\n", Text(class), opacity, path)
    });
    let members = order.iter().enumerate().map(|(place, &member)| {
        let (dot, cosine) = (point(place, radius), angle(place).cos());
        let (anchor, turn, gap) = match cosine {
            _ if level && cosine.abs() < 0.01 => ("middle", 0.0, 17.0),
            ..0.0 => ("end", angle(place).to_degrees() - 180.0, 10.0),
            _ => ("start", angle(place).to_degrees(), 10.0),
        };
        let at = point(place, radius + gap);
        html!(
            "<g><title>{}</title><circle cx=\"{:.0}\" cy=\"{:.0}\" r=\"5\"/>\
             <text transform=\"translate({:.1} {:.1}) rotate({:.0})\" text-anchor=\"{}\">{}</text></g>\n",
            Text(names[member]),
            dot.0,
            dot.1,
            at.0,
            at.1,
            if level { 0.0 } else { turn },
            Text(anchor),
            Text(&tags[member]),
        )
    });
    let picture = html!(
        "<svg class=\"drawing\" viewBox=\"{} {:.0} {} {:.0}\" role=\"img\" aria-label=\"Community {}\">\n{}</svg>\n",
        -HALF_WIDTH,
        -half_height,
        2.0 * HALF_WIDTH,
        2.0 * half_height,
        number,
        Html::from_iter(lines.into_iter().chain(members)),
    );
    (picture, shows_missing)
}

/// Names short enough to draw. Long ones lose the words that all start with, as URLs do.
fn tags(names: &[&str]) -> Vec<String> {
    const MOST_LETTERS: usize = 14;
    let too_long = names.iter().any(|name| name.chars().count() > MOST_LETTERS);
    let word_starts = names[0].match_indices(|letter: char| !letter.is_alphanumeric());
    let shared = word_starts
        .map(|(at, mark)| &names[0][..at + mark.len()])
        .take_while(|start| {
            names.iter().all(|name| name.len() > start.len() && name.starts_with(start))
        })
        .last()
        .filter(|_| too_long);
    let tag = |name: &&str| match shared {
        Some(start) => shortened(&format!("…{}", &name[start.len()..]), MOST_LETTERS),
        None => shortened(name, MOST_LETTERS),
    };
    names.iter().map(tag).collect()
}

/// Follows each member with the one whose neighbours are most like its own, so that tight groups
/// sit together.
fn ring_order(adjacent: &[u64]) -> Vec<usize> {
    let closed = |member: usize| adjacent[member] | 1 << member;
    let mut order: Vec<_> = (0..adjacent.len()).collect();
    for place in 1..order.len() {
        let last = closed(order[place - 1]);
        let unlikeness = |&at: &usize| ((closed(order[at]) ^ last).count_ones(), order[at]);
        let nearest = (place..order.len()).min_by_key(unlikeness).expect("one is left");
        order.swap(place, nearest);
    }
    order
}
