//! Ids that a person would take for one, and that are two nodes.

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::error::Result;
use crate::store::{IdLookup, Names};

/// `7` for `007` and `-7` for `-07`; `None` for all but whole numbers with a leading zero.
pub fn without_padding(text: &str) -> Option<(&str, &str)> {
    let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
    let padded = matches!(digits.as_bytes(), [b'0', _, ..])
        && digits.bytes().all(|byte| byte.is_ascii_digit());
    padded.then(|| (sign, &digits[digits.len() - digits.trim_start_matches('0').len().max(1)..]))
}

/// Whether Unicode has a shorter, standard way to write the same letters.
#[inline]
pub fn is_decomposed(text: &str) -> bool {
    !text.is_ascii() && !is_nfc(text)
}

/// A warning if two nodes' ids differ only by leading zeros, as `007` and `7` do, or only in their
/// Unicode form, as `é` and `e` with a combining accent do.
pub fn find(mut ids: Names, nodes: u32, lookup: &IdLookup) -> Result<Option<String>> {
    let (mut by_zeros, mut by_form) = (None, None);
    for _ in 0..nodes {
        let id = ids.next_name()?;
        let is_twin = |twin: &String| twin != id && lookup.node(twin).is_some();
        if by_zeros.is_none()
            && let Some((sign, digits)) = without_padding(id)
        {
            // Any longer twin finds this id in its own turn. The bound keeps the search linear.
            let zeros = 0..(id.len() - sign.len() - digits.len()).min(24);
            let twin = zeros.map(|zeros| [sign, &"0".repeat(zeros), digits].concat()).find(is_twin);
            by_zeros = twin.map(|twin| format!("{id} and {twin} differ only by leading zeros"));
        } else if by_form.is_none() && is_decomposed(id) {
            by_form =
                [id.nfc().collect(), id.nfd().collect()].into_iter().find(is_twin).map(|twin| {
                    let [one, other] = [id, &twin].map(str::escape_default);
                    format!(
                        "{one} and {other} differ only in their Unicode form (NFC would join them)"
                    )
                });
        }
    }
    let pairs = by_zeros.into_iter().chain(by_form);
    let warnings = pairs.map(|pair| format!("the ids {pair}, and are taken as two nodes"));
    Ok(warnings.reduce(|first, second| format!("{first}; {second}")))
}
