//! Telling formats apart by their content, so that names and pipes do not matter.

use std::io::Cursor;

use zip::ZipArchive;

use super::error::{Notes, Result, refuse};
use super::excel::{self, Excel};
use super::options::ReadOptions;
use super::parsed::Parsed;
use super::table::Table;
use super::{matlab, matrix_market, npy, npz, ods, text, workbook};
use crate::io::write::NPY_MAGIC;

const FROM_PANDAS: &str = "load it with pandas and save it with to_csv";
const FROM_R: &str = "load it in R and save it with write.csv";
const UNPACK: &str = "unpack it first, or pipe it in as the file -";
const FROM_MATLAB: &str = "save it again in MATLAB or Octave with save('-v7', ...)";

/// The first bytes, the name and the cure of formats that people will try.
const UNSUPPORTED: &[(&[u8], &str, &str)] = &[
    (b"# Created by Octave", "Octave's text format", FROM_MATLAB),
    (b"Octave-1-", "Octave's binary format", FROM_MATLAB),
    (b"\x89HDF", "an HDF5 file", "read the matrix with h5py and save it with numpy.save"),
    (b"PAR1\x15", "a Parquet file", FROM_PANDAS),
    (b"ARROW1\0", "a Feather file", FROM_PANDAS),
    (b"$FL2", "an SPSS file", FROM_PANDAS),
    (b"$FL3", "an SPSS file", FROM_PANDAS),
    (b"<stata_dta>", "a Stata file", FROM_PANDAS),
    (b"\x80\x04\x95", "a Python pickle", FROM_PANDAS),
    (b"\x80\x05\x95", "a Python pickle", FROM_PANDAS),
    (b"SQLite format", "an SQLite database", "export the table as CSV"),
    (b"RDX2\n", "an RData file", FROM_R),
    (b"RDX3\n", "an RData file", FROM_R),
    (b"X\n\0\0", "an RDS file", FROM_R),
    (b"BZh91AY", "a bzip2 file", UNPACK),
    (b"\xfd7zXZ", "an xz file", UNPACK),
    (b"\x28\xb5\x2f\xfd", "a Zstandard file", UNPACK),
    (b"\xff\xfe\0\0", "UTF-32 text", "convert it with iconv -f UTF-32 -t UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text", "convert it with iconv -f UTF-32 -t UTF-8"),
    (b"version https://git-lfs", "a Git LFS pointer", "fetch the data with git lfs pull"),
];

pub(super) fn parse(bytes: &[u8], options: &ReadOptions, notes: &mut Notes) -> Result<Parsed> {
    if let Some((_, name, cure)) = UNSUPPORTED.iter().find(|(start, ..)| bytes.starts_with(start)) {
        refuse!("this is {name}, which is not supported; {cure}");
    }
    let wanted = options.sheet.as_deref();
    let table = if bytes.starts_with(NPY_MAGIC) {
        Table::of_numbers(npy::read(bytes)?, "NumPy array")
    } else if matlab::is_version_5(bytes) {
        matlab::read(bytes, wanted)?
    } else if matlab::is_hdf5(bytes) {
        refuse!("this is a MATLAB 7.3 (HDF5) file, which is not supported; {FROM_MATLAB}");
    } else if matlab::is_version_4(bytes) {
        refuse!("this is a MATLAB version 4 file, which is not supported; {FROM_MATLAB}");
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
    } else {
        let decoded = text::decode(bytes, options.encoding.as_deref(), notes)?;
        if matrix_market::has_banner(&decoded) {
            return matrix_market::read(&decoded);
        }
        text::read(&decoded, options, notes)?
    };
    Ok(Parsed::Table(table))
}
