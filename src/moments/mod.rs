//! From samples or a covariance matrix to correlations, on which every solver works.

mod correlations;

use ndarray::ArrayView2;

pub(crate) use correlations::Correlations;

use crate::{Error, Notice, Settings};

/// The checked input, split into correlations and units.
#[derive(Debug)]
pub(crate) struct Moments {
    pub correlations: Correlations,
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

impl Moments {
    pub fn from_covariance(
        covariance: ArrayView2<f64>,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let _ = (covariance, settings);
        todo!()
    }

    pub fn from_samples(samples: ArrayView2<f64>, settings: &Settings) -> Result<Self, Error> {
        let _ = (samples, settings);
        todo!()
    }
}
