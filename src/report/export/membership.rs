//! Exports with one row a node.

use std::io;
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, DataType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;

use super::selection::Selection;
use super::spellings::Spellings;
use crate::error::{Error, Result};
use crate::graph::Node;
use crate::input::Id;
use crate::partition::{Output, Quoting};
use crate::store::Names;

/// With the column names that Gephi looks for in a node table.
pub fn csv(selection: &Selection, output: &mut Output) -> Result<()> {
    let mut names = Spellings::open(selection.source.store, Quoting::Csv)?;
    output.put(if names.has_labels() { b"Id,Label,community\n" } else { b"Id,community\n" })?;
    selection.begin("exporting CSV");
    for (node, &label) in (0..).zip(selection.source.labels) {
        selection.reach(node)?;
        if selection.has(node) {
            output.put(names.next()?)?;
            output.put(b",")?;
            output.put_number(label, b'\n')?;
        } else {
            names.skip()?;
        }
    }
    Ok(())
}

pub fn parquet(selection: &Selection, output: &mut Output) -> Result<()> {
    let path = output.path().to_owned();
    write_parquet(selection, output).map_err(|failure| match failure {
        Failure::Ours(error) => error,
        Failure::Parquet(ParquetError::External(cause)) => Error::io(
            "write",
            &path,
            cause.downcast().map_or_else(io::Error::other, |cause| *cause),
        ),
        Failure::Parquet(cause) => Error::io("write", &path, io::Error::other(cause)),
    })
}

enum Failure {
    Ours(Error),
    Parquet(ParquetError),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Ours(error)
    }
}

impl From<ParquetError> for Failure {
    fn from(error: ParquetError) -> Self {
        Self::Parquet(error)
    }
}

fn write_parquet(selection: &Selection, output: &mut Output) -> Result<(), Failure> {
    const GROUP_NODES: u32 = 1 << 20;
    let (store, nodes) = (selection.source.store, selection.source.graph.nodes());
    let (mut ids, mut labels) = (store.ids()?, store.labels()?);
    let mut probe = store.ids()?;
    let mut numeric = true;
    for _ in 0..nodes {
        numeric = as_integer(probe.next_id()?).is_some();
        if !numeric {
            break;
        }
    }
    let schema = parse_message_type(&format!(
        "message membership {{ required {}; {} required int64 community; }}",
        if numeric { "int64 node" } else { "binary node (STRING)" },
        if labels.is_some() { "required binary label (STRING);" } else { "" },
    ))?;
    // With no dictionary to wait for, each page leaves memory as soon as it is full.
    let properties = WriterProperties::builder()
        .set_dictionary_enabled(false)
        .set_compression(Compression::SNAPPY);
    let mut file =
        SerializedFileWriter::new(output, Arc::new(schema), Arc::new(properties.build()))?;
    selection.begin("exporting Parquet");
    for first in (0..nodes).step_by(GROUP_NODES as usize) {
        selection.reach(first)?;
        let nodes = first..nodes.min(first.saturating_add(GROUP_NODES));
        let mut group = Group { writer: file.next_row_group()?, selection, nodes };
        if numeric {
            group
                .column::<Int64Type>(|_| Ok((as_integer(ids.next_id()?).unwrap_or_default(), 8)))?;
        } else {
            group.text_column(&mut ids)?;
        }
        labels.as_mut().map_or(Ok(()), |labels| group.text_column(labels))?;
        group.column::<Int64Type>(|node| Ok((selection.source.labels[node as usize].into(), 8)))?;
        group.writer.close()?;
    }
    file.close()?;
    Ok(())
}

/// An id that a signed 64-bit column gives back with the same spelling.
fn as_integer(id: Id) -> Option<i64> {
    match id {
        Id::Number(number) => number.try_into().ok(),
        Id::Text(text) => {
            text.parse().ok().filter(|&n| itoa::Buffer::new().format::<i64>(n) == text)
        }
    }
}

struct Group<'a, 'o> {
    writer: SerializedRowGroupWriter<'a, &'o mut Output>,
    selection: &'a Selection<'a>,
    nodes: std::ops::Range<Node>,
}

impl Group<'_, '_> {
    /// `next` gives each node's value and the bytes that it takes.
    fn column<T: DataType>(
        &mut self,
        mut next: impl FnMut(Node) -> Result<(T::T, usize)>,
    ) -> Result<(), Failure> {
        const BATCH_BYTES: usize = 256 << 10;
        let mut column = self.writer.next_column()?.expect("the schema has this column");
        let (mut batch, mut batch_bytes) = (Vec::new(), 0);
        for node in self.nodes.clone() {
            let (value, bytes) = next(node)?;
            if self.selection.has(node) {
                batch.push(value);
                batch_bytes += bytes;
            }
            if batch_bytes >= BATCH_BYTES || node + 1 == self.nodes.end {
                column.typed::<T>().write_batch(&batch, None, None)?;
                batch.clear();
                batch_bytes = 0;
            }
        }
        Ok(column.close()?)
    }

    fn text_column(&mut self, names: &mut Names) -> Result<(), Failure> {
        self.column::<ByteArrayType>(|_| {
            names
                .next_name()
                .map(|name| (ByteArray::from(name), size_of::<ByteArray>() + name.len()))
        })
    }
}
