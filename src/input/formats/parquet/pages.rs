//! Parquet's pages within a memory allowance. The `parquet` crate allocates whatever a page's
//! header claims, so the claims are checked first.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use bytes::Bytes;
use parquet::basic::Type;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::data_type::{ByteArray, Int96};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length, SerializedPageReader};

use crate::input::bytes::compression::check_memory;
use crate::input::bytes::part::Part;

/// The file as the page reader sees it. It refuses a page that is too large before it is loaded.
pub struct Pages {
    part: Part,
    file: File,
    columns: u64,
    footer_bytes: u64,
    memory: u64,
}

impl Pages {
    pub fn new(part: &Part, file: File, columns: usize, footer_bytes: u64, memory: u64) -> Self {
        Self { part: part.clone(), file, columns: columns as u64, footer_bytes, memory }
    }

    fn check_memory(&self, what: &str, bytes: u64) -> Result<()> {
        check_memory(what, self.footer_bytes + bytes, self.memory)
            .map_err(|cause| ParquetError::External(Box::new(self.part.read_error(0, cause))))
    }
}

impl Length for Pages {
    fn len(&self) -> u64 {
        self.file.len()
    }
}

impl ChunkReader for Pages {
    type T = BufReader<File>;

    /// The page reader calls this at each page's header.
    fn get_read(&self, start: u64) -> Result<Self::T> {
        let mut reader = self.file.get_read(start)?;
        let page = page_bytes(reader.fill_buf()?)
            .ok_or_else(|| ParquetError::General("a page has no header".to_owned()))?;
        // Each column holds a dictionary and a page, and one more page is being decompressed.
        self.check_memory("its Parquet page size", (2 * self.columns + 2) * page)?;
        Ok(reader)
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        if start.saturating_add(length as u64) > self.part.bytes.unwrap_or(0) {
            return Err(ParquetError::EOF("a page lies beyond the end".to_owned()));
        }
        self.part.bytes_read.fetch_add(length as u64, Relaxed);
        self.file.get_bytes(start, length)
    }
}

/// The uncompressed size: the second field of a page header, in Thrift's compact encoding.
fn page_bytes(header: &[u8]) -> Option<u64> {
    const NEXT_FIELD_I32: u8 = 0x15;
    let [NEXT_FIELD_I32, ..0x80, NEXT_FIELD_I32, varint @ ..] = header else { return None };
    let len = 1 + varint.iter().take(5).position(|byte| byte & 0x80 == 0)?;
    let zigzag = varint[..len].iter().rfold(0, |value, byte| value << 7 | u64::from(byte & 0x7f));
    Some(zigzag / 2)
}

/// One column's pages. It refuses a dictionary that is too large before it is decoded.
pub struct ColumnPages {
    reader: SerializedPageReader<Pages>,
    pages: Arc<Pages>,
    decoded_value_bytes: usize,
}

impl ColumnPages {
    pub fn open(pages: &Arc<Pages>, chunk: &ColumnChunkMetaData, rows: usize) -> Result<Self> {
        let decoded_value_bytes = match chunk.column_type() {
            Type::BOOLEAN | Type::INT32 | Type::FLOAT => size_of::<i32>(),
            Type::INT64 | Type::DOUBLE => size_of::<i64>(),
            Type::INT96 => size_of::<Int96>(),
            Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY => size_of::<ByteArray>(),
        };
        let reader = SerializedPageReader::new(pages.clone(), chunk, rows, None)?;
        Ok(Self { reader, pages: pages.clone(), decoded_value_bytes })
    }
}

impl PageReader for ColumnPages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let page = self.reader.get_next_page()?;
        if let Some(Page::DictionaryPage { buf, num_values, .. }) = &page {
            let (values, stored) = (u64::from(*num_values), buf.len() as u64);
            if values > 8 * stored {
                return Err(ParquetError::General("a dictionary is short of values".to_owned()));
            }
            let each = stored + values * self.decoded_value_bytes as u64;
            self.pages.check_memory("its Parquet dictionary", self.pages.columns * each)?;
        }
        Ok(page)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.reader.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.reader.skip_next_page()
    }
}

impl Iterator for ColumnPages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
