//! What the names of columns mean.

/// Names that mark an edge's ends wherever they stand, best first.
const ENDS: &[(&[&str], &[&str])] = &[
    (&["source", "src"], &["target", "dst", "dest", "destination", "tgt", "trg", "sink"]),
    (&["from"], &["to"]),
    (&["origin"], &["destination", "dest"]),
    (&["sender"], &["receiver", "recipient"]),
    (&["citing"], &["cited"]),
    (&["follower"], &["followee", "followed", "following"]),
    (&["ego"], &["alter"]),
    (&["payer", "payor"], &["payee"]),
    (&["caller"], &["callee"]),
];

/// Names that could as well be ids or times, and so count only in a row known to be the header.
const WEAK_ENDS: &[(&[&str], &[&str])] = &[
    (&["u"], &["v"]),
    (&["i"], &["j"]),
    (&["head"], &["tail"]),
    (&["parent"], &["child"]),
    (&["buyer"], &["seller"]),
    (&["lender"], &["borrower"]),
    (&["debtor"], &["creditor"]),
    (&["exporter"], &["importer"]),
    (&["supplier"], &["customer"]),
    (&["user"], &["friend"]),
    (&["start"], &["end"]),
    (&["1"], &["2"]),
    (&["a"], &["b"]),
];

/// Words that may go with those names, as in `FromNodeId` or `source_user`.
const NODE_WORDS: &[&str] = &[
    "", "id", "nodeid", "node", "vertex", "vertexid", "userid", "user", "name", "nodename",
    "label", "protein", "gene", "person", "author", "account", "address", "page", "pageid", "v",
    "n",
];

/// Lower case, without spaces or punctuation.
pub fn simplified(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub fn named_ends(names: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    find_pair(names, ENDS, |_, _| true)
}

/// Like [`named_ends`], for names that are certainly a header.
pub fn weakly_named_ends(names: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    let alone_is_vague = |role: &str| ["start", "1", "a"].contains(&role);
    find_pair(names, WEAK_ENDS, |role, word| !word.is_empty() || !alone_is_vague(role))
}

fn find_pair(
    names: &[impl AsRef<str>],
    pairs: &[(&[&str], &[&str])],
    allowed: impl Fn(&str, &str) -> bool,
) -> Option<[usize; 2]> {
    let names: Vec<_> = names.iter().map(|name| simplified(name.as_ref())).collect();
    let find = |roles: &[&str], word: &str| {
        let joins = |name: &str, first, second| name.strip_prefix(first) == Some(second);
        names.iter().position(|name| {
            roles.iter().any(|&role| joins(name, role, word) || joins(name, word, role))
        })
    };
    pairs.iter().find_map(|&(from, to)| {
        // Most rows that are tried are data, and end here.
        names.iter().find(|name| from.iter().any(|role| name.contains(role)))?;
        let mut words = NODE_WORDS.iter().filter(|word| allowed(from[0], word));
        words.find_map(|word| Some([find(from, word)?, find(to, word)?]).filter(|[a, b]| a != b))
    })
}

/// Whether pandas, R or Spark gives this name to a column of row numbers.
pub fn is_index(name: &str) -> bool {
    ["", "...1", "index", "level_0"].contains(&name)
        || name.starts_with("Unnamed: ")
        || name.starts_with("__index_level_")
}

pub fn is_weight(name: &str) -> bool {
    let name = simplified(name);
    name.contains("weight") || ["sign", "rating", "score", "value", "strength"].contains(&&*name)
}

/// Refuses a header with two kinds of pair, such as source/target and from/to.
pub fn check_one_pair(names: &[impl AsRef<str>]) -> Result<(), String> {
    let mut pairs = ENDS.chunks(1).filter_map(|pair| find_pair(names, pair, |_, _| true));
    let (Some(one), Some(other)) = (pairs.next(), pairs.next()) else { return Ok(()) };
    let [one, other] = [one, other].map(|[from, to]| {
        format!(
            "--columns {},{} ({} and {})",
            from + 1,
            to + 1,
            title(names, from),
            title(names, to)
        )
    });
    Err(format!("two pairs of columns may be an edge's ends; pass {one} or {other}"))
}

/// Whether the header calls these columns a pair.
pub fn names_a_pair(names: &[impl AsRef<str>], ends: [usize; 2]) -> bool {
    let own: Vec<_> = ends.iter().filter_map(|&end| names.get(end)).collect();
    named_ends(&own).or_else(|| find_pair(&own, WEAK_ENDS, |_, _| true)).is_some()
}

pub const NO_KNOWN_PAIR: &str = "the header names no pair such as source and target";

/// Whether `ends` were picked by position, while another column could as well hold ids.
pub fn leaves_a_choice(names: &[impl AsRef<str>], ends: [usize; 2]) -> bool {
    const MEASURES: &[&str] = &["count", "amount", "time", "timestamp", "date", "year", "w", "n"];
    let may_be_ids =
        |name: &str| !is_index(name) && !is_weight(name) && !MEASURES.contains(&&*simplified(name));
    let unused = names.iter().skip(ends[0].max(ends[1]) + 1);
    !names_a_pair(names, ends) && unused.map(AsRef::as_ref).any(may_be_ids)
}

/// The warning that `ends` may be the wrong columns.
pub fn doubt(names: &[impl AsRef<str>], ends: [usize; 2], cause: &str) -> String {
    let [from, to] = ends.map(|end| title(names, end));
    format!(
        "columns {from} and {to} are read as an edge's ends, but {cause}; \
         pass --columns to confirm them or to choose others"
    )
}

/// The ends of an edge under a header that the user did not choose from.
pub fn default_ends(names: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    named_ends(names).or_else(|| weakly_named_ends(names)).or_else(|| {
        let plain = |name: &str| !is_index(name) && !is_weight(name);
        let mut others = (0..names.len()).filter(|&column| plain(names[column].as_ref()));
        Some([others.next()?, others.next()?])
    })
}

pub fn position(names: &[impl AsRef<str>], wanted: &str) -> Option<usize> {
    let names = || names.iter().map(AsRef::as_ref);
    let exact = names().position(|name| name == wanted);
    exact.or_else(|| names().position(|name| name.to_lowercase() == wanted.trim().to_lowercase()))
}

/// The column that the user means by a name, or by a number from 1.
pub fn choose(names: &[impl AsRef<str>], width: usize, wanted: &str) -> Result<usize, String> {
    let number = wanted.trim().parse::<usize>().ok();
    let numbered = number.filter(|number| (1..=width).contains(number)).map(|number| number - 1);
    position(names, wanted).or(numbered).ok_or_else(|| {
        let names = names.iter().take(20).map(|name| quote(name.as_ref()));
        let named = match names.collect::<Vec<_>>().join(", ") {
            list if list.is_empty() => {
                "they have no header (--header reads the first row as one)".to_owned()
            }
            list => format!("named {list}"),
        };
        format!(
            "there is no column {}: the columns are numbered 1 to {width}, and {named}",
            quote(wanted)
        )
    })
}

pub fn choose_ends(
    names: &[impl AsRef<str>],
    width: usize,
    [from, to]: &[String; 2],
) -> Result<[usize; 2], String> {
    let ends = [choose(names, width, from)?, choose(names, width, to)?];
    if ends[0] == ends[1] {
        return Err("--columns names one column twice".to_owned());
    }
    Ok(ends)
}

/// A column, for messages: by name if it has one.
pub fn title(names: &[impl AsRef<str>], column: usize) -> String {
    match names.get(column).map(AsRef::as_ref) {
        Some(name) if !name.is_empty() => quote(name),
        _ => (column + 1).to_string(),
    }
}

/// The first few items, between commas.
pub fn list(mut items: impl Iterator<Item = String>) -> String {
    let listed = items.by_ref().take(8).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => listed,
        more => format!("{listed} and {more} more"),
    }
}

/// Text from the input, made short and safe for a message.
pub fn quote(text: &str) -> String {
    let shown: String = text.chars().take(60).collect();
    format!("{shown:?}{}", if shown.len() < text.len() { "..." } else { "" })
}
