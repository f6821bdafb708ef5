//! One column of a Parquet row group, as ids or numbers.

use std::fmt::{self, Display};
use std::sync::Arc;

use parquet::basic::{ConvertedType, LogicalType, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::RowGroupMetaData;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use super::pages::{ColumnPages, Pages};
use crate::input::Id;
use crate::input::id::decimal;
use crate::input::table::values::Kind;

/// A dictionary can repeat one value in every row of a batch, so values must stay short.
const LONGEST_VALUE: usize = 16 << 10;

pub enum Cell {
    Null,
    Number(u64),
    Text(String),
}

impl Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id().map_or(Ok(()), |id| id.fmt(f))
    }
}

/// What a column holds, where its type says more than its values as text would.
pub fn declared_kind(column: &ColumnDescriptor) -> Option<Kind> {
    use ConvertedType::{
        DATE, INTERVAL, TIME_MICROS, TIME_MILLIS, TIMESTAMP_MICROS, TIMESTAMP_MILLIS,
    };
    match (column.logical_type_ref(), column.converted_type(), column.physical_type()) {
        (Some(LogicalType::Date | LogicalType::Time(_) | LogicalType::Timestamp(_)), ..)
        | (
            _,
            DATE | TIME_MILLIS | TIME_MICROS | TIMESTAMP_MILLIS | TIMESTAMP_MICROS | INTERVAL,
            _,
        )
        | (.., Type::INT96) => Some(Kind::Time),
        (Some(LogicalType::Float16), ..) => Some(Kind::Fraction),
        (.., Type::BOOLEAN) => Some(Kind::Flag),
        _ => None,
    }
}

/// The size from which a column of floating point no longer tells whole numbers apart.
pub fn exact_up_to(column: &ColumnDescriptor) -> Option<f64> {
    let digits = match column.physical_type() {
        Type::DOUBLE => f64::MANTISSA_DIGITS,
        Type::FLOAT => f32::MANTISSA_DIGITS,
        _ if is_half(column) => 11,
        _ => return None,
    };
    Some(f64::from(digits).exp2())
}

fn is_half(column: &ColumnDescriptor) -> bool {
    matches!(column.logical_type_ref(), Some(LogicalType::Float16))
}

/// The value of 16 bits of floating point.
fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (bits >> 10 & 0x1f, f64::from(bits & 0x3ff) / 1024.0);
    let size = match exponent {
        0 => fraction * (-14f64).exp2(),
        0x1f => {
            if fraction == 0.0 {
                f64::INFINITY
            } else {
                f64::NAN
            }
        }
        _ => (1.0 + fraction) * (f64::from(exponent) - 15.0).exp2(),
    };
    if bits >> 15 == 0 { size } else { -size }
}

impl Cell {
    pub fn id(&self) -> Option<Id<'_>> {
        match self {
            Self::Null => None,
            Self::Number(number) => Some(Id::Number(*number)),
            Self::Text(text) => (!text.is_empty()).then(|| Id::new(text)),
        }
    }

    pub fn value(&self) -> Option<f64> {
        match self {
            Self::Null => None,
            Self::Number(number) => Some(*number as f64),
            Self::Text(text) => decimal(text),
        }
    }

    /// An integer with its last `scale` digits after the point.
    fn integer(value: i128, scale: i32) -> Self {
        match (u64::try_from(value), scale.clamp(0, 38) as usize) {
            (Ok(number), 0) => Self::Number(number),
            (_, 0) => Self::Text(value.to_string()),
            (_, scale) => {
                let digits = format!("{:0width$}", value.unsigned_abs(), width = scale + 1);
                let (whole, fraction) = digits.split_at(digits.len() - scale);
                Self::Text(format!("{}{whole}.{fraction}", if value < 0 { "-" } else { "" }))
            }
        }
    }

    /// pandas turns a column of integers into floats once it has a gap, and the gap into NaN.
    fn float(value: f64) -> Self {
        match value as u64 {
            _ if value.is_nan() => Self::Null,
            whole if whole as f64 == value && whole < u64::MAX => Self::Number(whole),
            _ => Self::Text(value.to_string()),
        }
    }

    /// Some writers do not mark their strings as such, so only values of a fixed length are never text.
    fn bytes(bytes: &[u8], decimal_scale: Option<i32>, may_be_text: bool) -> Result<Self> {
        Ok(match (bytes, decimal_scale, str::from_utf8(bytes)) {
            _ if bytes.len() > LONGEST_VALUE => {
                return Err(ParquetError::General(
                    "a value is over 16 KiB, too long for an id".into(),
                ));
            }
            ([first, rest @ ..], Some(scale), _) if rest.len() < 16 => {
                let signed = i128::from(first.cast_signed());
                Self::integer(
                    rest.iter().fold(signed, |value, &byte| value << 8 | i128::from(byte)),
                    scale,
                )
            }
            (_, None, Ok(text)) if may_be_text && !text.contains('\0') => {
                Self::Text(text.to_owned())
            }
            _ => Self::Text(bytes.iter().map(|byte| format!("{byte:02x}")).collect()),
        })
    }
}

pub struct Column {
    reader: ColumnReader,
    descriptor: ColumnDescPtr,
}

impl Column {
    pub fn open(pages: &Arc<Pages>, group: &RowGroupMetaData, column: usize) -> Result<Self> {
        let (chunk, rows) = (group.column(column), group.num_rows().try_into()?);
        let pages = ColumnPages::open(pages, chunk, rows)?;
        let descriptor = chunk.column_descr_ptr();
        Ok(Self { reader: get_column_reader(descriptor.clone(), Box::new(pages)), descriptor })
    }

    /// Up to `rows` cells; none at the end of the row group.
    pub fn read(&mut self, rows: usize) -> Result<Vec<Cell>> {
        use ConvertedType::{DECIMAL, UINT_32, UINT_64};
        let (kind, present) = (self.descriptor.converted_type(), self.descriptor.max_def_level());
        let decimal_scale = (kind == DECIMAL).then(|| self.descriptor.type_scale());
        let integer = |value: i128| Ok(Cell::integer(value, decimal_scale.unwrap_or(0)));
        let is_half = is_half(&self.descriptor);
        match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => {
                cells(reader, rows, present, |value| integer(value.into()))
            }
            ColumnReader::Int32ColumnReader(reader) => cells(reader, rows, present, |value| {
                integer(if kind == UINT_32 { value.cast_unsigned().into() } else { value.into() })
            }),
            ColumnReader::Int64ColumnReader(reader) => cells(reader, rows, present, |value| {
                integer(if kind == UINT_64 { value.cast_unsigned().into() } else { value.into() })
            }),
            ColumnReader::Int96ColumnReader(reader) => {
                cells(reader, rows, present, |value| integer(value.to_nanos().into()))
            }
            ColumnReader::FloatColumnReader(reader) => {
                cells(reader, rows, present, |value| Ok(Cell::float(value.into())))
            }
            ColumnReader::DoubleColumnReader(reader) => {
                cells(reader, rows, present, |value| Ok(Cell::float(value)))
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                cells(reader, rows, present, |value| Cell::bytes(value.data(), decimal_scale, true))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                cells(reader, rows, present, |value| match *value.data() {
                    [low, high] if is_half => {
                        Ok(Cell::float(half(u16::from_le_bytes([low, high]))))
                    }
                    _ => Cell::bytes(value.data(), decimal_scale, false),
                })
            }
        }
    }
}

/// Reads values and puts the nulls back among them. A row has a value at the level `present`.
fn cells<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    present: i16,
    convert: impl Fn(T::T) -> Result<Cell>,
) -> Result<Vec<Cell>> {
    let (mut levels, mut values) = (Vec::with_capacity(rows), Vec::with_capacity(rows));
    let (rows, ..) = reader.read_records(rows, Some(&mut levels), None, &mut values)?;
    levels.resize(rows, present);
    let (mut values, mut cells) = (values.into_iter(), Vec::with_capacity(rows));
    for level in levels {
        let value = if level == present { values.next() } else { None };
        cells.push(value.map_or(Ok(Cell::Null), &convert)?);
    }
    Ok(cells)
}
