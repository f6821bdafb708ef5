//! One community as a picture, which draws the exception: its edges, or the pairs that lack one.
//!
//! A few lines are drawn across a ring of the members. More would be a disc of ink, and become an
//! adjacency matrix. In neither can two names overlap.

use std::f64::consts::TAU;

use super::layout::all_pairs;
use super::markup::{Html, Text, details, html, note, shortened, small_card};
use super::survey::{Adjacency, Community};
use crate::graph::{Weight, WeightRange};
use crate::report::figures::{amount, count, counted, percent};

pub const MOST_DRAWN: usize = 30;
const LETTER_WIDTH: f64 = 7.2;

/// The members that are drawn, in the order of drawing.
struct Picture<'a> {
    names: Vec<&'a str>,
    tags: Vec<String>,
    adjacency: Adjacency,
    shows_missing: bool,
    heaviest: Weight,
}

/// `names` are those of the community's listed members, and `adjacency` is of the first of them.
pub fn draw(
    number: usize,
    community: &Community,
    names: &[&str],
    adjacency: &Adjacency,
    weights: Option<&WeightRange>,
) -> Html {
    const MOST_LINES: usize = 90;
    let Community { size, inner, cut, .. } = *community;
    let weighing = |weight| {
        weights
            .map(|range| format!(", weighing {}", amount(range.value(weight))))
            .unwrap_or_default()
    };
    let mut caption = format!(
        "{} inside ({} of its pairs){}, and {} leaving{}.",
        counted(inner.count, "edge", "edges"),
        percent(inner.count, community.pairs()),
        weighing(inner.weight),
        count(cut.count),
        weighing(cut.weight),
    );
    let heading = format!("Community {number}: {} members", count(size));
    let list_name = match names.len() {
        all if all as u64 == size => "All members".to_owned(),
        some => format!("The {some} best connected members"),
    };
    let list = |names: &[&str]| {
        let items = names.iter().map(|name| html!("<li>{}</li>", Text(name)));
        html!("<ul class=\"names\">{}</ul>\n", Html::from_iter(items))
    };
    let drawn = adjacency.len();
    let edges = || all_pairs(drawn).filter_map(|(a, b)| adjacency[a][b]);
    let missing = all_pairs(drawn).count() - edges().count();
    let some = format!(" The {drawn} best connected members");
    if missing == 0 && weights.is_none() && edges().count() > MOST_LINES {
        let is_whole = drawn as u64 == size;
        caption += if is_whole { " Its members" } else { &some };
        caption += " are all adjacent, so there is nothing missing to draw.";
        let rest = if is_whole { Html::default() } else { details(&list_name, list(names)) };
        return small_card(
            &heading,
            Html::from_iter([list(&names[..drawn]), note(&caption), rest]),
        );
    }

    let order = by_likeness(adjacency);
    let ordered: Vec<_> = order.iter().map(|&member| names[member]).collect();
    let picture = Picture {
        tags: tags(&ordered),
        names: ordered,
        adjacency: order
            .iter()
            .map(|&a| order.iter().map(|&b| adjacency[a][b]).collect())
            .collect(),
        shows_missing: missing <= edges().count(),
        heaviest: edges().map(Weight::abs).max().unwrap_or(0).max(1),
    };
    if (drawn as u64) < size {
        caption += &(some + " are drawn.");
    }
    if picture.shows_missing && missing > 0 {
        caption += " Orange marks the pairs without an edge.";
    }
    if edges().any(|weight| weight.abs() < picture.heaviest) {
        caption += " Stronger colour is more weight.";
    }
    if edges().any(|weight| weight < 0) {
        caption += " Red edges are negative.";
    }
    let (view, marks) = if edges().count() <= MOST_LINES {
        picture.ring()
    } else {
        caption += " The columns are in the order of the rows.";
        picture.matrix()
    };
    let svg = html!(
        "<svg class=\"portrait{}\" viewBox=\"{}\" role=\"img\" aria-label=\"{}\">\n{}</svg>\n",
        Text(if picture.shows_missing && weights.is_none() { " dense" } else { "" }),
        Text(view.map(|edge| format!("{edge:.0}")).join(" ")),
        Text(&heading),
        marks
    );
    small_card(&heading, Html::from_iter([svg, note(&caption), details(&list_name, list(names))]))
}

impl Picture<'_> {
    /// One path for each kind of pair, and for each of a few shades of weight.
    fn paths(&self, shape: &str, outline: impl Fn(usize, usize) -> Html) -> Html {
        const SHADES: usize = 4;
        let kind = |(a, b): (usize, usize)| match self.adjacency[a][b] {
            None => self.shows_missing.then_some(("missing", SHADES)),
            Some(weight) => {
                let shade = (SHADES as f64 * weight.abs() as f64 / self.heaviest as f64).ceil();
                Some((if weight < 0 { "negative" } else { "edge" }, (shade as usize).max(1)))
            }
        };
        let mut pairs: Vec<_> =
            all_pairs(self.names.len()).filter_map(|pair| Some((kind(pair)?, pair))).collect();
        pairs.sort_unstable();
        type Kind = (&'static str, usize);
        let path = |same: &[(Kind, (usize, usize))]| {
            let (class, shade) = same[0].0;
            html!(
                "<path class=\"{} {}\" opacity=\"{:.2}\" d=\"{}\"/>\n",
                Text(shape),
                Text(class),
                0.1 + 0.75 * shade as f64 / SHADES as f64,
                Html::from_iter(same.iter().map(|&(_, (a, b))| outline(a, b)))
            )
        };
        pairs.chunk_by(|a, b| a.0 == b.0).map(path).collect()
    }

    fn name_room(&self) -> f64 {
        let letters = self.tags.iter().map(|tag| tag.chars().count()).max().unwrap_or(0);
        16.0 + LETTER_WIDTH * letters as f64
    }

    fn name(&self, member: usize, (x, y): (f64, f64), turn: f64, anchor: &str) -> Html {
        html!(
            "<text transform=\"translate({:.1} {:.1}) rotate({:.0})\" text-anchor=\"{}\">{}<title>{}</title></text>\n",
            x,
            y,
            turn,
            Text(anchor),
            Text(&self.tags[member]),
            Text(self.names[member]),
        )
    }

    /// The view box and its content, as for the matrix.
    fn ring(&self) -> ([f64; 4], Html) {
        const HALF_WIDTH: f64 = 190.0;
        /// Up to so many names have room to lie level; more point outwards.
        const MOST_LEVEL: usize = 14;
        let count = self.names.len();
        let level = count <= MOST_LEVEL;
        let radius = (HALF_WIDTH - self.name_room()).min(if level { 100.0 } else { HALF_WIDTH });
        let half_height = if level { radius + 28.0 } else { HALF_WIDTH };
        let angle = |member: usize| TAU * (member as f64 / count as f64 - 0.25);
        let point =
            |member, radius: f64| (radius * angle(member).cos(), radius * angle(member).sin());
        let chords = self.paths("chord", |a, b| {
            let (from, to) = (point(a, radius), point(b, radius));
            html!("M{:.0} {:.0}L{:.0} {:.0}", from.0, from.1, to.0, to.1)
        });
        let members = (0..count).flat_map(|member| {
            let (anchor, turn, gap) = match angle(member).cos() {
                cosine if level && cosine.abs() < 0.01 => ("middle", 0.0, 17.0),
                ..0.0 => ("end", angle(member).to_degrees() - 180.0, 10.0),
                _ => ("start", angle(member).to_degrees(), 10.0),
            };
            let (x, y) = point(member, radius);
            [
                html!("<circle cx=\"{:.0}\" cy=\"{:.0}\" r=\"5\"/>", x, y),
                self.name(
                    member,
                    point(member, radius + gap),
                    if level { 0.0 } else { turn },
                    anchor,
                ),
            ]
        });
        let view = [-HALF_WIDTH, -half_height, 2.0 * HALF_WIDTH, 2.0 * half_height];
        (view, [chords].into_iter().chain(members).collect())
    }

    /// Row and column i are both member i, so only the rows are named.
    fn matrix(&self) -> ([f64; 4], Html) {
        const SIDE: f64 = 360.0;
        let cell = SIDE / self.names.len() as f64;
        let square = |row: usize, column: usize| {
            let (x, y) = (cell * column as f64, cell * row as f64);
            html!("M{0:.1} {1:.1}h{2:.1}v{2:.1}h-{2:.1}z", x, y, cell - 1.0)
        };
        let cells = self.paths("cell", |a, b| Html::from_iter([square(a, b), square(b, a)]));
        let members = 0..self.names.len();
        let diagonal = Html::from_iter(members.clone().map(|member| square(member, member)));
        let diagonal = html!("<path class=\"cell diagonal\" d=\"{}\"/>\n", diagonal);
        let names = members.map(|at| self.name(at, (-5.0, cell * (at as f64 + 0.5)), 0.0, "end"));
        let view = [-self.name_room(), 0.0, SIDE + self.name_room(), SIDE];
        (view, [cells, diagonal].into_iter().chain(names).collect())
    }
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
fn by_likeness(adjacency: &Adjacency) -> Vec<usize> {
    let mut order: Vec<_> = (0..adjacency.len()).collect();
    let is_near = |a: usize, b: usize| a == b || adjacency[a][b].is_some();
    for place in 1..order.len() {
        let last = order[place - 1];
        let unlikeness = |&at: &usize| {
            let differing = order.iter().filter(|&&b| is_near(order[at], b) != is_near(last, b));
            (differing.count(), order[at])
        };
        let nearest = (place..order.len()).min_by_key(unlikeness).expect("one is left");
        order.swap(place, nearest);
    }
    order
}
