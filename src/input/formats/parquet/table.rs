//! A Parquet file as columns with names, read a few rows at a time from only the columns in use.

use std::fmt::Display;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use parquet::schema::types::ColumnDescriptor;

use super::column::{Cell, Column};
use super::pages::Pages;
use super::quiet_panic;
use crate::error::{Error, Result};
use crate::input::bytes::compression::check_memory;
use crate::input::bytes::part::Part;
use crate::input::table::names::title;

const ROWS_AT_ONCE: usize = 256;

pub struct Table {
    part: Part,
    metadata: ParquetMetaData,
    pub names: Vec<String>,
    footer_bytes: u64,
    memory: u64,
    used: Vec<usize>,
    pages: Option<Arc<Pages>>,
    /// Those of the current row group.
    columns: Vec<Column>,
    next_group: usize,
}

impl Table {
    pub fn open(part: &Part, memory: u64) -> Result<Self> {
        let mut file = part.open_file()?;
        // Parsed, a footer takes several times its size.
        let footer_bytes = 6 * footer_len(&mut file).unwrap_or(0);
        check_memory("its Parquet footer", footer_bytes, memory)
            .map_err(|cause| part.read_error(0, cause))?;
        let metadata = guarded(part, || ParquetMetaDataReader::new().parse_and_finish(&file))?;
        let columns = metadata.file_metadata().schema_descr().columns().iter();
        let names = columns.map(|column| column.path().string()).collect();
        let (part, used, columns) = (part.clone(), Vec::new(), Vec::new());
        Ok(Self {
            part,
            metadata,
            names,
            footer_bytes,
            memory,
            used,
            pages: None,
            columns,
            next_group: 0,
        })
    }

    pub fn name(&self) -> String {
        self.part.name()
    }

    pub fn descriptor(&self, column: usize) -> &ColumnDescriptor {
        &self.metadata.file_metadata().schema_descr().columns()[column]
    }

    /// Starts from the first row, with these columns.
    pub fn select(&mut self, used: Vec<usize>) -> Result<()> {
        let refuse = |cause: &str| Err(Error::input(format!("{}: {cause}", self.name())));
        if let Some(&column) = used.iter().find(|&&at| self.descriptor(at).max_rep_level() > 0) {
            let column = title(&self.names, column);
            return refuse(&format!(
                "column {column} does not hold one value a row; --columns picks others"
            ));
        }
        let groups = self.metadata.row_groups().iter();
        let mut chunks =
            groups.flat_map(|group| used.iter().filter_map(|&at| group.columns().get(at)));
        if chunks
            .any(|chunk| matches!(chunk.compression(), Compression::BROTLI(_) | Compression::LZO))
        {
            return refuse(
                "it is compressed with Brotli or LZO; save it with Snappy, zstd, gzip or LZ4",
            );
        }
        let file = self.part.open_file()?;
        let pages = Pages::new(&self.part, file, used.len(), self.footer_bytes, self.memory);
        (self.used, self.pages) = (used, Some(Arc::new(pages)));
        (self.columns, self.next_group) = (Vec::new(), 0);
        Ok(())
    }

    /// The first values of one column, as text.
    pub fn sample(&mut self, column: usize, rows: usize) -> Result<Vec<String>> {
        const LONGEST_VALUE: usize = 200;
        self.select(vec![column])?;
        let mut values = Vec::new();
        while values.len() < rows
            && let Some(cells) = self.read()?
        {
            values.extend(
                cells[0].iter().map(|cell| cell.to_string().chars().take(LONGEST_VALUE).collect()),
            );
        }
        values.truncate(rows);
        Ok(values)
    }

    /// The next rows of the selected columns, column by column, or `None` at the end.
    pub fn read(&mut self) -> Result<Option<Vec<Vec<Cell>>>> {
        let Self { part, metadata, used, pages, columns, next_group, .. } = self;
        let pages = pages.as_ref().expect("columns were selected");
        guarded(part, || {
            loop {
                let cells = columns.iter_mut().map(|column| column.read(ROWS_AT_ONCE));
                let cells = cells.collect::<Result<Vec<_>, _>>()?;
                if cells.iter().any(|column| column.len() != cells[0].len()) {
                    return Err(ParquetError::General("its columns differ in length".to_owned()));
                }
                if cells.first().is_some_and(|column| !column.is_empty()) {
                    return Ok(Some(cells));
                }
                columns.clear();
                let Some(group) = metadata.row_groups().get(*next_group) else { return Ok(None) };
                for &column in &*used {
                    columns.push(Column::open(pages, group, column)?);
                }
                *next_group += 1;
            }
        })
    }
}

/// The length that the file's last bytes give, if it is possible.
fn footer_len(file: &mut File) -> Option<u64> {
    let mut len = [0; 4];
    let before = file.seek(SeekFrom::End(-8)).ok()?;
    file.read_exact(&mut len).ok()?;
    Some(u32::from_le_bytes(len).into()).filter(|&len| len <= before)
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
