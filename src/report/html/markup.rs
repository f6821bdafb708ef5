//! The parts that every page is built from. Arguments are plain text unless they are [`Html`].

use std::fmt::{self, Display, Write};

/// Markup, in which all text has been escaped.
#[derive(Default)]
pub struct Html(String);

/// Builds [`Html`] from a template. Each argument must be [`Html`], a number or [`Text`].
macro_rules! html {
    ($template:literal $(, $argument:expr)* $(,)?) => {
        $crate::report::html::markup::Html::trusted(format!(
            concat!($template) $(, $crate::report::html::markup::safe(&$argument))*
        ))
    };
}
pub(in crate::report) use html;

/// What can stand in markup as it displays.
pub trait Safe: Display {}
impl Safe for Html {}
impl Safe for f64 {}
impl Safe for usize {}
impl<T: AsRef<str>> Safe for Text<T> {}
impl<T: Safe> Safe for &T {}

pub fn safe<T: Safe>(value: &T) -> &T {
    value
}

impl Html {
    pub fn trusted(markup: String) -> Self {
        Self(markup)
    }

    pub fn as_bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }
}

impl Display for Html {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}

/// Displays escaped, for an element's content or a quoted attribute.
pub struct Text<T>(pub T);

impl<T: AsRef<str>> Display for Text<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.as_ref().chars().try_for_each(|letter| match letter {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            '\n' | '\t' => f.write_char(letter),
            _ if letter.is_control() => f.write_char(char::REPLACEMENT_CHARACTER),
            _ => f.write_char(letter),
        })
    }
}

/// At most `letters` characters, the last an ellipsis if any were cut.
pub fn shortened(text: &str, letters: usize) -> String {
    match text.chars().nth(letters) {
        Some(_) => text.chars().take(letters - 1).chain(['…']).collect(),
        None => text.to_owned(),
    }
}

/// A whole document of some `kind` about a graph. Its policy lets it run no script and fetch nothing.
pub fn page(graph: &str, kind: &str, body: Html) -> Html {
    html!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0} · {3}</title>
<style>
{1}</style>
</head>
<body><main>
<p class="brand">{3}</p>
<h1>{0}</h1>
{2}</main></body>
</html>
"#,
        Text(shortened(graph, 200)),
        Html::trusted(include_str!("style.css").to_owned()),
        body,
        Text(format!("fastfp {kind}")),
    )
}

/// Nothing, if there are no cards.
pub fn section(heading: &str, cards: impl IntoIterator<Item = Html>) -> Html {
    match Html::from_iter(cards) {
        none if none.0.is_empty() => none,
        cards => html!("<h2>{}</h2>\n<div class=\"cards\">\n{}</div>\n", Text(heading), cards),
    }
}

/// Two fit in a row of a wide screen.
pub fn card(heading: &str, content: Html) -> Html {
    card_of("card", heading, content)
}

/// Three fit.
pub fn small_card(heading: &str, content: Html) -> Html {
    card_of("card small", heading, content)
}

/// It takes a whole row.
pub fn wide_card(heading: &str, content: Html) -> Html {
    card_of("card wide", heading, content)
}

fn card_of(class: &str, heading: &str, content: Html) -> Html {
    html!("<section class=\"{}\"><h3>{}</h3>\n{}</section>\n", Text(class), Text(heading), content)
}

pub fn note(text: &str) -> Html {
    html!("<p class=\"note\">{}</p>\n", Text(text))
}

/// Commands or settings, cut short if need be.
pub fn code(text: &str) -> Html {
    html!("<pre>{}</pre>\n", Text(shortened(text, 20_000)))
}

/// Content that opens on a click.
pub fn details(name: &str, content: Html) -> Html {
    html!("<details><summary>{}</summary>{}</details>\n", Text(name), content)
}

/// The style sheet has so many colours.
pub const COLOURS: usize = 12;

/// The class that gives a community its colour. The smaller ones share a grey.
pub fn colour(community: usize) -> String {
    if community < COLOURS { format!("c{community}") } else { "rest".to_owned() }
}

/// The figures that open a page: each with its name, and a few words below it.
pub fn tiles(tiles: impl IntoIterator<Item = (&'static str, String, String)>) -> Html {
    let tiles = tiles.into_iter().map(|(name, value, aside)| {
        html!(
            "<div><dt>{}</dt><dd><b>{}</b><small>{}</small></dd></div>\n",
            Text(name),
            Text(value),
            Text(aside)
        )
    });
    html!("<dl class=\"tiles\">\n{}</dl>\n", Html::from_iter(tiles))
}

/// A few of them, each cut short, which keeps the page small whatever the input holds.
pub fn messages(class: &str, messages: &[String]) -> Html {
    const MOST: usize = 30;
    const LETTERS: usize = 1000;
    let more = (messages.len() > MOST).then(|| "run.log lists more.".to_owned());
    let texts = messages.iter().take(MOST).map(|text| shortened(text, LETTERS)).chain(more);
    texts.map(|text| html!("<p class=\"{}\">{}</p>\n", Text(class), Text(text))).collect()
}

pub fn cell(text: impl AsRef<str>) -> Html {
    html!("<td>{}</td>", Text(text))
}

/// A cell with a bar across this share of it.
pub fn bar(share: f64, class: &str) -> Html {
    let width = if share.is_finite() { 100.0 * share } else { 0.0 };
    html!(
        "<td class=\"track\"><i class=\"{}\" style=\"width:{:.1}%\"></i></td>",
        Text(class),
        width
    )
}

pub fn row(class: &str, cells: impl IntoIterator<Item = Html>) -> Html {
    html!("<tr class=\"{}\">{}</tr>\n", Text(class), Html::from_iter(cells))
}

/// The first column names the [rows](row), and the others are figures.
pub fn table_of(
    class: &str,
    head: &[impl AsRef<str>],
    rows: impl IntoIterator<Item = Html>,
) -> Html {
    html!(
        "<div class=\"scroll\"><table class=\"{}\"><tr>{}</tr>\n{}</table></div>\n",
        Text(class),
        Html::from_iter(head.iter().map(|name| html!("<th>{}</th>", Text(name)))),
        Html::from_iter(rows)
    )
}

/// A table of plain text. An empty head is left out.
pub fn table<Row: AsRef<[String]>>(head: &[String], rows: impl IntoIterator<Item = Row>) -> Html {
    table_of("", head, rows.into_iter().map(|cells| row("", cells.as_ref().iter().map(cell))))
}
