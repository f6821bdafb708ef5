//! Edges' weights, as the input writes them. A weight is a finite number of either sign.

use super::id::decimal;
use super::notes::quote;

/// Ends a remark on weights that were not asked for.
pub const HOW_TO_USE: &str = "--weights auto uses them";

pub fn parse(text: &str) -> Result<f64, String> {
    // Word processors and some locales write U+2212 for the sign.
    decimal(text).or_else(|| decimal(&text.replace('\u{2212}', "-"))).ok_or_else(|| match text {
        "" => "the edge has no weight; give it one, or leave --weights out".to_owned(),
        _ => format!(
            "the weight {} is not a number, or not finite; correct it, or remove the edge",
            quote(text)
        ),
    })
}

/// Whether a number such as `1,500` may have a comma for thousands as well as for its point.
#[inline]
pub fn may_be_thousands(cell: &[u8]) -> bool {
    let digits = cell.strip_prefix(b"-").unwrap_or(cell);
    matches!(digits, [b'1'..=b'9', more @ .., b',', _, _, _] if more.len() <= 2)
}

/// Whether a cell is NetworkX's `{'weight': 0.5}`, or the same in JSON.
pub fn is_attributes(cell: &str) -> bool {
    cell == "{}" || cell.starts_with("{'") || cell.starts_with("{\"")
}

/// The value of `key` among such attributes, or nothing.
pub fn attribute<'a>(attributes: &'a str, key: &str) -> &'a str {
    let value = attributes.match_indices(key).find_map(|(at, _)| {
        let before = attributes[..at].strip_suffix(['\'', '"'])?;
        let after = attributes[at + key.len()..].strip_prefix(['\'', '"'])?.strip_prefix(':')?;
        after.split([',', '}']).next().filter(|_| before.trim_end().ends_with(['{', ',']))
    });
    let value = value.unwrap_or_default().trim();
    // NumPy 2 prints its scalars as `np.float64(0.5)`.
    let wrapped =
        value.strip_prefix("np.").and_then(|call| call.strip_suffix(')')?.split_once('('));
    wrapped.map_or(value, |(_, inner)| inner).trim_matches(['\'', '"'])
}
