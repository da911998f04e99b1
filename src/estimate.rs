//! From moments to a fit: choose the penalty and the ridge, run a solver, scale back.

use crate::linalg::with_threads;
use crate::moments::Moments;
use crate::{AsMatrix, Error, Fit, Settings};

/// Estimates a sparse precision matrix from a covariance or correlation matrix.
pub fn solve(covariance: impl AsMatrix, settings: &Settings) -> Result<Fit, Error> {
    let covariance = covariance.as_matrix();
    settings.validate()?;
    with_threads(settings.n_threads, || {
        estimate(&Moments::from_covariance(covariance.view(), settings)?, settings)
    })?
}

/// Estimates a sparse precision matrix from samples, one in each row.
pub fn solve_samples(samples: impl AsMatrix, settings: &Settings) -> Result<Fit, Error> {
    let samples = samples.as_matrix();
    settings.validate()?;
    with_threads(settings.n_threads, || {
        estimate(&Moments::from_samples(samples.view(), settings)?, settings)
    })?
}

/// Maximum likelihood on a known graph.
pub fn fit_graph(
    covariance: impl AsMatrix,
    edges: &[(usize, usize)],
    settings: &Settings,
) -> Result<Fit, Error> {
    let _ = (covariance, edges, settings);
    todo!()
}

fn estimate(moments: &Moments, settings: &Settings) -> Result<Fit, Error> {
    let _ = (moments, settings);
    todo!()
}
