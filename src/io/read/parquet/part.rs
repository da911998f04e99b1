//! The flat columns of one Parquet file.

use ::parquet::basic::{ConvertedType, LogicalType, Type};
use ::parquet::column::page::Page;
use ::parquet::column::reader::get_typed_column_reader;
use ::parquet::data_type::{
    BoolType, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type,
    Int64Type, Int96Type,
};
use ::parquet::errors::ParquetError;
use ::parquet::file::reader::{FileReader, SerializedFileReader};
use bytes::Bytes;
use ndarray::ArrayViewMut1;
use serde_json::Value;

use super::arrow_schema::{Order, orders};
use crate::io::read::elements::from_half;
use crate::io::read::error::{Result, guarded, refuse};
use crate::io::read::memory::{LABEL_BYTES, require_bytes};
use crate::io::read::table::Role;

pub(super) struct Part {
    reader: SerializedFileReader<Bytes>,
    pub rows: usize,
    pub names: Vec<String>,
}

impl Part {
    pub fn new(bytes: Bytes) -> Result<Self> {
        if !bytes.ends_with(b"PAR1") {
            refuse!("this Parquet file is damaged or cut short; copy it again");
        }
        let reader = attempt(|| SerializedFileReader::new(bytes))?;
        let sizes = reader.metadata().row_groups().iter().map(|group| group.num_rows() as usize);
        let rows = sizes.fold(0, usize::saturating_add);
        let columns = reader.metadata().file_metadata().schema_descr().columns().iter();
        let names = columns.map(|column| column.path().string().trim().into()).collect();
        Ok(Self { reader, rows, names })
    }

    fn about(&self, key: &str) -> Option<&str> {
        let entries = self.reader.metadata().file_metadata().key_value_metadata()?;
        entries.iter().find(|entry| entry.key == key)?.value.as_deref()
    }

    /// The columns in which pandas kept its row labels.
    pub fn pandas_index(&self) -> Option<Vec<String>> {
        let about: Value = serde_json::from_str(self.about("pandas")?).ok()?;
        let names = about["index_columns"].as_array()?.iter().filter_map(Value::as_str);
        Some(names.map(|name| name.trim().into()).collect())
    }

    /// The columns that are ordered categories.
    pub fn orders(&self) -> Vec<(String, Order)> {
        self.about("ARROW:schema").and_then(orders).unwrap_or_default()
    }

    /// The dictionary of a column of text in each row group that has one.
    pub fn dictionaries(&self, j: usize) -> Result<Vec<Vec<String>>> {
        let column = self.reader.metadata().file_metadata().schema_descr().column(j);
        let n_groups =
            usize::from(column.physical_type() == Type::BYTE_ARRAY) * self.reader.num_row_groups();
        let first_page =
            |group| self.reader.get_row_group(group)?.get_column_page_reader(j)?.get_next_page();
        let pages: Vec<_> = attempt(|| (0..n_groups).map(first_page).collect())?;
        let words = |page: Page| {
            let mut rest = &page.buffer()[..];
            let next = || {
                let (length, tail) = rest.split_first_chunk()?;
                let word;
                (word, rest) = tail.split_at_checked(u32::from_le_bytes(*length) as usize)?;
                Some(String::from_utf8_lossy(word).trim().into())
            };
            std::iter::from_fn(next).collect()
        };
        Ok(pages.into_iter().flatten().filter(Page::is_dictionary_page).map(words).collect())
    }

    /// Stores a column's numbers, and gives its role if its type decides that.
    pub fn fill(&self, j: usize, mut out: ArrayViewMut1<f64>) -> Result<Option<Role>> {
        use ConvertedType::{DATE, DECIMAL, UINT_32, UINT_64};
        let column = self.reader.metadata().file_metadata().schema_descr().column(j);
        let (logical, converted) = (column.logical_type_ref(), column.converted_type());
        let unit = if converted == DECIMAL { 10f64.powi(column.type_scale()) } else { 1.0 };
        let decimal = |bytes: &[u8]| {
            // The lowest 15 bytes are rounded once. Those above matter only to numbers over 1e36.
            let (high, low) = bytes.split_at(bytes.len().saturating_sub(15));
            let flip = bytes.first().map_or(0, |&first| (first as i8 >> 7) as u8);
            let high = high.iter().fold(0.0, |sum, byte| 256.0 * sum + f64::from(byte ^ flip));
            let low = low.iter().fold(0, |sum: u128, byte| sum << 8 | u128::from(byte ^ flip));
            let size = high * 2f64.powi(120) + (low + u128::from(flip & 1)) as f64;
            if flip == 0 { size } else { -size }
        };
        out.fill(f64::NAN);
        let mut put = |i: usize, x: f64| out[i] = x / unit;
        match column.physical_type() {
            _ if column.max_rep_level() > 0 => return Ok(Some(Role::Text("lists".into()))),
            Type::BOOLEAN => self.each::<BoolType>(j, |i, &x| put(i, x.into())),
            Type::INT32 if converted == UINT_32 => {
                self.each::<Int32Type>(j, |i, &x| put(i, (x as u32).into()))
            }
            Type::INT64 if converted == UINT_64 => {
                self.each::<Int64Type>(j, |i, &x| put(i, x as u64 as f64))
            }
            Type::INT32 => self.each::<Int32Type>(j, |i, &x| put(i, x.into())),
            Type::INT64 => self.each::<Int64Type>(j, |i, &x| put(i, x as f64)),
            Type::INT96 => self.each::<Int96Type>(j, |i, x| put(i, x.to_nanos() as f64)),
            Type::FLOAT => self.each::<FloatType>(j, |i, &x| put(i, x.into())),
            Type::DOUBLE => self.each::<DoubleType>(j, |i, &x| put(i, x)),
            Type::FIXED_LEN_BYTE_ARRAY if logical == Some(&LogicalType::Float16) => {
                self.each::<FixedLenByteArrayType>(j, |i, x| {
                    put(i, from_half(u16::from_le_bytes([x.data()[0], x.data()[1]])));
                })
            }
            Type::FIXED_LEN_BYTE_ARRAY if converted == DECIMAL => {
                self.each::<FixedLenByteArrayType>(j, |i, x| put(i, decimal(x.data())))
            }
            Type::BYTE_ARRAY if converted == DECIMAL => {
                self.each::<ByteArrayType>(j, |i, x| put(i, decimal(x.data())))
            }
            _ => return Ok(Some(Role::Text("text".into()))),
        }?;
        let is_date = matches!(logical, Some(LogicalType::Time(_) | LogicalType::Timestamp(_)))
            || matches!(
                converted,
                DATE | ConvertedType::TIMESTAMP_MILLIS | ConvertedType::TIMESTAMP_MICROS
            )
            || column.physical_type() == Type::INT96;
        Ok(is_date.then_some(Role::Identifier("dates")))
    }

    /// A column of text, or of whole numbers too long for a float, with blanks for nulls.
    pub fn labels(&self, j: usize) -> Result<Option<Vec<String>>> {
        let column = self.reader.metadata().file_metadata().schema_descr().column(j);
        require_bytes(LABEL_BYTES * self.rows as f64)?;
        let mut labels = vec![String::new(); self.rows];
        match column.physical_type() {
            _ if column.max_rep_level() > 0 => return Ok(None),
            Type::INT64 => self.each::<Int64Type>(j, |i, x| labels[i] = x.to_string()),
            Type::BYTE_ARRAY => self.each::<ByteArrayType>(j, |i, x| {
                labels[i] = String::from_utf8_lossy(x.data()).trim().into();
            }),
            Type::FIXED_LEN_BYTE_ARRAY => self.each::<FixedLenByteArrayType>(j, |i, x| {
                labels[i] = x.data().escape_ascii().to_string();
            }),
            _ => return Ok(None),
        }?;
        Ok(Some(labels))
    }

    /// Visits each value of a column that is not null, with its row.
    fn each<T: DataType>(&self, j: usize, mut visit: impl FnMut(usize, &T::T)) -> Result<()> {
        const BATCH: usize = 1 << 14;
        let present =
            self.reader.metadata().file_metadata().schema_descr().column(j).max_def_level();
        let (mut levels, mut values, mut start) = (Vec::new(), Vec::new(), 0);
        attempt(|| {
            for group in 0..self.reader.num_row_groups() {
                let column = self.reader.get_row_group(group)?.get_column_reader(j)?;
                let mut column = get_typed_column_reader::<T>(column);
                while let (rows @ 1.., ..) =
                    column.read_records(BATCH, Some(&mut levels), None, &mut values)?
                {
                    let places = (0..rows).filter(|&i| present == 0 || levels[i] == present);
                    places.zip(values.drain(..)).for_each(|(i, value)| visit(start + i, &value));
                    levels.clear();
                    start += rows;
                }
            }
            let is_whole = start == self.rows;
            is_whole.then_some(()).ok_or_else(|| ParquetError::General("rows are missing".into()))
        })
    }
}

fn attempt<T>(read: impl FnOnce() -> std::result::Result<T, ParquetError>) -> Result<T> {
    guarded("the Parquet file", "save it again, compressed by snappy, zstd, gzip or lz4", read)
}
