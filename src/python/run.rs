//! Running Rust work from Python: no GIL held, no panic let through.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::Error;
use crate::api::words;

/// Runs work that has no way to be cancelled.
pub(super) fn run<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<T> {
    raise(py.detach(|| catch_unwind(AssertUnwindSafe(work))))
}

pub(super) fn raise<T>(outcome: thread::Result<Result<T, Error>>) -> PyResult<T> {
    // pyo3's own `PanicException` is no `Exception`, so it would pass through every handler.
    let outcome =
        outcome.map_err(|panic| PyRuntimeError::new_err(words::internal_error(&*panic)))?;
    outcome.map_err(|error| match error {
        Error::TooLarge { .. } => PyMemoryError::new_err(error.to_string()),
        Error::Threads(_) | Error::Cancelled => PyRuntimeError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    })
}
