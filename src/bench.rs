//! The private kernels, opened for `benches/kernels.rs` alone.

use faer::{MatMut, MatRef};
use ndarray::ArrayView2;

use crate::linalg;
use crate::moments::negative_direction;
use crate::{Error, Monitor, Settings};

/// Runs `work` on one thread. The other kernels must be called inside it.
pub fn on_one_thread<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    linalg::with_threads(Some(1), work)
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    linalg::dot(a, b)
}

pub fn combine<'a>(out: &mut [f64], terms: impl Iterator<Item = (f64, &'a [f64])> + Clone) {
    linalg::combine(out, terms);
}

pub fn gram(a: MatRef<f64>) -> Result<faer::Mat<f64>, Error> {
    linalg::gram(a, 1.0, &Monitor::default())
}

pub fn cholesky(matrix: MatMut<f64>) -> Result<(), usize> {
    linalg::cholesky(matrix)
}

/// Forms the correlations, and returns one of them.
pub fn correlations(samples: ArrayView2<f64>, settings: &Settings) -> Result<f64, Error> {
    Ok(crate::pipeline::moments(samples, settings)?.correlations.entry(0, 1))
}

pub fn is_indefinite(matrix: MatRef<f64>) -> Result<bool, Error> {
    Ok(negative_direction(matrix, &Monitor::default())?.is_some())
}
