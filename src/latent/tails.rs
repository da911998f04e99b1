//! The multivariate t: a row's weight falls with its distance.

use rayon::prelude::*;

use crate::gaussian::Joint;
use crate::moments::robust::{self, WILD, median};
use crate::moments::{Moments, Recipe, Table, with_unit_mean};
use crate::{Error, Settings};

/// The degrees of freedom that are compared. Weights differ little between neighbours.
const GRID: [f64; 12] = [2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 11.0, 16.0, 24.0, 40.0, 100.0];
/// Steps toward the scale that suits each. It is near from the start.
const SCALE_STEPS: usize = 4;
/// The degrees of freedom are judged on about this many rows at most.
const MOST_JUDGED: usize = 10_000;

#[derive(Debug, Clone)]
pub(crate) struct RowWeights {
    /// 1 on average.
    pub weights: Vec<f64>,
    pub degrees_of_freedom: f64,
    /// For each column, whether it counts in the distances.
    has_tails: Vec<bool>,
}

/// The samples, for as long as they may be weighed again.
pub(crate) struct Reweighing {
    pub table: Table,
    recipe: Recipe,
    pub first: RowWeights,
}

impl Reweighing {
    pub fn new(table: Table, recipe: &Recipe) -> Self {
        Self { first: RowWeights::first(&table), table, recipe: recipe.clone() }
    }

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

impl RowWeights {
    /// From medians and median deviations, before there is any fit.
    fn first(table: &Table) -> Self {
        let columns = (0..table.shape().1).into_par_iter();
        let has_tails = columns.map(|j| robust::spread(table.column(j)).is_some()).collect();
        Self::new(table, has_tails, &robust::distances(table))
    }

    /// From each row's Mahalanobis distance from `mean` under a fit.
    pub fn next(&self, table: &Table, fit: &Joint, mean: &[f64]) -> Result<Self, Error> {
        let values = table.values();
        let centred =
            |row, j: usize| if self.has_tails[j] { values[(row, j)] - mean[j] } else { 0.0 };
        Ok(Self::new(table, self.has_tails.clone(), &fit.distances(table.shape(), centred)?.0))
    }

    fn new(table: &Table, has_tails: Vec<bool>, distances: &[f64]) -> Self {
        let n = table.shape().0;
        let counted = (0..has_tails.len()).filter(|&j| has_tails[j]);
        let p = counted.clone().count() as f64;
        let mut rows: Vec<(f64, f64)> = distances.iter().map(|d| (d.max(0.0), p)).collect();
        for j in counted.filter(|&j| table.extent(j).n_observed < n) {
            rows.iter_mut()
                .zip(table.column(j))
                .for_each(|(row, x)| row.1 -= f64::from(x.is_nan()));
        }
        let mut typical: Vec<f64> =
            rows.iter().filter(|row| row.0 > 0.0 && row.1 > 0.0).map(|(d, m)| d / m).collect();
        let typical = if typical.is_empty() { 1.0 } else { median(&mut typical) };
        let wild = |m: f64| WILD * typical * m.max(1.0);
        let judged =
            rows.iter().step_by(n.div_ceil(MOST_JUDGED)).map(|&(d, m)| (d.min(wild(m)), m));
        let judged: Vec<_> = judged.collect();
        let fits = GRID.map(|df| (df, fit_scale(&judged, df, typical)));
        let best = fits.into_iter().max_by(|a, b| a.1.1.total_cmp(&b.1.1));
        let (df, (scale, _)) = best.unwrap_or(fits[0]);
        // The t's weight leaves a wild row as much say as any other, and many alike would add up.
        let weight = |&(d, m): &(f64, f64)| (df + m) / (df + d / scale) * (wild(m) / d).min(1.0);
        Self {
            weights: with_unit_mean(rows.iter().map(weight).collect()),
            degrees_of_freedom: df,
            has_tails,
        }
    }

    /// The weighted rows tell this share of what as many Gaussian rows would.
    fn efficiency(&self, p: usize) -> f64 {
        let size = self.degrees_of_freedom + p as f64;
        size / (size + 2.0)
    }
}

/// The best scale of the squared distances, and the log-likelihood there, up to a constant.
fn fit_scale(rows: &[(f64, f64)], df: f64, mut scale: f64) -> (f64, f64) {
    for _ in 0..SCALE_STEPS {
        let weighted = rows.iter().map(|&(d, m)| ((df + m) / (df + d / scale), d, m));
        let (distance, size) =
            weighted.fold((0.0, 0.0), |(a, b), (w, d, m)| (a + w * d, b + w * m));
        scale = (distance / size).max(f64::MIN_POSITIVE);
    }
    let term = |&(d, m): &(f64, f64)| {
        libm::lgamma((df + m) / 2.0)
            - m / 2.0 * (df * scale).ln()
            - (df + m) / 2.0 * (d / scale / df).ln_1p()
    };
    (scale, rows.iter().map(term).sum::<f64>() - rows.len() as f64 * libm::lgamma(df / 2.0))
}
