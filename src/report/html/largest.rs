//! The communities as tables: the largest one by one, and all of them by size.

use std::collections::BTreeMap;

use super::markup::{
    COLOURS, Html, Text, bar, card, cell, colour, details, html, note, row, table_of,
};
use super::survey::Community;
use crate::graph::{Node, WeightRange};
use crate::report::figures::{count, percent, rounded};

/// Narrow enough for a cell.
fn share(part: u64, whole: u64) -> String {
    percent(part, whole).replace("under ", "<").replace("over ", ">")
}

/// `all` is the number of communities, of which these are the largest.
pub fn table(
    communities: &[Community],
    all: u64,
    names: &BTreeMap<Node, String>,
    weights: Option<&WeightRange>,
) -> Html {
    const NAMES_EACH: usize = 3;
    let line = |(number, community): (usize, &Community)| {
        let Community { size, inner, cut, .. } = *community;
        let best = community.members.iter().take(NAMES_EACH).map(|member| &names[member][..]);
        let best = best.collect::<Vec<_>>().join(", ");
        let cells = [
            html!("<td><span class=\"key {}\">{}</span></td>", Text(colour(number)), number),
            cell(count(size)),
            cell(share(inner.count, community.pairs())),
            cell(match weights {
                Some(range) => rounded(range.value(inner.weight)),
                None => share(2 * inner.count, 2 * inner.count + cut.count),
            }),
            html!("<td class=\"best\" title=\"{0}\">{0}</td>", Text(best)),
        ];
        row("", cells)
    };
    let (inside, meaning) = match weights {
        Some(_) => ("inner weight", "inner weight is the sum over those edges"),
        None => ("inside", "inside is the share of its members' edges that stay in it"),
    };
    let head = ["", "members", "density", inside, "best connected"];
    let rows = || communities.iter().enumerate().map(line);
    let mut content = vec![table_of("largest", &head, rows().take(COLOURS))];
    if communities.len() > COLOURS {
        let rest = table_of("largest", &head, rows().skip(COLOURS));
        content.push(details(&format!("The next {}", communities.len() - COLOURS), rest));
    }
    content.push(note(&format!(
        "Density is the share of a community's pairs that are edges, and {meaning}."
    )));
    let heading = if all > COLOURS as u64 { "The largest" } else { "One by one" };
    card(heading, content.into_iter().collect())
}

/// `sizes` fall, as those of canonical labels do.
pub fn by_size(mut sizes: &[u32], nodes: u64) -> Html {
    let mut classes = Vec::new();
    // Each class ends at twice the size of the one before: 1, 2, 3-4, 5-8 and so on.
    for most in (0..=32).map(|power| 1u64 << power) {
        let (larger, class) = sizes.split_at(sizes.partition_point(|&size| u64::from(size) > most));
        sizes = larger;
        if !class.is_empty() {
            classes.push((class, class.iter().copied().map(u64::from).sum::<u64>()));
        }
    }
    let fullest = classes.iter().map(|class| class.1).max().unwrap_or(0);
    let rows = classes.iter().rev().map(|&(class, members)| {
        let [high, low] = [class[0], class[class.len() - 1]].map(|size| count(size.into()));
        let is_alone = class[0] == 1;
        let name = match () {
            () if is_alone => "alone".to_owned(),
            () if low == high => high,
            () => format!("{low}–{high}"),
        };
        let communities = if is_alone { String::new() } else { count(class.len() as u64) };
        let figures = [name, communities, count(members), share(members, nodes)].map(cell);
        let bar = bar(members as f64 / fullest as f64, if is_alone { "rest" } else { "" });
        row("", figures.into_iter().chain([bar]))
    });
    card("By size", table_of("sizes", &["members", "communities", "nodes", "share", ""], rows))
}
