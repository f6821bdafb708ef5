//! What the user can say about the input. Whatever is left unsaid is detected.

use std::path::PathBuf;

use clap::ValueEnum;
use serde::Serialize;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub format: Option<Format>,
    /// The columns of an edge's two ends, each by name or by number from 1.
    pub columns: Option<[String; 2]>,
    pub header: Option<bool>,
    /// A list of nodes to add, whether or not an edge touches them.
    pub nodes_file: Option<PathBuf>,
    /// The column to deliver through `Sink::weighted_edge`, by name or by number from 1.
    pub weights_column: Option<String>,
}

/// The format of a graph file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ValueEnum)]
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
    /// Matrix Market
    Mtx,
    /// METIS adjacency lists
    Metis,
    /// DIMACS or PACE
    #[value(alias = "pace")]
    Dimacs,
    /// KONECT
    Konect,
    /// Pajek
    Pajek,
    /// Graph Modelling Language
    Gml,
    /// An edge table in Parquet
    Parquet,
}
