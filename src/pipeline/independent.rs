//! Making the rows independent: covariates, groups and memory come out.

use ndarray::{Array2, ArrayView1, Axis};

use crate::linalg::dot;
use crate::moments::{Extent, Table, standardize};
use crate::remedies::autoregression::{Lags, best_order};
use crate::remedies::covariates;
use crate::remedies::memory;
use crate::{Correlation, Count, Error, Settings};

/// The rows that an autoregression must leave.
const LEAST_ROWS: usize = 3;

/// Innovations are no longer ordinal, which costs items more than memory does below this share.
const MEMORY_OF_ITEMS: f64 = 0.1;

/// A table with its covariates, groups and memory taken out.
pub(super) struct Independent {
    pub table: Table,
    /// Of each column's autoregression.
    pub coefficients: Array2<f64>,
    /// The parameters that were fitted to each column.
    pub n_fitted: usize,
    pub choice: Option<String>,
    /// Whether anything came out.
    pub is_filtered: bool,
}

/// What is to come out.
pub(super) struct Filter<'a> {
    pub regressors: Vec<ArrayView1<'a, f64>>,
    pub are_items: bool,
    pub settings: &'a Settings,
}

impl Filter<'_> {
    fn regresses(&self, table: &Table) -> bool {
        !self.regressors.is_empty() || table.rows.runs.len() > 1
    }

    pub fn may_change(&self, table: &Table) -> bool {
        self.regresses(table) || self.settings.ar_order != Count::Fixed(0)
    }

    /// A distortion may have come after the memory and the covariates, and must then be undone first.
    pub fn or_after_ranking(
        &self,
        filtered: Independent,
        mut original: Table,
    ) -> Result<Independent, Error> {
        let unevenness = filtered.unevenness(&original);
        original.normalize(&self.settings.monitor)?;
        let other = self.apply(original.try_clone()?)?;
        let is_comparable = other.table.origin.columns == filtered.table.origin.columns;
        Ok(if is_comparable && other.unevenness(&original) < unevenness { other } else { filtered })
    }

    pub fn apply(&self, mut table: Table) -> Result<Independent, Error> {
        let Self { regressors, are_items, settings } = self;
        let is_regressed = self.regresses(&table);
        let n_fitted = if is_regressed {
            covariates::regress_out(&mut table, regressors, settings)?
        } else {
            0
        };
        let (order, choice) = match settings.ar_order {
            Count::Fixed(order) => (order, None),
            Count::Auto if settings.correlation == Correlation::Polychoric => (0, None),
            Count::Auto => {
                let (order, share) = best_order(&table);
                let why = format!(
                    "autoregression of order {order}, as earlier rows predict {:.0}% of the variance",
                    100.0 * share
                );
                let least = if *are_items { MEMORY_OF_ITEMS } else { f64::NEG_INFINITY };
                if order > 0 && share > least { (order, Some(why)) } else { (0, None) }
            }
        };
        if order == 0 {
            return Ok(Independent {
                is_filtered: is_regressed || order > 0,
                coefficients: Array2::zeros((table.shape().1, 0)),
                table,
                n_fitted,
                choice,
            });
        }
        let n_left: usize = table.rows.runs.iter().map(|run| run.len().saturating_sub(order)).sum();
        if n_left < LEAST_ROWS + order.saturating_mul(2).min(table.shape().0) + n_fitted {
            let requirement = format!("lower, since only {n_left} rows have so many before them");
            return Err(Error::setting("ar_order", order, requirement));
        }
        let (coefficients, before) =
            (Lags::new(&table, order, None).coefficients(), table.origin.columns.clone());
        memory::whiten(&mut table, &coefficients, settings)?;
        let kept: Vec<usize> = table.origin.among(&before);
        Ok(Independent {
            is_filtered: is_regressed || order > 0,
            table,
            coefficients: coefficients.select(Axis(0), &kept),
            n_fitted: n_fitted + order,
            choice,
        })
    }
}

impl Independent {
    /// How much the size of a residual follows its prediction. On the right scale it does not.
    fn unevenness(&self, original: &Table) -> f64 {
        let mut place = vec![0; original.rows.n_input];
        original.rows.used.iter().enumerate().for_each(|(at, &row)| place[row] = at);
        let positions = original.origin.positions();
        let of_column = |(j, &column): (usize, &usize)| {
            let before = original.column(positions[column]?);
            let pairs = self
                .table
                .column(j)
                .iter()
                .zip(&self.table.rows.used)
                .filter(|(rest, _)| !rest.is_nan());
            let (mut rests, mut predictions): (Vec<f64>, Vec<f64>) =
                pairs.map(|(rest, &row)| (*rest, before[place[row]] - rest)).unzip();
            let scores = |values: &mut [f64]| {
                let extent = Extent::of(values);
                (!extent.is_constant(false)).then(|| standardize(values, extent, false))
            };
            scores(&mut rests)?;
            rests.iter_mut().for_each(|rest| *rest = rest.abs());
            scores(&mut rests).and(scores(&mut predictions))?;
            Some(dot(&rests, &predictions).abs())
        };
        self.table.origin.columns.iter().enumerate().filter_map(of_column).sum()
    }
}
