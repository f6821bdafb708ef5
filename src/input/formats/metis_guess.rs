//! Tells METIS from an edge list. METIS has no magic, but its lines mirror each other, which an edge
//! list's do only by chance, and they vary in length.

use rustc_hash::FxHashSet;

use super::head::words;
use super::metis::Header;
use crate::input::fields::Dialect;
use crate::input::id::plain_number;

/// Whether a file that starts with `head`, which may be the `whole` of it, is METIS. Its name only
/// breaks a tie.
pub fn is_metis(head: &[u8], whole: bool, name: &str) -> Result<bool, &'static str> {
    let end = if whole {
        head.len()
    } else {
        head.iter().rposition(u8::is_ascii_whitespace).unwrap_or(0)
    };
    let lines = head[..end].split_inclusive(|&byte| byte == b'\n');
    let mut lines = lines
        .filter(|line| !Dialect::PLAIN.is_comment(line))
        .skip_while(|line| line.trim_ascii().is_empty());
    let Some(first) = lines.next() else { return Ok(false) };
    let numbers: Option<Vec<u64>> =
        words(first).map(|word| str::from_utf8(word).ok()?.parse().ok()).collect();
    let Some(numbers) = numbers else { return Ok(false) };

    let mut widths = FxHashSet::from_iter([numbers.len()]);
    let mut is_numeric = true;
    for line in lines.clone().filter(|line| whole || line.ends_with(b"\n")) {
        is_numeric &= words(line).all(|word| word.iter().all(u8::is_ascii_digit));
        widths.extend(Some(words(line).count()).filter(|&width| width > 0));
    }
    let mut starts = FxHashSet::default();
    let starts_differ =
        lines.clone().filter_map(|line| words(line).next()).all(|id| starts.insert(id));
    let has_hub = lines.clone().any(|line| words(line).nth(100).is_some());
    let fit = Header::new(&numbers).and_then(|header| Fit::of(header, lines, whole));
    let named = name.split('.').skip(1).any(|extension| ["graph", "metis"].contains(&extension));
    let uneven = widths.len() > 1;
    match fit {
        Some(Fit { exact: true, .. }) if uneven || named => Ok(true),
        Some(Fit { mirrored: true, .. }) if uneven || named => Ok(true),
        Some(_) if !whole && (widths.len() > 2 || has_hub || named) => Ok(true),
        Some(Fit { exact, mirrored }) if exact || (mirrored && !whole) => {
            Err("it can be read as METIS or as an edge list; pass --format metis or --format edges")
        }
        None if named && uneven && Header::new(&numbers).is_some() => Ok(true),
        _ if is_numeric
            && !starts_differ
            && widths.iter().filter(|&&width| width > 1).count() > 3 =>
        {
            Err(
                "its lines differ in length, but are not valid METIS and do not each start with a new \
                 node; pass --format metis to see why, --format adjlist to read a node and its \
                 neighbours from each line, or --format edges to read two ids",
            )
        }
        _ => Ok(false),
    }
}

/// How well lines that break no rule of METIS bear it out.
struct Fit {
    /// The whole file was seen, and both counts are right.
    exact: bool,
    /// Some edge was seen from both ends.
    mirrored: bool,
}

impl Fit {
    fn of<'a>(header: Header, lines: impl Iterator<Item = &'a [u8]>, whole: bool) -> Option<Self> {
        let (mut unanswered, mut mirrored, mut node) = (FxHashSet::default(), 0, 0);
        for line in lines {
            node += 1;
            let after_leading = words(line).skip(header.leading_words.try_into().ok()?);
            for word in after_leading.step_by(1 + usize::from(header.edge_weights)) {
                let other =
                    plain_number(word).filter(|other| (1..=header.nodes).contains(other))?;
                let follows_rules = if other < node {
                    mirrored += 1;
                    unanswered.remove(&(other, node))
                } else {
                    other > node && unanswered.insert((node, other))
                };
                if !follows_rules || node > header.nodes {
                    return None;
                }
            }
        }
        let exact = whole && unanswered.is_empty() && mirrored == header.edges;
        let exact = exact && (mirrored > 0 || (node > 0 && node == header.nodes));
        // The last line may be cut short.
        unanswered
            .iter()
            .all(|&(_, other)| other >= node)
            .then_some(Self { exact, mirrored: mirrored > 0 })
    }
}
