//! A sequence of fits at falling penalties, each started from the one before.

use crate::{AsMatrix, Error, Fit, Settings};

/// Which penalties a [`path`] visits.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The penalties, visited from the largest down. The default, `None`, takes them from the data.
    pub lams: Option<Vec<f64>>,
    /// The most penalties to take from the data. Default 30.
    pub n_lams: usize,
    /// The path ends before the first fit with more edges than this. The default, `None`, sets no
    /// limit on penalties that are given, and one that suits the problem's size otherwise.
    pub max_edges: Option<usize>,
}

impl Default for Grid {
    fn default() -> Self {
        Self { lams: None, n_lams: 30, max_edges: None }
    }
}

/// Fits at falling penalties, from a covariance or correlation matrix.
pub fn path(
    covariance: impl AsMatrix,
    grid: &Grid,
    settings: &Settings,
) -> Result<Vec<Fit>, Error> {
    let _ = (covariance, grid, settings);
    todo!()
}

/// Fits at falling penalties, from samples.
pub fn path_samples(
    samples: impl AsMatrix,
    grid: &Grid,
    settings: &Settings,
) -> Result<Vec<Fit>, Error> {
    let _ = (samples, grid, settings);
    todo!()
}
