//! One file a format, and the choice between them.

mod edge_list;

use std::sync::Arc;

use super::Options;
use super::batch::Batches;
use super::files::Part;
use super::notes::Findings;
use super::rows::Layout;
use super::text::Text;
use crate::error::Result;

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
}

pub fn open(part: &Part, request: &Request) -> Result<Opened> {
    let text = Text::open(part, request.memory)?;
    let layers = text.layers.join(", ");
    let mut opened = edge_list::open(text, request)?;
    opened.findings.name = part.name();
    if !layers.is_empty() {
        opened.findings.format += &format!(" ({layers})");
    }
    Ok(opened)
}
