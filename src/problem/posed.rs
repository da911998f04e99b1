//! All that one solve needs.

use std::sync::Arc;

use crate::api::variable::Variable;
use crate::moments::{CorrelationMatrix, Moments};
use crate::solvers::Given;
use crate::solvers::price::Penalty;
use crate::{Error, PenaltyWeights, Settings, SparseSymmetric};

#[derive(Clone)]
pub(crate) struct Problem<'a> {
    pub settings: &'a Settings,
    pub moments: Moments,
    /// The user's, in the order of the variables.
    pub weights: Option<Arc<PenaltyWeights>>,
    /// Unless it is the extended BIC's.
    pub lam: Option<f64>,
    /// On the variables, in the units of the input.
    pub start: Option<SparseSymmetric>,
}

impl<'a> Problem<'a> {
    pub fn new(moments: Moments, settings: &'a Settings) -> Result<Self, Error> {
        let mut problem = Self { settings, moments, weights: None, lam: settings.lam, start: None };
        problem.weights = settings
            .penalty_weights
            .as_ref()
            .map(|own| problem.arranged_weights(own))
            .transpose()?;
        let start =
            settings.init.as_ref().map(|init| problem.arranged("init", init)).transpose()?;
        Ok(problem.with(&problem.moments, start))
    }

    /// For samples, the user's own n overrules whatever the models have made of it.
    pub fn with(&self, moments: &Moments, start: Option<SparseSymmetric>) -> Self {
        let n_samples =
            self.settings.n_effective.filter(|_| moments.location.is_some()).or(moments.n_samples);
        Self {
            moments: Moments { n_samples, ..moments.clone() },
            weights: self.weights.clone(),
            start,
            ..*self
        }
    }

    pub fn size(&self) -> usize {
        self.moments.scale.len()
    }

    /// The penalty that was asked for, or else the extended BIC's.
    pub fn lam(&self) -> Result<f64, Error> {
        self.lam.or(self.ebic_lam()).ok_or(Error::PenaltyUnknown)
    }

    pub fn ebic_lam(&self) -> Option<f64> {
        let extension = 4.0 * self.settings.gamma * (self.size() as f64).ln();
        self.moments.n_samples.map(|n| (n.ln() + extension) / (2.0 * n))
    }

    /// What a solver is given, with the correlations after the ridge.
    pub fn given<'g>(&'g self, correlations: &'g CorrelationMatrix) -> Given<'g> {
        let (weights, n_samples) =
            (self.weights.as_deref(), self.moments.n_samples.map(|n| n.round() as usize));
        Given {
            correlations,
            weights,
            noise: self.moments.noise.as_ref(),
            n_samples,
            settings: self.settings,
        }
    }

    pub fn penalty(&self, lam: f64) -> Penalty<'_> {
        Penalty {
            originals: &[],
            lam,
            weights: self.weights.as_deref(),
            noise: self.moments.noise.as_ref(),
        }
    }

    pub fn variable(&self, index: usize) -> Variable {
        self.moments.origin.variable(index, self.settings)
    }
}
