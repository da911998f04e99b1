//! The input and the settings together: the way to the correlation scale, and back.

use std::borrow::Cow;

use super::conflicts;
use super::data::Data;
use super::treat::{Treated, treat};
use crate::api::variable::Variable;
use crate::checks::{Cured, Evidence};
use crate::moments::{CorrelationMatrix, Moments, Recipe, Table};
use crate::remedies::factors::LEAST_VARIABLES;
use crate::remedies::tails::RowWeights;
use crate::solvers::Given;
use crate::solvers::price::Penalty;
use crate::{
    Correlation, Count, Error, Finding, Model, PenaltyWeights, Settings, SparseSymmetric, Tails,
};

pub(super) struct Prepared<'a> {
    pub settings: &'a Settings,
    /// What the next solve is given: the moments, the user's weights, the penalty unless it is the
    /// extended BIC's, and a start in the units of the input.
    pub moments: Moments,
    pub weights: Option<Cow<'a, PenaltyWeights>>,
    pub lam: Option<f64>,
    pub start: Option<SparseSymmetric>,
    /// The samples, for as long as they may be weighed again.
    pub reweighing: Option<Reweighing>,
    pub model: Model,
    /// Whether the moments are just the input's covariance matrix.
    pub is_plain: bool,
    pub evidence: Option<Evidence>,
    pub cured: Cured,
    pub findings: Vec<Finding>,
}

pub(super) struct Reweighing {
    pub table: Table,
    recipe: Recipe,
    pub first: RowWeights,
}

impl Reweighing {
    pub fn moments(&self, weights: &RowWeights, settings: &Settings) -> Result<Moments, Error> {
        let mut moments =
            Moments::of_table(self.table.clone(), &self.recipe, Some(&weights.weights), settings)?;
        moments.discount(|n| n * weights.efficiency(self.table.shape().1));
        Ok(moments)
    }
}

impl<'a> Prepared<'a> {
    pub fn new(data: Data, settings: &'a Settings) -> Result<Self, Error> {
        conflicts::check(data, settings)?;
        match data {
            Data::Covariance(matrix) => {
                Self::of_moments(Moments::from_covariance(matrix, settings)?, settings)
            }
            Data::Samples(samples) => {
                Self::of_table(treat(Table::load(samples, settings)?, settings)?, settings)
            }
        }
    }

    pub fn of_table(treated: Treated, settings: &'a Settings) -> Result<Self, Error> {
        let Treated { table, recipe, is_student, is_changed, model, evidence, cured } = treated;
        let is_plain = !is_changed
            && !table.has_gaps()
            && table.rows.weights.is_none()
            && settings.correlation == Correlation::Pearson
            && settings.tails == Tails::Gaussian
            && settings.ar_order == Count::Fixed(0);
        let (moments, reweighing) = if is_student {
            let rows = Reweighing { first: RowWeights::first(&table), table, recipe };
            (rows.moments(&rows.first, settings)?, Some(rows))
        } else {
            (Moments::of_table(table, &recipe, None, settings)?, None)
        };
        let mut prepared =
            Self { reweighing, model, evidence, cured, ..Self::of_moments(moments, settings)? };
        prepared.is_plain &= is_plain;
        prepared.set_moments(prepared.moments.clone());
        Ok(prepared)
    }

    fn of_moments(moments: Moments, settings: &'a Settings) -> Result<Self, Error> {
        let weights = match &settings.penalty_weights {
            None => None,
            Some(weights) if weights.exceptions.len() == moments.origin.columns.len() => {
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
                    exceptions: moments.origin.columns.iter().map(row).collect(),
                }))
            }
        };
        let (model, evidence, cured, findings) = Default::default();
        let (lam, start) = (settings.lam, settings.init.clone());
        let is_plain = settings.n_factors == Count::Fixed(0);
        Ok(Self {
            settings,
            moments,
            weights,
            lam,
            start,
            reweighing: None,
            model,
            is_plain,
            evidence,
            cured,
            findings,
        })
    }

    /// For samples, the user's own n overrules whatever the remedies have made of it.
    pub fn set_moments(&mut self, mut moments: Moments) {
        if moments.location.is_some() {
            moments.n_samples = self.settings.n_effective.or(moments.n_samples);
        }
        self.moments = moments;
    }

    /// Whether `Auto` may take factors out. Among items it only reports them.
    pub fn seeks_factors(&self) -> bool {
        self.settings.n_factors == Count::Auto
            && self.size() >= LEAST_VARIABLES
            && !self.cured.are_items
    }

    pub fn size(&self) -> usize {
        self.moments.scale.len()
    }

    /// The penalty that was asked for, or else the extended BIC's.
    pub fn lam(&self) -> Result<f64, Error> {
        self.lam_at(self.moments.n_samples).ok_or(Error::PenaltyUnknown)
    }

    pub fn lam_at(&self, n_samples: Option<f64>) -> Option<f64> {
        self.lam.or(n_samples.map(|n| self.ebic_lam_at(n)))
    }

    pub fn ebic_lam(&self) -> Option<f64> {
        self.moments.n_samples.map(|n| self.ebic_lam_at(n))
    }

    pub fn ebic_lam_at(&self, n: f64) -> f64 {
        (n.ln() + 4.0 * self.settings.gamma * (self.size() as f64).ln()) / (2.0 * n)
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
        Penalty { lam, weights: self.weights.as_deref(), noise: self.moments.noise.as_ref() }
    }

    pub fn variable(&self, index: usize) -> Variable {
        self.moments.origin.variable(index, self.settings)
    }

    pub fn variables(&self, indices: &[usize]) -> Vec<Variable> {
        self.moments.origin.variables(indices, self.settings)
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
            let diagonal = self.moments.origin.columns.iter().map(|&column| x.diagonal[column]);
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
        let Some(init) = &self.start else { return Ok(None) };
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

    pub fn deviation(&self, index: usize, ridge: f64) -> f64 {
        self.moments.scale[index] * (1.0 + ridge).sqrt()
    }
}

/// Where each input column went, for a matrix that has a row for every input column.
fn kept_positions(
    moments: &Moments,
    what: &'static str,
    size: usize,
) -> Result<Vec<Option<usize>>, Error> {
    let p = moments.origin.n_columns;
    if size != p {
        return Err(Error::setting(
            what,
            format!("{size} x {size}"),
            format!("{p} x {p}, like the input"),
        ));
    }
    Ok(moments.origin.positions())
}

/// The first moments of some samples.
#[cfg(any(test, feature = "bench"))]
pub(crate) fn moments(
    samples: ndarray::ArrayView2<f64>,
    settings: &Settings,
) -> Result<Moments, Error> {
    Prepared::new(Data::Samples(samples), settings).map(|prepared| prepared.moments)
}
