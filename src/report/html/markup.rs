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

/// A whole document. Its policy lets it run no script and fetch nothing.
pub fn page(title: &str, body: Html) -> Html {
    html!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0}</title>
<style>
{1}</style>
</head>
<body><main>
<p class="brand">{0}</p>
{2}</main></body>
</html>
"#,
        Text(title),
        Html::trusted(include_str!("style.css").to_owned()),
        body
    )
}

pub fn section(heading: &str, cards: impl IntoIterator<Item = Html>) -> Html {
    html!("<h2>{}</h2>\n<div class=\"cards\">\n{}</div>\n", Text(heading), Html::from_iter(cards))
}

pub fn card(heading: &str, content: Html) -> Html {
    html!("<section class=\"card\"><h3>{}</h3>\n{}</section>\n", Text(heading), content)
}

pub fn note(text: &str) -> Html {
    html!("<p class=\"note\">{}</p>\n", Text(text))
}

/// The first column names the rows, and the others are figures. An empty head is left out.
pub fn table<Row: AsRef<[String]>>(head: &[String], rows: impl IntoIterator<Item = Row>) -> Html {
    let head: Html = head.iter().map(|cell| html!("<th>{}</th>", Text(cell))).collect();
    let rows = rows.into_iter().map(|row| {
        let cells = row.as_ref().iter().map(|cell| html!("<td>{}</td>", Text(cell)));
        html!("<tr>{}</tr>\n", Html::from_iter(cells))
    });
    html!(
        "<div class=\"scroll\"><table><tr>{}</tr>\n{}</table></div>\n",
        head,
        Html::from_iter(rows)
    )
}
