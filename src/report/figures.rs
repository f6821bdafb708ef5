//! Numbers as people read them.

use crate::partition::{Measures, Model};

/// With a comma between thousands.
pub fn count(value: u64) -> String {
    let digits = value.to_string();
    let mut text = String::new();
    for (at, digit) in digits.char_indices() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A count and its noun, such as "1 edit" or "2 edits".
pub fn counted(value: u64, one: &str, many: &str) -> String {
    format!("{} {}", count(value), if value == 1 { one } else { many })
}

/// With a comma between thousands, and so many decimals.
pub fn grouped(value: f64, decimals: usize) -> String {
    let text = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    let is_negative = value < 0.0 && text.contains(|digit| ('1'..='9').contains(&digit));
    let whole = whole.parse().map_or_else(|_| whole.to_owned(), count);
    format!("{}{whole}{fraction}", if is_negative { "-" } else { "" })
}

/// Any number, to eight significant digits or to the unit, without trailing zeros.
pub fn amount(value: f64) -> String {
    significant(value, 8)
}

/// The same to four digits.
pub fn rounded(value: f64) -> String {
    significant(value, 4)
}

fn significant(value: f64, digits: u8) -> String {
    if value != 0.0 && !(1e-6..1e18).contains(&value.abs()) {
        return format!("{value:.4e}");
    }
    match (f64::from(digits - 1) - value.abs().log10().floor()).clamp(0.0, 13.0) as usize {
        0 => grouped(value, 0),
        decimals => grouped(value, decimals).trim_end_matches('0').trim_end_matches('.').to_owned(),
    }
}

pub fn quality(model: Model, value: Option<f64>) -> String {
    match (model, value) {
        (_, None) => ratio(None),
        (Model::Potts, Some(value)) => amount(value),
        (Model::Modularity, Some(value)) => format!("{value:.6}"),
    }
}

/// Exactly, and as it would be typed.
pub fn resolution(value: f64) -> String {
    if value == 0.0 || value >= 1e-6 { value.to_string() } else { format!("{value:e}") }
}

/// The fp of so many edits.
pub fn fp(graph: &Measures, edits: u64) -> String {
    like_fp(graph, graph.fp_at(edits))
}

/// With four more decimals than there are leading nines in the fp of leaving every node alone.
pub fn like_fp(graph: &Measures, value: Option<f64>) -> String {
    let (Some(value), Some(alone)) = (value, graph.fp_at(graph.edges.max(1))) else {
        return ratio(None);
    };
    let nines = -(1.0 - alone).log10() as usize;
    format!("{value:.*}", nines.min(11) + 4)
}

pub fn ratio(value: Option<f64>) -> String {
    value.map_or_else(|| "undefined".to_owned(), |value| format!("{value:.4}"))
}

/// Never rounds a share to none or all of the whole unless it is.
pub fn percent(part: u64, whole: u64) -> String {
    match 100.0 * part as f64 / whole.max(1) as f64 {
        _ if part == 0 => "0%".to_owned(),
        _ if part == whole => "100%".to_owned(),
        share if share < 0.01 => "under 0.01%".to_owned(),
        share if share < 1.0 => format!("{share:.2}%"),
        share if share > 99.9 && part < whole => "over 99.9%".to_owned(),
        share => format!("{share:.1}%"),
    }
}

pub fn seconds(value: f64) -> String {
    let whole = value.round() as u64;
    match whole {
        _ if value < 0.0995 => format!("{value:.3} s"),
        0..10 => format!("{value:.2} s"),
        10..120 => format!("{value:.1} s"),
        120..3600 => format!("{} min {} s", whole / 60, whole % 60),
        _ => format!("{} h {} min", whole / 3600, whole / 60 % 60),
    }
}

pub fn bytes(value: u64) -> String {
    bytesize::ByteSize(value).display().iec().to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_the_digits_that_matter() {
        assert_eq!([0, 999, 1000, 4205524236].map(count), ["0", "999", "1,000", "4,205,524,236"]);
        assert_eq!(
            [0.0, -51.0, 221_010.5, 722_042.000_000_1, 0.000_012_5, 4e10, 1e-9].map(amount),
            ["0", "-51", "221,010.5", "722,042", "0.0000125", "40,000,000,000", "1.0000e-9"]
        );
        let graph = |nodes, edges| Measures { nodes, edges, ..Measures::default() };
        assert_eq!(fp(&graph(34, 78), 180), "0.6791");
        assert_eq!(fp(&graph(317_080, 1_049_866), 3_047_237), "0.99993938");
        assert_eq!(fp(&graph(1, 0), 0), "undefined");
        assert_eq!(
            [0, 1, 500, 421_000, 999_999].map(|part| percent(part, 1_000_000)),
            ["0%", "under 0.01%", "0.05%", "42.1%", "over 99.9%"]
        );
        assert_eq!(
            [0.004, 1.5, 61.0, 125.0, 7500.0].map(seconds),
            ["0.004 s", "1.50 s", "61.0 s", "2 min 5 s", "2 h 5 min"]
        );
    }
}
