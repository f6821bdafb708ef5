//! Signs that the columns which were picked without `--columns` are not an edge's ends.

use std::collections::HashSet;

use super::columns;
use super::sample::{Row, mostly, usual_width};
use crate::input::fields::Delimiter;
use crate::input::id::{decimal, is_number};

/// Fewer rows say nothing about how often values repeat.
const ENOUGH_ROWS: usize = 40;

/// A warning, or as an error the cause of a refusal. `names` is the header, if any.
pub fn of_ends(
    names: &[String],
    rows: &[Row],
    ends: [usize; 2],
    delimiter: Delimiter,
) -> Result<Option<String>, String> {
    let width = usual_width(rows);
    if width < 3 {
        return Ok(None);
    }
    let is_guess = !columns::names_a_pair(names, ends);
    let dated = ends.into_iter().find(|&end| mostly(rows, |row| is_date(row.cell(end))));
    if let Some(end) = dated.filter(|_| is_guess) {
        return Err(format!(
            "column {} holds dates, so it is hardly an edge's end; pass --columns to name the ends",
            columns::title(names, end)
        ));
    }
    let is_bare = names.is_empty() && ends == [0, 1];
    let words_follow = |row: &Row| !row.starts_with_numbers() && is_word(row.cell(2));
    let split_names = is_bare && delimiter == Delimiter::Spaces;
    let late_data = |row: &Row| {
        words_follow(row)
            && row.cells[3..].iter().any(|cell| cell == "{}" || cell.starts_with("{'"))
    };
    if split_names && rows.iter().any(late_data) {
        return Err("more than two words stand before NetworkX's {...}, so the ids hold spaces; \
             write the file with delimiter=\"\\t\", or pass --columns if two columns are the ids"
            .to_owned());
    }
    let cause = if split_names && mostly(rows, words_follow) {
        "more words follow them, as when names hold spaces, which need quotes or another separator"
    } else if is_bare && has_key_first(rows) {
        "the first column never repeats, as if it numbered the rows"
    } else if columns::leaves_a_choice(names, ends) {
        columns::NO_KNOWN_PAIR
    } else if folds_other_text(rows, ends, width) {
        "the first rows repeat a few pairs many times, while another column of text varies"
    } else {
        return Ok(None);
    };
    Ok(Some(columns::doubt(names, ends, cause)))
}

/// Neither a number, a date nor NetworkX's data.
pub fn is_word(cell: &str) -> bool {
    cell.contains(char::is_alphabetic)
        && !cell.starts_with('{')
        && decimal(cell).is_none()
        && !is_date(cell)
}

/// As in `2026-01-31`, `31.01.2026` or `1/31/2026`, perhaps before a time.
fn is_date(cell: &str) -> bool {
    let day = cell.split([' ', 'T']).next().unwrap_or_default();
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit()).then_some(part.len());
    let parts: Option<Vec<_>> = day.split(['-', '/', '.']).map(digits).collect();
    matches!(parts.as_deref(), Some([4, 1..=2, 1..=2] | [1..=2, 1..=2, 4]))
}

fn distinct(rows: &[Row], column: usize) -> usize {
    rows.iter().map(|row| row.cell(column)).collect::<HashSet<_>>().len()
}

/// Whether the first column is unique, and the third is more like the second than like weights.
fn has_key_first(rows: &[Row]) -> bool {
    let longest = |column| rows.iter().map(|row| row.cell(column).len()).max().unwrap_or(0);
    let whole = |column| mostly(rows, |row| row.cell(column).parse::<u64>().is_ok());
    let text =
        |column| mostly(rows, |row| !is_number(row.cell(column)) && is_word(row.cell(column)));
    let alike = whole(1) && whole(2) && longest(1).abs_diff(longest(2)) <= 1 || text(1) && text(2);
    rows.len() >= ENOUGH_ROWS
        && alike
        && distinct(rows, 0) == rows.len()
        && 4 * distinct(rows, 2) >= distinct(rows, 1)
}

fn folds_other_text(rows: &[Row], ends: [usize; 2], width: usize) -> bool {
    let pairs = rows.iter().map(|row| ends.map(|end| row.cell(end))).collect::<HashSet<_>>().len();
    let varies = |column: usize| {
        mostly(rows, |row| is_word(row.cell(column))) && distinct(rows, column) > pairs
    };
    rows.len() >= ENOUGH_ROWS
        && 8 * pairs <= rows.len()
        && (0..width).filter(|column| !ends.contains(column)).any(varies)
}
