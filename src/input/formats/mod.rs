//! One file a format, and the choice between them.

mod declared;
mod detect;
mod dimacs;
mod edge_list;
mod entities;
mod gml;
mod graphml;
mod head;
mod konect;
mod matrix_market;
mod metis;
mod metis_guess;
mod node_list;
mod opened;
mod pajek;
mod parquet;
mod row_plan;
mod tokenizer;
mod xml_source;

pub use opened::{Body, Opened, Request, Standing};
pub use parquet::{Cell, Table as ParquetTable, silence_caught_panics};

use super::bytes::part::Part;
use super::text::Text;
use super::{Format, Options};
use crate::error::{Error, Result};

pub fn open(part: &Part, request: &Request) -> Result<Opened> {
    let mut text = Text::open(part, request.memory)?;
    let layers = text.layers.join(", ");
    let asked = if request.lists_nodes { &Options::default() } else { request.options };
    let format = detect::format(&mut text, asked, request.lists_nodes)?;
    let has_columns = !matches!(
        format,
        Format::Mtx
            | Format::Metis
            | Format::Dimacs
            | Format::Pajek
            | Format::Gml
            | Format::Graphml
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
        Format::Mtx => matrix_market::open(text, request),
        Format::Metis => metis::open(text, request),
        Format::Dimacs => dimacs::open(text, request),
        Format::Konect => konect::open(text, request),
        Format::Pajek => pajek::open(text, request),
        Format::Gml => Ok(gml::open(text, request)),
        Format::Graphml => graphml::open(text, request),
        _ => edge_list::open(text, request),
    }?;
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
