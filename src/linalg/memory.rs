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
    if needed <= ALWAYS_FITS || available(needed).is_none_or(|bytes| needed <= bytes) {
        return Ok(());
    }
    release_memory();
    match available(needed) {
        Some(available) if needed > available => {
            Err(Error::TooLarge { what: what.to_owned(), needed, available, cure })
        }
        _ => Ok(()),
    }
}

/// Returns what the allocator has kept for reuse to the system, which counts it as taken. Keeping it
/// makes a fit of 1,000 variables up to 1.4 times faster.
#[allow(unsafe_code)]
pub(crate) fn release_memory() {
    // SAFETY: it takes no pointer, frees only unused pages, and may be called on any thread at any time.
    #[cfg(feature = "cli")]
    unsafe {
        libmimalloc_sys::mi_collect(true);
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
    let available = available(needed).filter(|&bytes| bytes < needed).unwrap_or(0);
    Error::TooLarge { what: what.to_owned(), needed, available, cure }
}

fn available(needed: u64) -> Option<u64> {
    let mut system = System::new();
    system.refresh_memory();
    // macOS compresses and swaps to make room. sysinfo before 0.38.3 subtracts the compressed pages
    // from those that are free, and so finds next to nothing on a busy Mac.
    let machine =
        if cfg!(target_os = "macos") { system.total_memory() } else { system.available_memory() };
    let [addresses, group] = limits::headroom(std::path::Path::new("/"));
    // An allocator reserves addresses ahead, so only it knows whether it has enough.
    let is_granted = || {
        let mut trial = Vec::<u8>::new();
        let outcome = trial.try_reserve_exact(needed as usize);
        std::hint::black_box(trial);
        outcome.is_ok()
    };
    let addresses = addresses.filter(|&left| needed <= left || !is_granted());
    [addresses, group, (machine > 0).then_some(machine)].into_iter().flatten().min()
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
