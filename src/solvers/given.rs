//! All that a solver knows of the input.

use super::price::Penalty;
use crate::gaussian::likelihood::Likelihood;
use crate::moments::{CorrelationMatrix, Noise};
use crate::{PenaltyWeights, Settings};

#[derive(Clone, Copy)]
pub(crate) struct Given<'a> {
    /// After the ridge.
    pub correlations: &'a CorrelationMatrix,
    pub weights: Option<&'a PenaltyWeights>,
    pub noise: Option<&'a Noise>,
    pub n_samples: Option<usize>,
    pub settings: &'a Settings,
}

impl<'a> Given<'a> {
    /// With the prices that the settings give.
    #[cfg(test)]
    pub fn plain(
        correlations: &'a CorrelationMatrix,
        n_samples: Option<usize>,
        settings: &'a Settings,
    ) -> Self {
        Self {
            correlations,
            weights: settings.penalty_weights.as_ref(),
            noise: None,
            n_samples,
            settings,
        }
    }

    pub fn likelihood(&self) -> Likelihood<'a> {
        let Self { correlations, settings, .. } = *self;
        Likelihood { correlations, tol: settings.tol, monitor: &settings.monitor }
    }

    pub fn penalty(&self, lam: f64) -> Penalty<'a> {
        Penalty { lam, weights: self.weights, noise: self.noise, originals: &[] }
    }
}
