//! Moments from a table: standard scores, and then the correlations of the chosen kind.

use rayon::prelude::*;

use super::column::{Extent, Units, standardize, weigh};
use super::matrix::CorrelationMatrix;
use super::noise::{Noise, Source};
use super::origin::check_scale;
use super::pairwise::{self, Pairs};
use super::polychoric::Item;
use super::ranks::Ranking;
use super::summary::Moments;
use super::table::{Table, columns_of};
use super::{em, normal};
use crate::{Error, Settings};

/// A kind of correlation, once `Auto` has been resolved. Matches on it have no catch-all arm.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Kind {
    Pearson,
    Spearman,
    Kendall,
    Nonparanormal,
    /// For each column, whether it is ordinal.
    Polychoric(Vec<bool>),
}

/// How a table becomes moments.
#[derive(Debug, Clone)]
pub(crate) struct Recipe {
    pub kind: Kind,
    pub uses_em: bool,
    /// Whether an edge that rests on a few rows costs more.
    pub prices_spikes: bool,
    /// The share of the rows that counts as independent samples.
    pub share: f64,
}

impl Moments {
    /// `robust` holds Student weights, which multiply the user's.
    pub fn of_table(
        mut table: Table,
        recipe: &Recipe,
        robust: Option<&[f64]>,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let combined =
            |robust: &[f64]| (0..robust.len()).map(|i| robust[i] * table.rows.weight(i)).collect();
        let weights: Option<Vec<f64>> = robust.map(combined).or_else(|| table.rows.weights.clone());
        let (has_gaps, n_rows) = (table.has_gaps(), table.shape().0);
        let uses_em = recipe.uses_em && has_gaps;
        let raw = matches!(recipe.kind, Kind::Polychoric(_)).then(|| table.values.clone());
        // EM weighs the rows itself, since it has to find the means.
        let mut units =
            score_all(&mut table, &recipe.kind, weights.as_deref().filter(|_| !uses_em), settings)?;
        let Table { values: scores, rows, origin, mut notices, .. } = table;
        let spikes = recipe.prices_spikes.then(|| Source::spikes(&scores, &settings.monitor));

        let pairs = match &recipe.kind {
            Kind::Pearson | Kind::Nonparanormal if !has_gaps || uses_em => None,
            Kind::Pearson => {
                Some(Pairs::Pearson { centered: settings.assume_centered || weights.is_some() })
            }
            Kind::Nonparanormal => Some(Pairs::Pearson { centered: false }),
            Kind::Spearman => Some(Pairs::Spearman),
            Kind::Kendall => Some(Pairs::Kendall),
            Kind::Polychoric(is_ordinal) => {
                let item = |j: usize| {
                    Some(Item::new(raw.as_ref()?.col_as_slice(j), is_ordinal[j], units[j], &rows))
                };
                Some(Pairs::Polychoric(
                    (0..is_ordinal.len()).into_par_iter().filter_map(item).collect(),
                    &rows,
                ))
            }
        };
        let is_gram = pairs.is_none();
        let (correlations, n_samples, mut sources) = match pairs {
            Some(pairs) => pairwise::correlations(scores, &pairs, &origin, settings, &mut notices)?,
            None if uses_em => {
                let mut own = units.clone();
                let found =
                    em::correlations(scores, &rows, robust, &mut own, settings, &mut notices)?;
                // Normal scores lend their correlations only.
                if recipe.kind == Kind::Pearson {
                    units = own;
                }
                found
            }
            None => {
                (CorrelationMatrix::from_scores(scores, &settings.monitor)?, n_rows, Vec::new())
            }
        };
        sources.extend(spikes.transpose()?.flatten());
        Ok(Self {
            noise: Noise::new(sources, &correlations),
            correlations,
            scale: units.iter().map(|units| units.deviation).collect(),
            location: Some(units.iter().map(|units| units.mean).collect()),
            origin,
            n_samples: Some((n_samples as f64 * recipe.share * rows.effective_share()).max(2.0)),
            is_gram,
            notices,
        })
    }
}

fn score_all(
    table: &mut Table,
    kind: &Kind,
    weights: Option<&[f64]>,
    settings: &Settings,
) -> Result<Vec<Units>, Error> {
    let columns = columns_of(table.values.as_mut()).into_par_iter().zip(&table.extents);
    let units = columns.with_min_len(4).map(|(column, &extent)| {
        settings
            .monitor
            .check()
            .map(|()| score(column, extent, kind, weights, settings.assume_centered))
    });
    let units = units.collect::<Result<Vec<Units>, Error>>()?;
    for (units, &column) in units.iter().zip(&table.origin.columns) {
        check_scale(settings, column, units.deviation)?;
    }
    Ok(units)
}

/// Replaces a column's values by scores of unit length.
fn score(
    column: &mut [f64],
    extent: Extent,
    kind: &Kind,
    weights: Option<&[f64]>,
    centered: bool,
) -> Units {
    let of_rank: Option<fn(f64) -> f64> = match kind {
        Kind::Pearson | Kind::Polychoric(_) => None,
        Kind::Spearman | Kind::Kendall => Some(|share| share),
        Kind::Nonparanormal => Some(normal::quantile),
    };
    let weighted = weights.map(|weights| weigh(column, weights, centered));
    // Ranked first, since centring can round two values into one.
    let ranking = of_rank.map(|of_rank| (Ranking::of(column), of_rank));
    let units = weighted.unwrap_or_else(|| standardize(column, extent, centered));
    if let Some((ranking, of_rank)) = ranking {
        ranking.write_scores(column, of_rank);
        standardize(column, Extent::of(column), false);
    }
    units
}
