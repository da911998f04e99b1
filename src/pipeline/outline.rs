//! What resampling needs to know of the samples before it draws any.

use ndarray::Array2;

use super::conflicts;
use super::data::Data;
use super::prepared::Prepared;
use super::treat::treat;
use crate::linalg::with_threads;
use crate::moments::{Kind, Rows, Table};
use crate::{Error, Settings};

pub(crate) struct Outline {
    /// The n and p that count, and the extended BIC's penalty for them.
    pub n_samples: f64,
    pub n_variables: usize,
    pub lam: f64,
    /// The rows without their covariates, groups, memory and whole, with every input column in its
    /// place. `None` if that is the input.
    pub treated: Option<Array2<f64>>,
    pub rows: Rows,
    /// The share of those rows that counts.
    pub share: f64,
    pub is_polychoric: bool,
}

/// With `as_scored`, ranked values become their normal scores, on which held-out rows are scored.
pub(crate) fn outline(data: Data, as_scored: bool, settings: &Settings) -> Result<Outline, Error> {
    settings.validate()?;
    conflicts::check(data, settings)?;
    let Data::Samples(samples) = data else {
        return Err(Error::NeedsSamples { setting: "resampling" });
    };
    let given = settings.n_effective;
    let settings = &Settings { checks: false, n_effective: None, ..settings.clone() };
    with_threads(settings.n_threads, || {
        let mut treated = treat(Table::load(samples, settings)?, settings)?;
        let is_rescored = as_scored && (treated.recipe.kind != Kind::Pearson || treated.cured.skew);
        if is_rescored {
            treated.table.normalize(&settings.monitor)?;
        }
        let (table, share) = (&treated.table, treated.recipe.share);
        let (positions, rows) = (table.origin.positions(), table.rows.clone());
        let value =
            |(row, column): (usize, usize)| positions[column].map_or(0.0, |j| table.column(j)[row]);
        let changed = (treated.is_changed || is_rescored)
            .then(|| Array2::from_shape_fn((rows.used.len(), positions.len()), value));
        let is_polychoric = matches!(treated.recipe.kind, Kind::Polychoric(_));
        let prepared = Prepared::of_table(treated, settings)?;
        let own = prepared.moments.n_samples.ok_or(Error::PenaltyUnknown)?;
        let n_samples = given.unwrap_or(own);
        let (lam, share) = (prepared.ebic_lam_at(n_samples), share * (n_samples / own));
        Ok(Outline {
            n_samples,
            n_variables: prepared.size(),
            lam,
            treated: changed,
            rows,
            share,
            is_polychoric,
        })
    })?
}
