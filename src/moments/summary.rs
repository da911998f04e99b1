//! What is kept of the input.

use super::matrix::CorrelationMatrix;
use super::noise::Noise;
use super::origin::Origin;
use crate::Notice;

/// The checked input, split into correlations and units.
#[derive(Debug, Clone)]
pub(crate) struct Moments {
    pub correlations: CorrelationMatrix,
    /// Each variable's standard deviation.
    pub scale: Vec<f64>,
    /// Each variable's mean, if the input was samples.
    pub location: Option<Vec<f64>>,
    pub origin: Origin,
    /// The number of samples that the extended BIC uses.
    pub n_samples: Option<f64>,
    /// Unless every correlation has the noise of that many Gaussian rows.
    pub noise: Option<Noise>,
    /// Whether the correlations are positive semi-definite by construction.
    pub is_gram: bool,
    pub notices: Vec<Notice>,
}

impl Moments {
    /// Of standardised variables.
    pub fn of_correlations(correlations: CorrelationMatrix, n_samples: f64) -> Self {
        let p = correlations.size();
        let (scale, origin, n_samples) = (vec![1.0; p], Origin::whole(p), Some(n_samples));
        Self {
            correlations,
            scale,
            location: None,
            origin,
            n_samples,
            noise: None,
            is_gram: false,
            notices: Vec::new(),
        }
    }

    /// Counts fewer samples, but never under two.
    pub fn discount(&mut self, fewer: impl Fn(f64) -> f64) {
        self.n_samples = self.n_samples.map(|n| fewer(n).max(2.0));
    }
}
