//! The input and the settings together: all that a solve needs.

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
        let mut moments = Moments::of_table(
            self.table.try_clone()?,
            &self.recipe,
            Some(&weights.weights),
            settings,
        )?;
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
        let weights = kept_weights(&moments, settings)?;
        let (model, evidence, cured, findings) = Default::default();
        let (lam, start) = (settings.lam, settings.init.clone());
        let is_plain = settings.n_factors == Count::Fixed(0) && !settings.compositional;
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

    pub fn variables(&self, indices: &[usize]) -> Vec<Variable> {
        self.moments.origin.variables(indices, self.settings)
    }
}

/// The user's weights, without the columns that were set aside.
fn kept_weights<'a>(
    moments: &Moments,
    settings: &'a Settings,
) -> Result<Option<Cow<'a, PenaltyWeights>>, Error> {
    Ok(match &settings.penalty_weights {
        None => None,
        Some(weights) if weights.exceptions.len() == moments.origin.columns.len() => {
            Some(Cow::Borrowed(weights))
        }
        Some(weights) => {
            let position =
                moments.origin.positions_for("penalty_weights", weights.exceptions.len())?;
            let row = |&column: &usize| {
                let partners = weights.exceptions[column].iter();
                partners.filter_map(|&(k, weight)| Some((position[k]?, weight))).collect()
            };
            Some(Cow::Owned(PenaltyWeights {
                exceptions: moments.origin.columns.iter().map(row).collect(),
            }))
        }
    })
}

/// The first moments of some samples.
#[cfg(any(test, feature = "bench"))]
pub(crate) fn moments(
    samples: ndarray::ArrayView2<f64>,
    settings: &Settings,
) -> Result<Moments, Error> {
    Prepared::new(Data::Samples(samples), settings).map(|prepared| prepared.moments)
}
