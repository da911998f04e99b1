//! Refusing a file that would not fit, before it is stored.

use std::hint::black_box;

use ndarray::Array2;

use super::error::{Result, refuse};
use crate::linalg::require_memory;

/// What a short string takes, with its handle.
pub(super) const LABEL_BYTES: f64 = 64.0;

pub(super) fn require_bytes(bytes: f64) -> Result<()> {
    require("reading the file", bytes / 8.0, "use a part of it")
}

/// Asks the system, and then the allocator, which may know a lower limit. Reserving touches no
/// page, so the caller can still take zeroed memory and fill it on several threads.
fn require(what: &str, numbers: f64, cure: &'static str) -> Result<()> {
    require_memory(what, numbers, cure)?;
    let mut trial = Vec::<f64>::new();
    if black_box(&mut trial).try_reserve_exact(numbers as usize).is_err() {
        refuse!("{what} needs more memory than the system grants; {cure}");
    }
    black_box(trial);
    Ok(())
}

/// Fails unless a dense table of this shape fits in memory.
pub(super) fn require_table(rows: usize, columns: usize) -> Result<()> {
    let what = format!("a table of {rows} x {columns} numbers");
    // A table with no rows still has a name and a role for each column.
    let numbers = (rows as f64 + 8.0) * (columns as f64 + 1.0);
    require(&what, numbers, "check the file, or use a part of it")
}

/// The same for a sparse file, whose length does not bound the shape that it claims.
pub(super) fn require_sparse_table(rows: usize, columns: usize, entries: usize) -> Result<()> {
    require_table(rows, columns)?;
    if rows.max(columns) / 1000 > entries {
        refuse!(
            "the header claims {rows} x {columns} numbers, but only {entries} are given, so nearly \
             every row or column is empty; check how the file was saved"
        );
    }
    Ok(())
}

pub(super) fn zeros(rows: usize, columns: usize) -> Result<Array2<f64>> {
    require_table(rows, columns)?;
    Ok(Array2::zeros((rows, columns)))
}
