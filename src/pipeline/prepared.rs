//! The input and the settings together: the way to the correlation scale, and back.

use std::borrow::Cow;

use super::data::Data;
use crate::api::variable::{Variable, variable};
use crate::gaussian::Solution;
use crate::moments::{CorrelationMatrix, Moments};
use crate::solvers::Given;
use crate::solvers::price::Penalty;
use crate::{Error, Fit, Notice, PenaltyWeights, Settings, SparseSymmetric, Status};

pub(super) struct Prepared<'a> {
    pub moments: Moments,
    pub settings: &'a Settings,
    weights: Option<Cow<'a, PenaltyWeights>>,
}

impl<'a> Prepared<'a> {
    pub fn new(data: Data, settings: &'a Settings) -> Result<Self, Error> {
        let moments = match data {
            Data::Covariance(matrix) => Moments::from_covariance(matrix, settings)?,
            Data::Samples(samples) => Moments::from_samples(samples, settings)?,
        };
        let weights = match &settings.penalty_weights {
            None => None,
            Some(weights) if weights.exceptions.len() == moments.columns.len() => {
                Some(Cow::Borrowed(weights))
            }
            Some(weights) => {
                let position =
                    kept_positions(&moments, "penalty_weights", weights.exceptions.len())?;
                let row = |&column: &usize| {
                    let partners = weights.exceptions[column].iter();
                    partners.filter_map(|&(k, weight)| Some((position[k]?, weight))).collect()
                };
                Some(Cow::Owned(PenaltyWeights {
                    exceptions: moments.columns.iter().map(row).collect(),
                }))
            }
        };
        Ok(Self { moments, settings, weights })
    }

    pub fn size(&self) -> usize {
        self.moments.scale.len()
    }

    /// The penalty that was asked for, or else the extended BIC's.
    pub fn lam(&self) -> Result<f64, Error> {
        self.settings.lam.or(self.ebic_lam()).ok_or(Error::PenaltyUnknown)
    }

    pub fn ebic_lam(&self) -> Option<f64> {
        let (n, p) = (self.moments.n_samples? as f64, self.size() as f64);
        Some((n.ln() + 4.0 * self.settings.gamma * p.ln()) / (2.0 * n))
    }

    /// What a solver is given, with the correlations after the ridge.
    pub fn given<'g>(&'g self, correlations: &'g CorrelationMatrix) -> Given<'g> {
        let (weights, n_samples) = (self.weights.as_deref(), self.moments.n_samples);
        Given { correlations, weights, n_samples, settings: self.settings }
    }

    fn penalty(&self, lam: f64) -> Penalty<'_> {
        Penalty { lam, weights: self.weights.as_deref() }
    }

    pub fn variable(&self, index: usize) -> Variable {
        variable(self.settings.names.as_deref(), self.moments.columns[index])
    }

    pub fn variables(&self, indices: &[usize]) -> Vec<Variable> {
        indices.iter().map(|&index| self.variable(index)).collect()
    }

    /// A user's precision matrix on the correlation scale, checked for size and definiteness.
    pub fn standardize(
        &self,
        what: &'static str,
        x: &SparseSymmetric,
        ridge: f64,
    ) -> Result<SparseSymmetric, Error> {
        let kept = if x.size() == self.size() {
            Cow::Borrowed(x)
        } else {
            let position = kept_positions(&self.moments, what, x.size())?;
            let upper =
                x.upper.iter().filter_map(|&(i, j, v)| Some((position[i]?, position[j]?, v)));
            let diagonal = self.moments.columns.iter().map(|&column| x.diagonal[column]);
            Cow::Owned(SparseSymmetric::new(diagonal.collect(), upper.collect()))
        };
        let x = kept.scaled(|i| self.deviation(i, ridge));
        match x.log_det() {
            Err(Error::NotPositiveDefinite { variable, .. }) => {
                Err(Error::NotPositiveDefinite { what, variable: self.variable(variable.index) })
            }
            other => other.map(|_| x),
        }
    }

    /// The warm start on the correlation scale, without its forbidden edges.
    pub fn init(&self, ridge: f64) -> Result<Option<SparseSymmetric>, Error> {
        let Some(init) = &self.settings.init else { return Ok(None) };
        let SparseSymmetric { mut diagonal, mut upper } = self.standardize("init", init, ridge)?;
        upper.retain(|&(i, j, value)| {
            let allowed = self.penalty(0.0).edge(i, j).is_finite();
            if !allowed {
                // With this the change is positive semi-definite.
                diagonal[i] += value.abs();
                diagonal[j] += value.abs();
            }
            allowed
        });
        Ok(Some(SparseSymmetric { diagonal, upper }))
    }

    /// The objective in the input's units, less the objective on the correlation scale.
    pub fn units_offset(&self, ridge: f64) -> f64 {
        2.0 * (0..self.size()).map(|i| self.deviation(i, ridge).ln()).sum::<f64>()
    }

    /// A solution in the input's units.
    pub fn fit(&self, solution: &Solution, lam: f64, ridge: f64, ridge_notices: &[Notice]) -> Fit {
        let offset = self.units_offset(ridge);
        let objectives: Vec<f64> = solution.objectives.iter().map(|l| l + offset).collect();
        let (n_iter, last) = (solution.n_iter, objectives.len() - 1);
        let mut notices = [&self.moments.notices, ridge_notices].concat();
        if solution.status != Status::Converged {
            let last_change = objectives[last.saturating_sub(1)] - objectives[last];
            notices.push(Notice::NotConverged { n_iter, last_change, residual: solution.residual });
        }
        let n_edges = solution.precision.upper.len() as f64;
        let ebic = self.moments.n_samples.zip(self.ebic_lam());
        Fit {
            precision: solution.precision.scaled(|i| self.deviation(i, ridge).recip()),
            columns: self.moments.columns.clone(),
            location: self.moments.location.clone(),
            n_samples: self.moments.n_samples,
            lam,
            ridge,
            objective: objectives[last],
            objectives,
            ebic: ebic.map(|(n, lam)| n as f64 * (solution.loss + offset + 2.0 * lam * n_edges)),
            n_iter,
            status: solution.status,
            notices,
        }
    }

    fn deviation(&self, index: usize, ridge: f64) -> f64 {
        self.moments.scale[index] * (1.0 + ridge).sqrt()
    }
}

/// Where each input column went, for a matrix that has a row for every input column.
fn kept_positions(
    moments: &Moments,
    what: &'static str,
    size: usize,
) -> Result<Vec<Option<usize>>, Error> {
    let p = moments.n_columns;
    if size != p {
        return Err(Error::setting(
            what,
            format!("{size} x {size}"),
            format!("{p} x {p}, like the input"),
        ));
    }
    let mut position = vec![None; p];
    moments.columns.iter().enumerate().for_each(|(at, &column)| position[column] = Some(at));
    Ok(position)
}
