//! One file a format, and the choice between them.

mod detect;
mod dimacs;
mod edge_list;
mod gml;
mod konect;
mod matrix_market;
mod metis;
mod metis_guess;
mod node_list;
mod pajek;
mod parquet;
mod parquet_column;
mod parquet_pages;
mod quiet_panic;
mod scanner;

use std::sync::Arc;

use super::batch::Batches;
use super::columns::quote;
use super::files::Part;
use super::layout::Layout;
use super::notes::Findings;
use super::text::Text;
use super::{Format, MOST_NODES, Options};
use crate::error::{Error, Result};

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub options: &'a Options,
    pub memory: u64,
    /// Whether the part is the list of nodes, and not the graph.
    pub lists_nodes: bool,
    pub earlier_layout: Option<&'a Layout>,
}

/// A part whose top has been read.
pub struct Opened {
    pub body: Body,
    /// What the parts of one folder or archive must have in common.
    pub kind: String,
    /// It declares the nodes from 1 to this.
    pub nodes: u64,
    pub findings: Findings,
}

pub enum Body {
    Rows(Box<Text>, Arc<Layout>),
    Batches(Box<dyn Batches>),
    Empty,
}

impl Opened {
    fn new(format: &str, body: Body) -> Self {
        let findings = Findings { format: format.to_owned(), ..Findings::default() };
        Self { body, kind: format.to_owned(), nodes: 0, findings }
    }

    fn rows(format: &str, text: Text, layout: Layout) -> Self {
        Self::new(format, Body::Rows(Box::new(text), Arc::new(layout)))
    }

    fn batches(format: &str, batches: impl Batches + 'static) -> Self {
        Self::new(format, Body::Batches(Box::new(batches)))
    }
}

pub fn open(part: &Part, request: &Request) -> Result<Opened> {
    let mut text = Text::open(part, request.memory)?;
    let layers = text.layers.join(", ");
    let asked = if request.lists_nodes { &Options::default() } else { request.options };
    let format = detect::format(&mut text, asked, request.lists_nodes)?;
    let has_columns = !matches!(
        format,
        Format::Mtx | Format::Metis | Format::Dimacs | Format::Pajek | Format::Gml
    );
    let mut opened = match format {
        Format::Parquet if layers.is_empty() && part.bytes.is_some() => {
            parquet::open(part, request)
        }
        Format::Parquet => Err(Error::input(format!(
            "{}: Parquet cannot be read from a pipe or an archive; save it as a file of its own",
            part.name()
        ))),
        _ if request.lists_nodes => node_list::open(text, request),
        Format::Mtx => matrix_market::open(text),
        Format::Metis => metis::open(text),
        Format::Dimacs => dimacs::open(text),
        Format::Konect => konect::open(text, request),
        Format::Pajek => Ok(pajek::open(text)),
        Format::Gml => Ok(gml::open(text)),
        _ => edge_list::open(text, request),
    }?;
    if !has_columns && asked.weights_column.is_some() {
        return Err(Error::input(format!(
            "{} is {}, and --weights needs an edge list",
            part.name(),
            opened.kind
        )));
    }
    if !has_columns && (asked.columns.is_some() || asked.header.is_some()) {
        let warning = "--columns and --header do not apply to this format, and are ignored";
        opened.findings.warnings.push(warning.to_owned());
    }
    opened.findings.name = part.name();
    if !layers.is_empty() {
        opened.findings.format += &format!(" ({layers})");
    }
    Ok(opened)
}

/// A number of nodes or edges that a file declares.
fn count(word: &str) -> Result<u64, String> {
    word.parse().map_err(|_| format!("{} stands where a count should", quote(word)))
}

/// Refuses more nodes than 32 bits can number.
fn check_node_count(nodes: u64) -> Result<u64, String> {
    if nodes > MOST_NODES {
        return Err(format!(
            "it declares {nodes} nodes, and fastfp can number at most {MOST_NODES}"
        ));
    }
    Ok(nodes)
}

/// Says how the two sides of a bipartite graph are told apart.
fn two_sides_warning(what: &str, [left, right]: [u64; 2]) -> String {
    format!(
        "{what}, so it is read as a bipartite graph: the first side is nodes 1 to {left}, \
         and 1 to {right} on the second side become nodes {} to {}",
        left + 1,
        left + right
    )
}
