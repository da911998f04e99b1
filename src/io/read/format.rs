//! Telling formats apart by their content, so that names and pipes do not matter.

use std::io::Cursor;

use zip::ZipArchive;

use super::error::{Notes, Result, refuse};
use super::excel::{self, Excel};
use super::options::ReadOptions;
use super::parsed::Parsed;
use super::table::Table;
use super::{matlab, matrix_market, npy, npz, ods, parquet, text, unsupported, workbook};
use crate::io::write::NPY_MAGIC;

pub(super) fn parse(bytes: &[u8], options: &ReadOptions, notes: &mut Notes) -> Result<Parsed> {
    let wanted = options.sheet.as_deref();
    let table = if bytes.starts_with(NPY_MAGIC) {
        Table::of_numbers(npy::read(bytes)?, "NumPy array")
    } else if matlab::is_version_5(bytes) {
        matlab::read(bytes, wanted)?
    } else if bytes.starts_with(parquet::MAGIC) {
        parquet::read(bytes, options)?
    } else if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
        let Ok(archive) = ZipArchive::new(Cursor::new(bytes)) else {
            refuse!("this zip archive (.xlsx or .npz) is damaged or cut short; copy it again");
        };
        let holds = |name| archive.index_for_name(name).is_some();
        if holds("[Content_Types].xml") {
            workbook::read(Excel::open(bytes, holds("xl/workbook.bin"))?, options, notes)?
        } else if holds("mimetype") {
            workbook::read(ods::open(archive)?, options, notes)?
        } else {
            npz::read(archive, wanted)?
        }
    } else if bytes.starts_with(excel::OLD_MAGIC) {
        workbook::read(Excel::open(bytes, true)?, options, notes)?
    } else if let Some((name, cure)) = unsupported::recognise(bytes) {
        refuse!("this is {name}, which is not supported; {cure}");
    } else {
        let decoded = text::decode(bytes, options.encoding.as_deref(), notes)?;
        if matrix_market::has_banner(&decoded) {
            return matrix_market::read(&decoded);
        }
        text::read(&decoded, options, notes)?
    };
    Ok(Parsed::Table(table))
}
