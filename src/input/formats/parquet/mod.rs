//! Parquet: a table of edges or nodes, read a few rows at a time from only the columns in use.

mod column;
mod pages;
mod quiet_panic;

use std::fmt::Display;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::sync::Arc;

use parquet::basic::{Compression, Type};
use parquet::errors::ParquetError;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};

use self::column::{Cell, Column};
use self::pages::Pages;
pub use self::quiet_panic::silence_caught_panics;
use crate::error::{Error, Result};
use crate::input::batch::{Batch, Batches};
use crate::input::bytes::compression::check_memory;
use crate::input::bytes::part::Part;
use crate::input::formats::node_list;
use crate::input::formats::opened::{Opened, Request};
use crate::input::table::{columns, weights};
use crate::input::{Options, Sink};

const ROWS_AT_ONCE: usize = 256;

/// What the columns that are read stand for.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    /// Two ends, and perhaps weights that are only checked.
    Edges,
    WeightedEdges,
    /// Ids, and perhaps labels.
    Nodes,
}

pub fn open(part: &Part, request: &Request) -> Result<Opened> {
    let mut file = part.open_file()?;
    let refuse = |cause: String| Error::input(format!("{}: {cause}", part.name()));
    // Parsed, a footer takes several times its size.
    let footer_bytes = 6 * footer_len(&mut file).unwrap_or(0);
    check_memory("its Parquet footer", footer_bytes, request.memory)
        .map_err(|cause| part.read_error(0, cause))?;
    let metadata = guarded(part, || ParquetMetaDataReader::new().parse_and_finish(&file))?;
    let schema = metadata.file_metadata().schema_descr();
    let names: Vec<_> = schema.columns().iter().map(|column| column.path().string()).collect();
    let is_quantity = |at: usize| {
        !columns::is_index(&names[at])
            && !matches!(schema.column(at).physical_type(), Type::BYTE_ARRAY | Type::INT96)
    };
    let (meaning, used) = if request.lists_nodes {
        let (id, label) = node_list::named_columns(&names).unwrap_or((0, None));
        (Meaning::Nodes, [id].into_iter().chain(label).collect())
    } else {
        edge_columns(&names, request.options, is_quantity).map_err(refuse)?
    };
    let is_flat = |column: usize| {
        schema.columns().get(column).is_some_and(|column| column.max_rep_level() == 0)
    };
    if let Some(&column) = used.iter().find(|&&column| !is_flat(column)) {
        let column = columns::title(&names, column);
        return Err(refuse(format!(
            "column {column} does not hold one value a row; --columns picks others"
        )));
    }
    let chunks = metadata
        .row_groups()
        .iter()
        .flat_map(|group| used.iter().filter_map(|&column| group.columns().get(column)));
    if chunks
        .map(|chunk| chunk.compression())
        .any(|codec| matches!(codec, Compression::BROTLI(_) | Compression::LZO))
    {
        return Err(refuse(
            "it is compressed with Brotli or LZO; save it with Snappy, zstd, gzip or LZ4"
                .to_owned(),
        ));
    }
    let title = |at: usize| columns::title(&names, used[at]);
    let (format, ids) = match meaning {
        Meaning::Nodes => (format!("Parquet, nodes in column {}", title(0)), &used[..]),
        Meaning::Edges => {
            (format!("Parquet, ids in columns {} and {}", title(0), title(1)), &used[..2])
        }
        Meaning::WeightedEdges => {
            (format!("Parquet, ids in columns {} and {}", title(0), title(1)), &used[..])
        }
    };
    let notice = weights::ignored(&names, names.len(), ids, used.get(ids.len()).copied());
    let is_guess = request.options.columns.is_none() && !request.lists_nodes;
    let warning = (used.first_chunk().copied())
        .filter(|&ends| is_guess && columns::leaves_a_choice(&names, ends))
        .map(|ends| columns::doubt(&names, ends, columns::NO_KNOWN_PAIR));
    let pages = Arc::new(Pages::new(part, file, used.len(), footer_bytes, request.memory));
    let table = Table {
        part: part.clone(),
        metadata,
        pages,
        meaning,
        used,
        columns: Vec::new(),
        next_group: 0,
        row: 0,
    };
    let mut opened = Opened::batches(&format, table);
    opened.findings.in_rows = true;
    opened.findings.notices.extend(notice);
    opened.findings.warnings.extend(warning);
    Ok(opened)
}

/// The length that the file's last bytes give, if it is possible.
fn footer_len(file: &mut File) -> Option<u64> {
    let mut len = [0; 4];
    let before = file.seek(SeekFrom::End(-8)).ok()?;
    file.read_exact(&mut len).ok()?;
    Some(u32::from_le_bytes(len).into()).filter(|&len| len <= before)
}

fn edge_columns(
    names: &[String],
    options: &Options,
    is_quantity: impl Fn(usize) -> bool,
) -> Result<(Meaning, Vec<usize>), String> {
    let ends = match &options.columns {
        Some(wanted) => columns::choose_ends(names, names.len(), wanted)?,
        None => {
            columns::check_one_pair(names)?;
            columns::default_ends(names)
                .ok_or("it has no two columns of ids; --columns names them")?
        }
    };
    let (meaning, weights) = match &options.weights_column {
        Some(_) => (
            Meaning::WeightedEdges,
            Some(match options.named_weights() {
                Some(wanted) => weights::named(names, names.len(), ends, wanted)?,
                None => weights::auto(names, names.len(), ends, is_quantity)?,
            }),
        ),
        None => (
            Meaning::Edges,
            names.iter().position(|name| columns::is_weight(name) && !name.contains('.')),
        ),
    };
    Ok((meaning, ends.into_iter().chain(weights).collect()))
}

/// Runs the `parquet` crate, which meets some kinds of damage with a panic.
fn guarded<T>(part: &Part, work: impl FnOnce() -> Result<T, ParquetError>) -> Result<T> {
    let unreadable = |cause: &dyn Display| {
        Error::input(format!(
            "{} cannot be read as Parquet ({cause}); is it cut off or damaged?",
            part.name()
        ))
    };
    match quiet_panic::catch(work) {
        Some(Ok(value)) => Ok(value),
        Some(Err(ParquetError::External(cause))) => Err(match cause.downcast::<Error>() {
            Ok(ours) => *ours,
            Err(other) => unreadable(&other),
        }),
        Some(Err(cause)) => Err(unreadable(&cause)),
        None => Err(unreadable(&"a page makes no sense")),
    }
}

struct Table {
    part: Part,
    metadata: ParquetMetaData,
    pages: Arc<Pages>,
    meaning: Meaning,
    used: Vec<usize>,
    /// Those of the current row group.
    columns: Vec<Column>,
    next_group: usize,
    row: u64,
}

impl Table {
    /// The next rows, column by column, or `None` at the end.
    fn read(&mut self) -> Result<Option<Vec<Vec<Cell>>>, ParquetError> {
        loop {
            let cells = self.columns.iter_mut().map(|column| column.read(ROWS_AT_ONCE));
            let cells = cells.collect::<Result<Vec<_>, _>>()?;
            if cells.iter().any(|column| column.len() != cells[0].len()) {
                return Err(ParquetError::General("its columns differ in length".to_owned()));
            }
            if cells.first().is_some_and(|column| !column.is_empty()) {
                return Ok(Some(cells));
            }
            self.columns.clear();
            let Some(group) = self.metadata.row_groups().get(self.next_group) else {
                return Ok(None);
            };
            for &column in &self.used {
                self.columns.push(Column::open(&self.pages, group, column)?);
            }
            self.next_group += 1;
        }
    }

    fn deliver(&self, cells: [&Cell; 3], batch: &mut Batch) -> Result<(), &'static str> {
        let [first, second, third] = cells;
        match (self.meaning, first.id(), second.id()) {
            (_, None, None) => {}
            (Meaning::Nodes, Some(id), label) => {
                batch.node(id, label.map(|label| label.to_string()).as_deref())
            }
            (Meaning::Nodes, None, _) => return Err("it has a label but no id"),
            (Meaning::WeightedEdges, Some(from), Some(to)) => {
                let weight =
                    third.value().ok_or("its weight is null, not a number, or not finite")?;
                batch.weighted_edge(from, to, weight);
            }
            (Meaning::Edges, Some(from), Some(to)) => {
                batch.counts.note_weight(third.value().unwrap_or(1.0), self.row);
                batch.edge(from, to);
            }
            _ => {
                return Err("it has one id and a null or empty cell where an edge needs two ids; \
                     nodes without edges go in a file for --nodes");
            }
        }
        Ok(())
    }
}

impl Batches for Table {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        let part = self.part.clone();
        while !batch.is_full() {
            let Some(columns) = guarded(&part, || self.read())? else { return Ok(false) };
            for at in 0..columns[0].len() {
                self.row += 1;
                let cells = [0, 1, 2]
                    .map(|column| columns.get(column).map_or(&Cell::Null, |cells| &cells[at]));
                let refuse =
                    |cause| Error::input(format!("{}, row {}: {cause}", part.name(), self.row));
                self.deliver(cells, batch).map_err(refuse)?;
            }
        }
        Ok(true)
    }
}
