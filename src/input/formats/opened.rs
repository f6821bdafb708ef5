//! What every format is asked, and what it answers.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::input::Options;
use crate::input::batch::Batches;
use crate::input::notes::Findings;
use crate::input::rows::RowFormat;
use crate::input::table::columns::quote;
use crate::input::text::Text;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub options: &'a Options,
    pub memory: u64,
    /// Whether the part is the list of nodes, and not the graph.
    pub lists_nodes: bool,
    pub earlier_rows: Option<&'a RowFormat>,
}

impl Request<'_> {
    /// Whether the weights of a format that has one weight an edge, and no columns, are wanted.
    pub fn wants_own_weights(&self, text: &Text, format: &str) -> Result<bool> {
        match self.options.named_weights() {
            Some(name) if !["3", "weight", "value"].contains(&&*name.to_lowercase()) => {
                Err(Error::input(format!(
                    "{} is {format}, which has no column {}; --weights auto takes its weights",
                    text.name(),
                    quote(name)
                )))
            }
            _ => Ok(self.options.weights_column.is_some()),
        }
    }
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
    Rows(Box<Text>, Arc<RowFormat>),
    Batches(Box<dyn Batches>),
    Empty,
}

impl Opened {
    pub fn new(format: &str, body: Body) -> Self {
        let findings = Findings { format: format.to_owned(), ..Findings::default() };
        Self { body, kind: format.to_owned(), nodes: 0, findings }
    }

    pub fn rows(format: &str, text: Text, row_format: RowFormat) -> Self {
        Self::new(format, Body::Rows(Box::new(text), Arc::new(row_format)))
    }

    pub fn batches(format: &str, batches: impl Batches + 'static) -> Self {
        Self::new(format, Body::Batches(Box::new(batches)))
    }
}
