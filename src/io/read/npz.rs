//! Reading NumPy's .npz format: a zip archive of .npy files.

use std::io::{Cursor, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use super::error::{FileError, Result, excerpt, refuse};
use super::npy;
use super::source::read_all;
use super::table::{Table, choose_array};

/// More than the header of any plain array takes.
const HEADER_BYTES: u64 = 4096;

pub(super) fn read(mut archive: ZipArchive<Cursor<&[u8]>>, wanted: Option<&str>) -> Result<Table> {
    if archive.index_for_name("format.npy").is_some()
        && archive.index_for_name("shape.npy").is_some()
    {
        refuse!("this is a SciPy sparse matrix; save it with scipy.io.mmwrite");
    }
    let mut arrays = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        let Some(name) = name.strip_suffix(".npy") else {
            refuse!("this zip archive holds {}, not NumPy arrays; unpack it first", excerpt(&name));
        };
        let start = read_all(entry.take(HEADER_BYTES), "the .npz archive")?;
        arrays.push((name.to_owned(), npy::is_matrix(&start)));
    }
    let chosen = choose_array(&arrays, wanted)?;
    let bytes = read_all(archive.by_index(chosen).map_err(damaged)?, "the .npz archive")?;
    Ok(Table::of_numbers(npy::read(&bytes)?, format!("NumPy array {}", excerpt(&arrays[chosen].0))))
}

fn damaged(error: ZipError) -> FileError {
    FileError(format!("the .npz archive cannot be read ({error}); save it again with numpy.savez"))
}
