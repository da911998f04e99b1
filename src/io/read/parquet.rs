//! Reading Parquet's flat columns.

use ::parquet::basic::{ConvertedType, LogicalType, Type};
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

use super::design::label_columns;
use super::elements::from_half;
use super::error::{Result, guarded, refuse};
use super::memory::{LABEL_BYTES, require_bytes, zeros};
use super::options::ReadOptions;
use super::roles::Column;
use super::table::{Role, Table};

pub(super) const MAGIC: &[u8] = b"PAR1\x15";

struct File {
    reader: SerializedFileReader<Bytes>,
    rows: usize,
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Table> {
    if !bytes.ends_with(b"PAR1") {
        refuse!("this Parquet file is damaged or cut short; copy it again");
    }
    require_bytes(bytes.len() as f64)?;
    let reader = attempt(|| SerializedFileReader::new(Bytes::copy_from_slice(bytes)))?;
    let groups = reader.metadata().row_groups().iter();
    let rows = groups.fold(0, |rows: usize, group| rows.saturating_add(group.num_rows() as usize));
    let file = File { reader, rows };
    let schema = file.reader.metadata().file_metadata().schema_descr();
    let names: Vec<String> =
        schema.columns().iter().map(|c| c.path().string().trim().into()).collect();

    let mut table = Table::of_numbers(zeros(names.len(), rows)?.reversed_axes(), "Parquet");
    let index = file.pandas_index().and_then(|index| names.iter().position(|name| *name == index));
    for (j, name) in names.iter().enumerate() {
        let role = file.fill(j, table.values.column_mut(j))?;
        let column = Column { name: Some(name), values: table.values.column(j), is_first: j == 0 };
        table.roles[j] = match role.unwrap_or_else(|| column.role()) {
            Role::Variable if index == Some(j) => Role::Identifier("row names"),
            role => role,
        };
    }
    table.names = Some(names);
    let label_column = index.or_else(|| table.roles.iter().position(Role::is_label));
    table.row_names = label_column.map(|j| file.labels(j)).transpose()?.flatten();
    for j in label_columns(&table, options) {
        table.labels.extend(file.labels(j)?.map(|labels| (j, labels)));
    }
    Ok(table)
}

impl File {
    /// The column in which pandas kept its row labels.
    fn pandas_index(&self) -> Option<String> {
        let entries = self.reader.metadata().file_metadata().key_value_metadata()?;
        let about = entries.iter().find(|entry| entry.key == "pandas")?.value.as_ref()?;
        Some(serde_json::from_str::<Value>(about).ok()?["index_columns"][0].as_str()?.into())
    }

    /// Stores a column's numbers, and gives its role if its type decides that.
    fn fill(&self, j: usize, mut out: ArrayViewMut1<f64>) -> Result<Option<Role>> {
        use ConvertedType::{DATE, DECIMAL, UINT_32, UINT_64};
        let column = self.reader.metadata().file_metadata().schema_descr().column(j);
        let (logical, converted) = (column.logical_type_ref(), column.converted_type());
        let unit = if converted == DECIMAL { 10f64.powi(column.type_scale()) } else { 1.0 };
        let decimal = |bytes: &[u8]| {
            let sign = i128::from(bytes.first().map_or(0, |&first| first as i8 >> 7));
            bytes.iter().fold(sign, |value, &byte| value << 8 | i128::from(byte)) as f64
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
    fn labels(&self, j: usize) -> Result<Option<Vec<String>>> {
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
