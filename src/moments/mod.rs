//! From samples or a covariance matrix to correlations, on which every solver works.

mod column;
mod covariance;
mod gaps;
mod lanczos;
mod matrix;
mod pairwise;
mod ranks;
mod samples;
mod spectrum;
#[cfg(test)]
mod tests;

pub(crate) use matrix::CorrelationMatrix;
pub(crate) use spectrum::negative_direction;

use crate::api::variable::variable;
use crate::{Error, Notice, Settings};

/// The checked input, split into correlations and units.
#[derive(Debug)]
pub(crate) struct Moments {
    pub correlations: CorrelationMatrix,
    /// Each variable's standard deviation.
    pub scale: Vec<f64>,
    /// Each variable's mean, if the input was samples.
    pub location: Option<Vec<f64>>,
    /// The input column behind each variable.
    pub columns: Vec<usize>,
    /// The number of columns in the input, dropped ones included.
    pub n_columns: usize,
    /// The number of samples that the extended BIC uses.
    pub n_samples: Option<usize>,
    /// Whether the correlations are positive semi-definite by construction.
    pub is_gram: bool,
    pub notices: Vec<Notice>,
}

/// Fails unless there is one name for each column, or none at all.
fn check_names(settings: &Settings, n_columns: usize) -> Result<(), Error> {
    match settings.names.as_ref().map(Vec::len) {
        Some(found) if found != n_columns => {
            Err(Error::SizeMismatch { what: "the list of names", found, expected: n_columns })
        }
        _ => Ok(()),
    }
}

/// Fails if the precision of a variable with this standard deviation could overflow or vanish.
fn check_scale(settings: &Settings, column: usize, deviation: f64) -> Result<f64, Error> {
    if (1e-150..=1e150).contains(&deviation) {
        return Ok(deviation);
    }
    Err(Error::ExtremeScale { variable: variable(settings.names.as_deref(), column), deviation })
}
