//! `fastfp inspect`

use std::path::PathBuf;

use super::flags::Flags;
use super::print;
use crate::error::Result;
use crate::input::Preview;
use crate::pipeline::{self, group};
use crate::report::labelled_lines;

/// Show how a graph file would be read, from its start alone
///
/// It gives the reading, the first few edges as they are understood, and the other columns. It
/// takes a moment at any size, and writes nothing.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fastfp inspect edges.csv.gz
  fastfp inspect contacts.dat --columns 2,3 --weights 4
  fastfp inspect night.toml")]
pub struct Inspect {
    /// Graph files, a folder or archive of parts, `-` for standard input, or a JOB.toml
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags<{ group::READING | group::RESOURCES }>,
}

impl Inspect {
    pub fn execute(self) -> Result<()> {
        print(text(&pipeline::preview(&self.flags.job_settings(&self.inputs)?)?))
    }
}

fn text(preview: &Preview) -> String {
    let Preview { notes, edges, nodes, other_columns, .. } = preview;
    let edges = edges.iter().map(|([from, to], weight)| match weight {
        Some(weight) => format!("{} - {}, weight {weight}", shown(from), shown(to)),
        None => format!("{} - {}", shown(from), shown(to)),
    });
    let nodes = nodes.iter().map(|(id, label)| match label {
        Some(label) => format!("{}, labelled {}", shown(id), shown(label)),
        None => shown(id),
    });
    let columns =
        other_columns.iter().map(|(title, value)| format!("{title}, which starts with {value}"));
    let sections: [(&str, Vec<String>); 6] = [
        ("reading", vec![notes.understood.clone()]),
        ("first edges", edges.collect()),
        ("first nodes", nodes.collect()),
        ("other columns", columns.collect()),
        ("notices", notes.notices.clone()),
        ("warnings", [&notes.warnings[..], &notes.if_keyed].concat()),
    ];
    let lines = sections.into_iter().flat_map(|(label, lines)| {
        lines
            .into_iter()
            .enumerate()
            .map(move |(at, line)| (if at == 0 { label } else { "" }, line))
    });
    labelled_lines(&lines.collect::<Vec<_>>())
}

/// In quotes, so that spaces show and no control character reaches the terminal.
fn shown(id: &str) -> String {
    const MOST_LETTERS: usize = 100;
    let start: String = id.chars().take(MOST_LETTERS).collect();
    format!("{start:?}{}", if start.len() < id.len() { "..." } else { "" })
}
