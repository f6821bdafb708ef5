//! Which column holds the weights?

use super::names::{choose, simplified, title};
use crate::input::notes::list;

/// Words in the names of weights, the surest first.
const NAMES: [&[&str]; 3] = [
    &["weight"],
    &["score", "rating", "strength", "similarity", "probability", "correlation", "confidence"],
    &["sign", "value", "count", "w", "wt", "cor", "corr", "sim", "prob", "freq", "frequency"],
];

/// How surely a name is that of weights; less is surer.
pub fn rank(name: &str) -> Option<usize> {
    let name = simplified(name);
    let fits =
        |word: &&str| name == *word || word.len() >= 5 && *word != "count" && name.contains(word);
    // A p-value falls as a tie grows.
    let tier = NAMES
        .iter()
        .position(|words| words.iter().any(fits))
        .filter(|_| !name.contains("pvalue"))?;
    Some(2 * tier + usize::from(!NAMES[tier].contains(&&*name)))
}

/// Of some columns, those best named as weights, or else those that are quantities.
pub fn likeliest(
    names: &[String],
    columns: impl Iterator<Item = usize> + Clone,
    is_quantity: impl Fn(usize) -> bool,
) -> Vec<usize> {
    let rank_of = |column: usize| names.get(column).and_then(|name| rank(name));
    match columns.clone().filter_map(rank_of).min() {
        Some(best) => columns.filter(|&column| rank_of(column) == Some(best)).collect(),
        None => columns.filter(|&column| is_quantity(column)).collect(),
    }
}

/// What `--weights auto` takes: the likeliest of the columns that are not ends, if there is just one.
pub fn auto(
    names: &[String],
    width: usize,
    ends: [usize; 2],
    is_quantity: impl Fn(usize) -> bool,
) -> Result<usize, String> {
    let others = || (0..width).filter(move |column| !ends.contains(column));
    let fitting = likeliest(names, others(), is_quantity);
    match fitting[..] {
        [only] => Ok(only),
        _ if width <= 2 => {
            Err("it has no column of weights beside the two ends; leave --weights out".into())
        }
        _ => Err(format!(
            "--weights auto finds {} columns that may be weights; beside the ends there are {}; \
             pass --weights with the name or number of one",
            if fitting.is_empty() { "no" } else { "several" },
            list(others().map(|column| title(names, column))),
        )),
    }
}

/// The column that the user names, which must not be an end.
pub fn named(
    names: &[String],
    width: usize,
    ends: [usize; 2],
    wanted: &str,
) -> Result<usize, String> {
    match choose(names, width, wanted)? {
        end if ends.contains(&end) => Err(format!(
            "--weights names column {}, which is one of an edge's ends",
            title(names, end)
        )),
        column => Ok(column),
    }
}

/// Says which columns are not `used`, if any, and how to use one that may be `weights`.
pub fn ignored(
    names: &[String],
    width: usize,
    used: &[usize],
    weights: Option<usize>,
) -> Option<String> {
    let others = (0..width).filter(|column| !used.contains(column));
    let listed = list(others.clone().map(|column| title(names, column)));
    let remedy = weights.map_or(String::new(), |column| {
        format!("; --weights {} weighs the edges by it", title(names, column))
    });
    match others.count() {
        0 => None,
        1 => Some(format!("column {listed} is ignored{remedy}")),
        _ => {
            Some(format!("columns {listed} are ignored{}", remedy.replace("by it", "by that one")))
        }
    }
}
