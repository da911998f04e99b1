//! The parts of a table in a folder, as Spark, Dask and Arrow write them.

use std::path::{Path, PathBuf};

use super::part::Part;
use super::{MAGIC, Piece};
use crate::io::read::error::{Result, refuse};
use crate::io::read::source::load;

/// More levels than this are a loop of links.
const MOST_LEVELS: usize = 16;
/// Hive's name for a missing key.
const NULL_KEY: &str = "__HIVE_DEFAULT_PARTITION__";

pub(super) fn pieces(folder: &Path) -> Result<Vec<Piece>> {
    let (mut pieces, mut files) = (Vec::new(), Vec::new());
    list(folder, MOST_LEVELS, &mut files)?;
    for file in files {
        let (bytes, inner) = (load(&file)?, file.strip_prefix(folder).unwrap_or(&file));
        let name = inner.display().to_string();
        if !bytes.starts_with(MAGIC) {
            refuse!(
                "this folder holds {name}, which is not Parquet; name one file, or a folder of Parquet parts alone"
            );
        }
        let key = |level: &std::ffi::OsStr| {
            let (key, value) = level.to_str()?.split_once('=')?;
            Some((key.into(), value.replace(NULL_KEY, "")))
        };
        let keys = inner.parent().into_iter().flatten().filter_map(key).collect();
        match Part::new(bytes.into()) {
            Ok(part) => pieces.push(Piece { part, name, keys }),
            Err(error) => refuse!("{name}: {error}"),
        }
    }
    if pieces.is_empty() {
        refuse!("this folder is empty; name a file, or a folder of Parquet parts");
    }
    Ok(pieces)
}

/// Without markers such as `_SUCCESS` and checksums.
fn list(folder: &Path, levels: usize, files: &mut Vec<PathBuf>) -> Result<()> {
    let mut entries = folder.read_dir()?.collect::<std::io::Result<Vec<_>>>()?;
    entries.retain(|entry| !entry.file_name().to_string_lossy().starts_with(['_', '.']));
    entries.sort_by_cached_key(|entry| by_numbers(&entry.file_name().to_string_lossy()));
    for path in entries.iter().map(std::fs::DirEntry::path) {
        match levels.checked_sub(1).filter(|_| path.is_dir()) {
            Some(levels) => list(&path, levels, files)?,
            None => files.push(path),
        }
    }
    Ok(())
}

/// A key by which `part.2` comes before `part.10`, since the rows may be in time.
fn by_numbers(name: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    runs.map(|run| (run.len(), run.to_vec())).collect()
}
