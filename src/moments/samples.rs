//! Moments from a table: standard scores, and then the correlations of the chosen kind.

use rayon::prelude::*;

use super::column::{Extent, Units, standardize, weigh};
use super::em;
use super::gaps::Gaps;
use super::matrix::CorrelationMatrix;
use super::noise::{Noise, Source};
use super::origin::{Origin, check_scale};
use super::pairwise::{self, Pairs};
use super::polychoric::Item;
use super::ranks::Ranking;
use super::summary::Moments;
use super::table::{Table, columns_of};
use crate::{Error, Notice, Settings};

/// How two columns become a correlation. Matches on it have no catch-all arm.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Kind {
    Pearson,
    Spearman,
    Kendall,
    /// With the input columns that are ordinal, in ascending order.
    Polychoric(Vec<usize>),
}

/// What is done about missing values. Only Pearson's correlation can do more than `Pairwise`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum ForGaps {
    Pairwise,
    Em,
    /// Each is taken at its column's mean.
    Fill,
}

/// How a table becomes moments.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Recipe {
    pub kind: Kind,
    pub gaps: ForGaps,
    /// Whether an edge that rests on a few rows costs more.
    pub prices_spikes: bool,
    /// For each input column, how many rows are worth one that is independent and has had nothing
    /// fitted to it. Empty if each is.
    pub inflation: Vec<f64>,
}

impl Recipe {
    /// The share of the rows that counts, for a typical variable.
    pub fn share(&self, origin: &Origin) -> f64 {
        origin.columns.len() as f64 / self.inflations(origin).sum::<f64>()
    }

    fn inflations(&self, origin: &Origin) -> impl Iterator<Item = f64> {
        origin.columns.iter().map(|&column| self.inflation.get(column).copied().unwrap_or(1.0))
    }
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
        let uses_em = recipe.gaps == ForGaps::Em && has_gaps;
        let raw = matches!(recipe.kind, Kind::Polychoric(_)).then(|| table.values.clone());
        // EM weighs the rows itself, since it has to find the means.
        let mut units =
            score_all(&mut table, &recipe.kind, weights.as_deref().filter(|_| !uses_em), settings)?;
        let Table { values: mut scores, rows, origin, mut notices, .. } = table;
        let spikes = recipe.prices_spikes.then(|| Source::spikes(&scores, &settings.monitor));

        let pairs = match &recipe.kind {
            Kind::Pearson if !has_gaps || recipe.gaps != ForGaps::Pairwise => None,
            Kind::Pearson => {
                Some(Pairs::Pearson { centered: settings.assume_centered || weights.is_some() })
            }
            Kind::Spearman => Some(Pairs::Spearman),
            Kind::Kendall => Some(Pairs::Kendall),
            Kind::Polychoric(ordinal) => {
                let item = |(j, column): (usize, &usize)| {
                    let is_ordinal = ordinal.binary_search(column).is_ok();
                    Some(Item::new(raw.as_ref()?.col_as_slice(j), is_ordinal, units[j], &rows))
                };
                let items = origin.columns.par_iter().enumerate().filter_map(item);
                Some(Pairs::Polychoric(items.collect(), &rows))
            }
        };
        let is_gram = pairs.is_none();
        let (correlations, n_samples, mut sources) = match pairs {
            Some(pairs) => pairwise::correlations(scores, &pairs, &origin, settings, &mut notices)?,
            None if uses_em => {
                em::correlations(scores, &rows, robust, &mut units, settings, &mut notices)?
            }
            None => {
                let gaps = has_gaps.then(|| Gaps::take(&mut scores));
                let n_values = n_rows * units.len();
                notices.extend(
                    gaps.iter().map(|gaps| Notice::Filled { n_missing: gaps.count(), n_values }),
                );
                let sources = gaps.map(Source::Filled).into_iter().collect();
                (CorrelationMatrix::from_scores(scores, &settings.monitor)?, n_rows, sources)
            }
        };
        let share = recipe.share(&origin);
        sources.extend(spikes.transpose()?.flatten());
        sources.extend(Source::persistence(recipe.inflations(&origin).map(|own| own * share)));
        Ok(Self {
            noise: Noise::new(sources, &correlations),
            correlations,
            scale: units.iter().map(|units| units.deviation).collect(),
            location: Some(units.iter().map(|units| units.mean).collect()),
            origin,
            n_samples: Some((n_samples as f64 * share * rows.effective_share()).max(2.0)),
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
    let is_ranked = match kind {
        Kind::Pearson | Kind::Polychoric(_) => false,
        Kind::Spearman | Kind::Kendall => true,
    };
    let weighted = weights.map(|weights| weigh(column, weights, centered));
    // Ranked first, since centring can round two values into one.
    let ranking = is_ranked.then(|| Ranking::of(column));
    let units = weighted.unwrap_or_else(|| standardize(column, extent, centered));
    if let Some(ranking) = ranking {
        ranking.write_own(column);
        standardize(column, Extent::of(column), false);
    }
    units
}
