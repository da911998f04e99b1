//! Refusing work that would not fit, and allocating without aborting.

use faer::Mat;
use sysinfo::System;

use super::limits;
use crate::Error;

/// Smaller requests are not worth asking the operating system about.
const ALWAYS_FITS: u64 = 32 << 20;

/// Fails unless `numbers` values of `f64` fit in the memory that is free now.
pub(crate) fn require_memory(what: &str, numbers: f64, cure: &'static str) -> Result<(), Error> {
    let needed = (numbers * size_of::<f64>() as f64) as u64;
    if needed <= ALWAYS_FITS {
        return Ok(());
    }
    match available() {
        Some(available) if needed > available => {
            Err(Error::TooLarge { what: what.to_owned(), needed, available, cure })
        }
        _ => Ok(()),
    }
}

/// `vec![value; length]`, or an error if that does not fit or the allocator refuses it.
pub(crate) fn try_filled<T: Clone>(
    length: usize,
    value: T,
    what: &str,
    cure: &'static str,
) -> Result<Vec<T>, Error> {
    let numbers = length as f64 * size_of::<T>() as f64 / size_of::<f64>() as f64;
    require_memory(what, numbers, cure)?;
    let mut vector = Vec::new();
    vector.try_reserve_exact(length).map_err(|_| refused(what, numbers, cure))?;
    vector.resize(length, value);
    Ok(vector)
}

/// `Mat::zeros`, or an error if that does not fit or the allocator refuses it.
pub(crate) fn try_zeros(
    rows: usize,
    columns: usize,
    what: &str,
    cure: &'static str,
) -> Result<Mat<f64>, Error> {
    let numbers = rows as f64 * columns as f64;
    require_memory(what, numbers, cure)?;
    let mut matrix = Mat::new();
    matrix.try_reserve(rows, columns).map_err(|_| refused(what, numbers, cure))?;
    matrix.resize_with(rows, columns, |_, _| 0.0);
    Ok(matrix)
}

fn refused(what: &str, numbers: f64, cure: &'static str) -> Error {
    let needed = (numbers * size_of::<f64>() as f64) as u64;
    let available = available().filter(|&bytes| bytes < needed).unwrap_or(0);
    Error::TooLarge { what: what.to_owned(), needed, available, cure }
}

fn available() -> Option<u64> {
    let mut system = System::new();
    system.refresh_memory();
    // macOS compresses and swaps to make room. sysinfo before 0.38.3 subtracts the compressed pages
    // from those that are free, and so finds next to nothing on a busy Mac.
    let machine =
        if cfg!(target_os = "macos") { system.total_memory() } else { system.available_memory() };
    let process = limits::headroom(std::path::Path::new("/"));
    process.into_iter().chain((machine > 0).then_some(machine)).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impossible_allocation_is_an_error() {
        let refusals = [
            try_filled(usize::MAX / 16, 0u8, "it", "").err(),
            try_zeros(1 << 28, 1 << 28, "it", "").err(),
        ];
        assert!(refusals.iter().all(|error| matches!(error, Some(Error::TooLarge { .. }))));
        assert_eq!(try_filled(3, 7, "it", "").unwrap(), [7; 3]);
        assert_eq!(try_zeros(3, 2, "it", "").unwrap(), Mat::<f64>::zeros(3, 2));
    }
}
