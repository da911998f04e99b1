//! Each column's innovations: what its own past does not predict. A column's parameters are a shift,
//! which keeps its mean, and its coefficient at each lag.

use std::ops::Range;

use super::Parameters;
use super::lags::Lags;
use super::regression::centre_groups;
use crate::moments::{Rows, Table};
use crate::{Error, Monitor, Settings};

/// The rows that must be left beside the parameters.
const LEAST_ROWS: usize = 3;
/// After missing values, a forecast error with more than this times the usual variance is no innovation.
const MOST_VARIANCE: f64 = 2.0;

pub(super) fn fit(table: &Table, order: usize, settings: &Settings) -> Result<Parameters, Error> {
    let n_left: usize = table.rows.runs.iter().map(|run| run.len().saturating_sub(order)).sum();
    if n_left < LEAST_ROWS + order.saturating_mul(2).min(table.shape().0) + table.n_fitted {
        let requirement = format!("lower, since only {n_left} rows have so many before them");
        return Err(Error::setting("ar_order", order, requirement));
    }
    let coefficients = Lags::new(table, order, &[]).coefficients();
    Ok(table.by_input(|j| {
        let (phi, mut left) = (&coefficients[j], table.column(j).to_vec());
        innovations(&mut left, phi, &table.rows.runs);
        let shift = if settings.assume_centered {
            0.0
        } else {
            mean(table.column(j), &table.rows) - mean(&left, &table.rows)
        };
        [&[shift], &phi[..]].concat()
    }))
}

/// Each run loses its first rows.
pub(super) fn apply(
    parameters: &Parameters,
    order: usize,
    table: &mut Table,
    monitor: &Monitor,
) -> Result<(), Error> {
    table.rewrite(monitor, |column, values, rows| {
        let [shift, phi @ ..] = &parameters[column][..] else { return };
        innovations(values, phi, &rows.runs);
        values.iter_mut().for_each(|x| *x += shift);
        // What a short group's mean got wrong is common to all its innovations.
        centre_groups(values, rows, mean(values, rows));
    })?;
    table.drop_leading(order);
    table.n_fitted += order;
    Ok(())
}

fn mean(values: &[f64], rows: &Rows) -> f64 {
    let observed = values.iter().enumerate().filter(|(_, x)| !x.is_nan());
    let (sum, total) = observed.fold((0.0, 0.0), |(sum, total), (row, x)| {
        (sum + rows.weight(row) * x, total + rows.weight(row))
    });
    sum / total.max(f64::MIN_POSITIVE)
}

/// Replaces `x_t` by `x_t - sum of phi_k x_(t-k)`. A missing value stays so, and later rows use its
/// prediction, with their errors scaled down to the variance of the others.
fn innovations(column: &mut [f64], phi: &[f64], runs: &[Range<usize>]) {
    let observed = || column.iter().filter(|x| !x.is_nan());
    let mean = observed().sum::<f64>() / observed().count().max(1) as f64;
    let level = mean * (1.0 - phi.iter().sum::<f64>());
    // Each value or its prediction, with the variance of that in innovations.
    let mut past: Vec<(f64, f64)> = column.iter().map(|x| (x - mean, 0.0)).collect();
    for run in runs {
        // A run may open with missing values, and its first ones then have no past.
        let first = run.clone().find(|&t| !column[t].is_nan()).unwrap_or(run.end);
        for t in first..run.end {
            let terms = phi.iter().zip(past[first..t].iter().rev());
            let (prediction, variance) = terms.fold((0.0, 1.0), |(sum, variance), (phi, x)| {
                (sum + phi * x.0, variance + phi * phi * x.1)
            });
            let is_known = t >= first + phi.len() && variance <= MOST_VARIANCE;
            column[t] = if is_known {
                (past[t].0 - prediction) / variance.sqrt() + level
            } else {
                f64::NAN
            };
            if past[t].0.is_nan() {
                past[t] = (prediction, variance.min(f64::MAX));
            }
        }
    }
}
