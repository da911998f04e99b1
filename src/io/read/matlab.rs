//! Reading MATLAB's level 5 format, which `save -v6` and `save -v7` write.

use std::borrow::Cow;
use std::io::Read;

use flate2::read::ZlibDecoder;
use ndarray::Array2;

use super::elements::{Element, Kind};
use super::error::{FileError, Result, excerpt, refuse};
use super::memory::{require_bytes, require_sparse_table};
use super::source::read_all;
use super::table::{Table, choose_array};

const FILE_HEADER: usize = 128;
/// More than the flags, dimensions and name of an array take.
const ARRAY_HEADER: u64 = 1024;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const SPARSE_CLASS: u32 = 5;
const LAST_NUMERIC_CLASS: u32 = 15;
const OPAQUE_CLASS: u32 = 17;
const LOGICAL_FLAG: u32 = 0x200;
const COMPLEX_FLAG: u32 = 0x800;

pub(super) fn is_version_5(bytes: &[u8]) -> bool {
    matches!(bytes.get(FILE_HEADER - 4..FILE_HEADER), Some(b"\0\x01IM" | b"\x01\0MI"))
}

/// The text at its start need not say so.
pub(super) fn is_hdf5(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MATLAB 7.3")
        || matches!(bytes.get(FILE_HEADER - 4..FILE_HEADER), Some(b"\0\x02IM" | b"\x02\0MI"))
}

/// Version 4 has no signature: it starts with a small type code, a shape, a flag and a length.
pub(super) fn is_version_4(bytes: &[u8]) -> bool {
    matches!(
        bytes.get(..20),
        Some([0..=52, 0, 0, 0, .., 0 | 1, 0, 0, 0, 1..=64, 0, 0, 0])
            | Some([0, 0, 3 | 4, _, .., 0, 0, 0, 0 | 1, 0, 0, 0, 1..=64])
    )
}

pub(super) fn read(bytes: &[u8], wanted: Option<&str>) -> Result<Table> {
    let big_endian = bytes[FILE_HEADER - 1] == b'I';
    let mut file = Stream { rest: &bytes[FILE_HEADER..], big_endian };
    let (mut stored, mut arrays) = (Vec::new(), Vec::new());
    while !file.rest.is_empty() {
        let (code, data) = file.element()?;
        let start = unpack(code, data, ARRAY_HEADER)?;
        let header = Stream { rest: &start, big_endian }.array_header()?;
        // The array without a name is MATLAB's own storage for objects.
        if !header.name.is_empty() {
            let is_matrix = header.is_numeric() && matches!(header.shape[..], [(2..), (2..)]);
            arrays.push((header.name, is_matrix));
            stored.push((code, data));
        }
    }
    let chosen = choose_array(&arrays, wanted)?;
    let data = unpack(stored[chosen].0, stored[chosen].1, u64::MAX)?;
    let values = Stream { rest: &data, big_endian }.matrix()?;
    Ok(Table::of_numbers(values, format!("MATLAB array {}", excerpt(&arrays[chosen].0))))
}

/// The content of a top-level element. Of a compressed one, only `limit` bytes are unpacked.
fn unpack(code: u32, data: &[u8], limit: u64) -> Result<Cow<'_, [u8]>> {
    match code {
        MATRIX => Ok(data.into()),
        COMPRESSED => {
            let mut stream = ZlibDecoder::new(data);
            stream.read_exact(&mut [0; 8]).map_err(|_| damaged())?;
            Ok(read_all(stream.take(limit), "the .mat file")?.into())
        }
        _ => Err(damaged()),
    }
}

fn damaged() -> FileError {
    FileError("the .mat file is damaged or cut short; save it again".into())
}

struct ArrayHeader {
    flags: u32,
    shape: Vec<usize>,
    name: String,
}

impl ArrayHeader {
    fn class(&self) -> u32 {
        self.flags & 0xff
    }

    fn is_numeric(&self) -> bool {
        (SPARSE_CLASS..=LAST_NUMERIC_CLASS).contains(&self.class())
    }
}

/// A sequence of tagged elements.
struct Stream<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Stream<'a> {
    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..length).ok_or_else(damaged)
    }

    fn word(&mut self) -> Result<u32> {
        let bytes = self.take(4)?.try_into().map_err(|_| damaged())?;
        Ok(if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    /// The next element's type code and data.
    fn element(&mut self) -> Result<(u32, &'a [u8])> {
        let tag = self.word()?;
        // Up to four bytes are packed into the tag itself.
        if let length @ 1.. = tag as usize >> 16 {
            return Ok((tag & 0xffff, self.take(4)?.get(..length).ok_or_else(damaged)?));
        }
        let length = self.word()? as usize;
        let data = self.take(length)?;
        if tag != COMPRESSED {
            self.take((length.next_multiple_of(8) - length).min(self.rest.len()))?;
        }
        Ok((tag, data))
    }

    fn numbers(&mut self) -> Result<(Element, &'a [u8])> {
        let (code, data) = self.element()?;
        let (kind, size) = match code {
            1 | 3 | 5 => (Kind::Signed, 1 << (code / 2)),
            2 | 4 | 6 => (Kind::Unsigned, 1 << (code / 2 - 1)),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return Err(damaged()),
        };
        Ok((Element::new(kind, size, self.big_endian).ok_or_else(damaged)?, data))
    }

    fn indices(&mut self) -> Result<Vec<usize>> {
        let (element, data) = self.numbers()?;
        let index = |x: f64| if x >= 0.0 { Ok(x as usize) } else { Err(damaged()) };
        element.decode(data).into_iter().map(index).collect()
    }

    fn array_header(&mut self) -> Result<ArrayHeader> {
        let flags = *self.indices()?.first().ok_or_else(damaged)? as u32;
        let shape = if flags & 0xff == OPAQUE_CLASS { Vec::new() } else { self.indices()? };
        Ok(ArrayHeader { flags, shape, name: String::from_utf8_lossy(self.element()?.1).into() })
    }

    fn matrix(&mut self) -> Result<Array2<f64>> {
        let header = self.array_header()?;
        let name = excerpt(&header.name);
        if !header.is_numeric() {
            refuse!("{name} is a struct, cell, table or text; save its numbers as a plain matrix");
        }
        if header.flags & COMPLEX_FLAG != 0 {
            refuse!("{name} is complex; save a real matrix");
        }
        let [rows, columns] = header.shape[..] else {
            refuse!("{name} has shape {:?}; save a matrix with two dimensions", header.shape);
        };
        if header.class() == SPARSE_CLASS {
            return self.sparse_matrix(rows, columns, header.flags & LOGICAL_FLAG != 0);
        }
        let (element, data) = self.numbers()?;
        element.matrix(data, (rows, columns), true)
    }

    fn sparse_matrix(
        &mut self,
        rows: usize,
        columns: usize,
        is_logical: bool,
    ) -> Result<Array2<f64>> {
        // An index of four bytes becomes a float and then a `usize`.
        require_bytes(4.0 * self.rest.len() as f64)?;
        let (row_of, starts) = (self.indices()?, self.indices()?);
        let (element, data) = self.numbers()?;
        // MATLAB gives logical values a wrong type, but all that it stores are true.
        let values = if is_logical { vec![1.0; row_of.len()] } else { element.decode(data) };
        if starts.len().checked_sub(1) != Some(columns) || !starts.is_sorted() {
            return Err(damaged());
        }
        require_sparse_table(rows, columns, values.len())?;
        let mut matrix = Array2::zeros((rows, columns));
        for (j, span) in starts.windows(2).enumerate() {
            for k in span[0]..span[1] {
                let cell = row_of.get(k).and_then(|&i| matrix.get_mut((i, j)));
                *cell.ok_or_else(damaged)? = *values.get(k).ok_or_else(damaged)?;
            }
        }
        Ok(matrix)
    }
}
