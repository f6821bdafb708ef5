//! What the user can say about the input. Whatever is left unsaid is detected.

use std::path::PathBuf;

use serde::Serialize;

use super::fields::Delimiter;

/// In place of a column of weights: the one that the format, the names or the values point to.
pub const AUTO: &str = "auto";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub format: Option<Format>,
    /// The columns of an edge's two ends, each by name or by number from 1.
    pub columns: Option<[String; 2]>,
    pub header: Option<bool>,
    /// A list of nodes to add, whether or not an edge touches them.
    pub nodes_file: Option<PathBuf>,
    /// What to deliver through `Sink::weighted_edge`: a column by name or by number from 1, an
    /// attribute by name, or [`AUTO`].
    pub weights_column: Option<String>,
}

impl Options {
    /// The column of weights, unless there is none or the choice is left to the reader.
    pub(super) fn named_weights(&self) -> Option<&str> {
        self.weights_column.as_deref().filter(|name| !name.eq_ignore_ascii_case(AUTO))
    }
}

/// The format of a graph file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    /// An edge list, whose separator is detected
    Edges,
    /// An edge list separated by commas
    Csv,
    /// An edge list separated by tabs
    Tsv,
    /// An edge list separated by runs of spaces or tabs
    Spaces,
    /// An edge list separated by semicolons
    Semicolons,
    /// An edge list separated by vertical bars
    Bars,
    /// An edge list separated by arrows
    Arrows,
    /// An edge list separated by colons
    Colons,
    /// Adjacency lists
    Adjlist,
    /// Cytoscape's simple interaction format
    Sif,
    /// Matrix Market
    Mtx,
    /// METIS adjacency lists
    Metis,
    /// DIMACS or PACE
    Dimacs,
    /// KONECT
    Konect,
    /// Pajek
    Pajek,
    /// Graph Modelling Language
    Gml,
    /// GraphML
    Graphml,
    /// An edge table in Parquet
    Parquet,
}

impl Format {
    pub(super) fn delimiter(self) -> Option<Delimiter> {
        match self {
            Self::Csv => Some(Delimiter::Comma),
            Self::Tsv => Some(Delimiter::Tab),
            Self::Spaces => Some(Delimiter::Spaces),
            Self::Semicolons => Some(Delimiter::Semicolon),
            Self::Bars => Some(Delimiter::Bar),
            Self::Arrows => Some(Delimiter::Arrows),
            Self::Colons => Some(Delimiter::Colons),
            _ => None,
        }
    }
}
