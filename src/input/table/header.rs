//! Where a table's data starts, and which of its columns hold the ids.

use super::columns::{self, simplified};
use super::sample::{Row, mostly, usual_width};
use crate::input::Options;
use crate::input::id::is_number;

/// How far down a header is looked for.
const MOST_TITLES: usize = 20;

/// The rows above a table's data: titles, then perhaps a header.
pub struct Top {
    pub titles: usize,
    pub has_header: bool,
    /// Nothing shows whether the first row is a header.
    pub doubtful: bool,
}

pub fn find_top(rows: &[Row], options: &Options) -> Result<Top, String> {
    let top = |titles, has_header| Top { titles, has_header, doubtful: false };
    if options.header == Some(false) || rows.is_empty() {
        return Ok(top(0, false));
    }
    let width = usual_width(rows);
    let wordy = rows.iter().take(MOST_TITLES).take_while(|row| !row.starts_with_numbers()).count();
    let numbers_follow = mostly(&rows[wordy..], |row| row.starts_with_numbers());
    let fits = |row: &Row| row.filled() >= 2 && (width - 1..=width).contains(&row.cells.len());
    let last_blank = (1..wordy).rfind(|&at| numbers_follow && rows[at].after_blank).unwrap_or(0);
    let titles = (last_blank..wordy).find(|&at| fits(&rows[at])).unwrap_or(wordy);

    let named = rows[..wordy].iter().position(|row| names_the_ends(row, width, options));
    if let Some(at) = named {
        // In a graph of words, "from to" may be one edge among others.
        let amid_data = at > titles + 1 && !rows[at].after_blank && !numbers_follow;
        if amid_data && options.header.is_none() {
            return Err("a row that looks like a header stands below rows that look like edges; \
                 pass --header to skip those, or --no-header to read every row as an edge"
                .to_owned());
        }
        return Ok(top(at, true));
    }
    if options.header == Some(true) {
        let at = if numbers_follow { wordy.saturating_sub(1) } else { titles };
        return Ok(top(at.min(rows.len() - 1), true));
    }
    let [first, body @ ..] = &rows[titles..] else { return Ok(top(0, false)) };
    if numbers_follow && wordy > titles + 1 && rows.len() >= wordy + 10 {
        return Err("rows of text stand above rows of numbers; pass --header if they are titles \
             and a header, or --no-header if they are edges"
            .to_owned());
    }
    let starts_with_id = |row: &Row| is_number(row.cell(0));
    Ok(match looks_like_header(first, body) {
        Some(true) => top(titles, true),
        _ if numbers_follow && titles == wordy && !rows[..titles].iter().any(starts_with_id) => {
            top(titles, false)
        }
        verdict => Top { titles: 0, has_header: false, doubtful: verdict.is_none() },
    })
}

fn names_the_ends(row: &Row, width: usize, options: &Options) -> bool {
    let chosen =
        options.columns.iter().flatten().map(String::as_str).chain(options.named_weights());
    let mut names = chosen.filter(|wanted| !is_number(wanted)).peekable();
    if names.peek().is_some() && names.all(|name| columns::position(&row.cells, name).is_some()) {
        return true;
    }
    // The bound on the width rules out a title such as "Flights from Oslo to Rome".
    row.cells.len() <= width + 1 && columns::named_ends(&row.cells).is_some()
}

/// `None` if nothing speaks either way.
fn looks_like_header(first: &Row, body: &[Row]) -> Option<bool> {
    let (from, to) = (first.cell(0), first.cell(1));
    if first.cells.len() >= 3 && columns::is_index(from) && !first.cell(2).is_empty() {
        return Some(true);
    }
    let is_id = |id: &str| body.iter().any(|row| row.cell(0) == id || row.cell(1) == id);
    if is_number(from) || is_number(to) || is_id(from) || is_id(to) {
        return Some(false);
    }
    let numeric = |column: usize| mostly(body, |row| is_number(row.cell(column)));
    let is_word = |cell: &str| {
        cell.contains(char::is_alphabetic)
            && cell.parse::<f64>().is_err()
            && !["na", "null", "none"].contains(&&*simplified(cell))
    };
    let mut numeric_columns = (0..first.cells.len()).filter(|&column| numeric(column)).peekable();
    let has_numbers = numeric_columns.peek().is_some();
    if numeric_columns.any(|column| is_word(first.cell(column))) {
        return Some(true);
    }
    // Names such as "gene1, gene2", unless the ids below are made the same way.
    let (from, to) = (simplified(from), simplified(to));
    let stem = [('1', '2'), ('a', 'b'), ('x', 'y')].into_iter().find_map(|(one, other)| {
        from.strip_suffix(one)
            .filter(|&stem| !stem.is_empty() && to.strip_suffix(other) == Some(stem))
    });
    match stem {
        _ if has_numbers || body.is_empty() => Some(false),
        Some(stem) => Some(!body.iter().any(|row| simplified(row.cell(0)).starts_with(stem))),
        None => None,
    }
}

/// Whether the first of three or more columns only numbers the rows. `names` is the header, if any.
pub fn has_index(names: &[String], rows: &[Row]) -> Result<bool, String> {
    let width = usual_width(rows);
    if width < 3 {
        return Ok(false);
    }
    let integer = |row: &Row, column| row.cell(column).parse::<u64>().ok();
    let firsts = rows.iter().map(|row| integer(row, 0)).collect::<Option<Vec<_>>>();
    let firsts = firsts.unwrap_or_default();
    let rises = !firsts.is_empty() && firsts.is_sorted_by(|a, b| a < b);
    let counts =
        rises && firsts[0] <= 1 && firsts[firsts.len() - 1] - firsts[0] < rows.len() as u64;
    let integers = |column| rows.iter().all(|row| integer(row, column).is_some());
    let texts = |column| rows.iter().all(|row| !is_number(row.cell(column)));
    let ids_follow = (integers(1) && integers(2)) || (!integers(1) && !integers(2));
    let ambiguous = || {
        Err("the first column may be ids or may only number the rows; \
             pass --columns 1,2 or --columns 2,3"
            .to_owned())
    };
    if names.len() + 1 == width {
        // R leaves its column of row names out of the header, and quotes them by default.
        let quoted = rows.iter().all(|row| row.starts_with_quote) && !firsts.is_empty();
        let distinct = (1..firsts.len()).all(|at| !firsts[..at].contains(&firsts[at]));
        return match (quoted && distinct) || (counts && ids_follow) {
            false if rises && ids_follow && rows.len() >= 10 => ambiguous(),
            index => Ok(index),
        };
    }
    if let Some(name) = names.first() {
        let numbers_rows = ["id", "x", "row", "edge", "edgeid", "no"].contains(&&*simplified(name));
        let two_others = names[1..].iter().filter(|name| !columns::is_weight(name)).count() >= 2;
        return Ok(numbers_rows && counts && two_others);
    }
    if !counts || !ids_follow || rows.len() < 3 {
        return Ok(false);
    }
    let is_path = rows.windows(2).all(|pair| pair[0].cell(1) == pair[1].cell(0));
    let constant = rows.iter().all(|row| row.cell(2) == rows[0].cell(2));
    if texts(1) && texts(2) {
        Ok(true)
    } else if is_path || constant || rows.len() < 10 {
        Ok(false)
    } else {
        ambiguous()
    }
}
