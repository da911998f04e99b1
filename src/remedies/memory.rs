//! Rows that remember earlier rows: their innovations, and the memory that those still have.

use std::ops::Range;

use ndarray::Array2;

use super::covariates::NOTHING;
use crate::linalg::dot;
use crate::moments::{Extent, Table};
use crate::{Error, Settings};

/// The most lags, and the share of the rows, over which memory is summed.
const MOST_LAGS: usize = 50;
const LAG_SHARE: usize = 4;
/// An autocorrelation within this many standard errors of zero is noise.
const SIGNIFICANT: f64 = 2.5;
/// Memory has ended after this many lags of noise. It may swing through zero before.
const QUIET_LAGS: usize = 3;

/// Replaces `x_t` by `x_t - sum of phi_k x_(t-k)`. A missing value stays so, and later rows use its
/// prediction.
pub(crate) fn innovations(column: &mut [f64], phi: &[f64], runs: &[Range<usize>]) {
    let observed = || column.iter().filter(|x| !x.is_nan());
    let mean = observed().sum::<f64>() / observed().count().max(1) as f64;
    let mut past: Vec<f64> = column.iter().map(|x| x - mean).collect();
    let level = mean * (1.0 - phi.iter().sum::<f64>());
    for run in runs {
        // A run may open with gaps, and its first values then have no past.
        let first = run.clone().find(|&t| !column[t].is_nan()).unwrap_or(run.end);
        for t in first..run.end {
            let prediction: f64 =
                phi.iter().zip(past[first..t].iter().rev()).map(|(phi, x)| phi * x).sum();
            column[t] = if t < first + phi.len() { f64::NAN } else { past[t] - prediction + level };
            if past[t].is_nan() {
                past[t] = prediction;
            }
        }
    }
}

/// Turns the table into its innovations. Each run loses its first rows.
pub(crate) fn whiten(
    table: &mut Table,
    coefficients: &Array2<f64>,
    settings: &Settings,
) -> Result<(), Error> {
    let is_explained = table.rewrite(&settings.monitor, |j, column, rows| {
        let spread = |extent: Extent| (extent.most - extent.least).powi(2);
        let before = spread(Extent::of(column));
        innovations(column, &coefficients.row(j).to_vec(), &rows.runs);
        let after = Extent::of(column);
        after.is_constant(false) || spread(after) <= NOTHING * before
    })?;
    table.drop_leading(coefficients.ncols());
    table.set_aside(&is_explained, Some("their own past is"), settings)
}

/// Bartlett's factor: how many times noisier memory makes a typical pair's correlation. The columns
/// are centred and of unit length, with zeros for gaps.
pub(crate) fn inflation(columns: &[&[f64]]) -> f64 {
    let n = columns[0].len();
    let (mut factor, mut n_quiet) = (1.0, 0);
    for lag in 1..=MOST_LAGS.min(n / LAG_SHARE) {
        let rho = columns.iter().map(|x| dot(&x[lag..], &x[..n - lag])).sum::<f64>()
            / columns.len() as f64;
        if rho * rho * n as f64 > SIGNIFICANT * SIGNIFICANT {
            (factor, n_quiet) = (factor + 2.0 * rho * rho, 0);
        } else if n_quiet + 1 == QUIET_LAGS {
            break;
        } else {
            n_quiet += 1;
        }
    }
    factor
}
