//! Tables that are not graphs, such as partitions: text, or Parquet.

use std::path::Path;

use super::bytes::part::Part;
use super::formats::{Cell, ParquetTable};
use super::table::sample::MOST_ROWS;
use super::text::{Text, is_parquet};
use crate::error::Result;

pub enum OtherTable {
    Text(Box<Text>),
    Parquet(Box<ParquetRows>),
}

/// Opens one file. `memory` bounds a decompressor's window, or Parquet's pages.
pub fn open_table(path: &Path, memory: u64) -> Result<OtherTable> {
    let part = Part::single(path, memory)?;
    let mut text = Text::open(&part, memory)?;
    if text.layers.is_empty() && part.bytes.is_some() && is_parquet(text.peek(8)?) {
        return Ok(OtherTable::Parquet(Box::new(ParquetRows(ParquetTable::open(&part, memory)?))));
    }
    Ok(OtherTable::Text(Box::new(text.checked()?)))
}

/// A Parquet file's values, as text. A null is empty.
pub struct ParquetRows(ParquetTable);

impl ParquetRows {
    pub fn name(&self) -> String {
        self.0.name()
    }

    pub fn width(&self) -> usize {
        self.0.names.len()
    }

    /// The names of the columns, and then the first rows.
    pub fn peek_rows(&mut self) -> Result<Vec<Vec<String>>> {
        if self.0.names.is_empty() {
            return Ok(Vec::new());
        }
        let mut rows = vec![self.0.names.clone()];
        for column in 0..self.0.names.len() {
            let is_flat = self.0.descriptor(column).max_rep_level() == 0;
            let values = if is_flat { self.0.sample(column, MOST_ROWS)? } else { Vec::new() };
            rows.resize(rows.len().max(1 + values.len()), vec![String::new(); self.0.names.len()]);
            rows[1..].iter_mut().zip(values).for_each(|(row, value)| row[column] = value);
        }
        Ok(rows)
    }

    /// Calls `visit` with each row's number and its values in `columns`.
    pub fn for_each(
        &mut self,
        columns: &[usize],
        mut visit: impl FnMut(u64, &[String]) -> Result<()>,
    ) -> Result<()> {
        self.0.select(columns.to_vec())?;
        let (mut row, mut values) = (0, Vec::new());
        while let Some(cells) = self.0.read()? {
            for at in 0..cells[0].len() {
                row += 1;
                values.clear();
                values.extend(cells.iter().map(|column| Cell::to_string(&column[at])));
                visit(row, &values)?;
            }
        }
        Ok(())
    }
}
