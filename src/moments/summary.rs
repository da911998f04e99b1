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
    /// Of these variables, standardised, with n lowered by their typical pair's noise.
    pub fn part(&self, variables: &[usize]) -> Self {
        let ratio =
            |pair: &[usize]| self.noise.as_ref().map_or(1.0, |noise| noise.ratio(pair[0], pair[1]));
        let (p, noise) = (variables.len(), variables.windows(2).map(ratio).sum::<f64>());
        Self {
            correlations: self.correlations.select(variables),
            scale: vec![1.0; p],
            location: None,
            origin: Origin::whole(p),
            n_samples: self.n_samples.map(|n| (n * (p - 1) as f64 / noise).max(2.0)),
            noise: None,
            is_gram: self.is_gram,
            notices: Vec::new(),
        }
    }

    /// Counts fewer samples, but never under two.
    pub fn discount(&mut self, fewer: impl Fn(f64) -> f64) {
        self.n_samples = self.n_samples.map(|n| fewer(n).max(2.0));
    }
}
