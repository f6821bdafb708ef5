//! The words that name the variants of an enum, for flags, job files and `--help`.
//!
//! The enums belong to the algorithms and readers, which know nothing of flags.

use crate::fastfp::{CommonNeighbours, Spill};
use crate::input::Format;
use crate::partition::FileLayout;

/// One of the few values that a setting can have.
#[derive(Clone, Copy)]
pub struct Word {
    pub name: &'static str,
    pub help: &'static str,
}

pub trait Choice: Copy + PartialEq + 'static {
    /// Each variant, with its word and help. A variant's further rows are aliases, without help.
    const WORDS: &[(Self, &str, &str)];

    fn word(self) -> &'static str {
        Self::WORDS.iter().find(|row| row.0 == self).expect("every variant has a word").1
    }

    fn from_word(word: &str) -> Option<Self> {
        Self::WORDS.iter().find(|row| row.1.eq_ignore_ascii_case(word)).map(|row| row.0)
    }

    /// Without the aliases.
    fn words() -> Vec<Word> {
        let listed = Self::WORDS.iter().filter(|row| row.0.word() == row.1);
        listed.map(|&(_, name, help)| Word { name, help }).collect()
    }
}

impl Choice for CommonNeighbours {
    const WORDS: &[(Self, &str, &str)] = &[
        (
            Self::Threshold,
            "threshold",
            "Those in the threshold graph, which gives the paper's figures",
        ),
        (
            Self::Input,
            "input",
            "Those in the input graph: tighter communities, usually with far fewer edits",
        ),
    ];
}

impl Choice for Spill {
    const WORDS: &[(Self, &str, &str)] = &[
        (Self::Pruned, "pruned", "Only what the peel can still use"),
        (Self::Full, "full", "All of it, and it is kept"),
    ];
}

impl Choice for Format {
    const WORDS: &[(Self, &str, &str)] = &[
        (Self::Edges, "edges", "An edge list, whose separator is detected"),
        (Self::Csv, "csv", "An edge list separated by commas"),
        (Self::Tsv, "tsv", "An edge list separated by tabs"),
        (Self::Spaces, "spaces", "An edge list separated by runs of spaces or tabs"),
        (Self::Semicolons, "semicolons", "An edge list separated by semicolons"),
        (Self::Bars, "bars", "An edge list separated by vertical bars"),
        (Self::Arrows, "arrows", "An edge list separated by -> or --"),
        (Self::Colons, "colons", "An edge list separated by : or ::"),
        (Self::Adjlist, "adjlist", "A node and its neighbours on each line"),
        (Self::Sif, "sif", "Cytoscape's SIF: a node, a relation and the neighbours on each line"),
        (Self::Mtx, "mtx", "Matrix Market"),
        (Self::Metis, "metis", "METIS adjacency lists"),
        (Self::Dimacs, "dimacs", "DIMACS or PACE"),
        (Self::Dimacs, "pace", ""),
        (Self::Konect, "konect", "KONECT"),
        (Self::Pajek, "pajek", "Pajek"),
        (Self::Gml, "gml", "Graph Modelling Language"),
        (Self::Graphml, "graphml", "GraphML"),
        (Self::Parquet, "parquet", "An edge table in Parquet"),
    ];
}

impl Choice for FileLayout {
    const WORDS: &[(Self, &str, &str)] = &[
        (Self::Table, "table", "A node and its community on each row"),
        (Self::Lines, "lines", "One community's members on each line"),
    ];
}
