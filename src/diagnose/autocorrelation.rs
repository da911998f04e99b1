//! How far rows resemble the rows before them, and how much noisier that makes a correlation.

use faer::Mat;
use statrs::function::gamma::checked_gamma_ur;

use super::survey::to_scores;
use crate::Error;
use crate::linalg::{dot, try_zeros};
use crate::moments::Table;

/// The chance that a lag is taken for autocorrelated where it is not.
const FALSE_ALARM: f64 = 1e-3;
/// Autocorrelation has ended after this many lags of noise. It may swing through zero before.
const QUIET_LAGS: usize = 3;
/// A series shows it only up to this share of its length. More lags than the most take too long.
const LONGEST_LAG: f64 = 0.25;
const MOST_LAGS: usize = 400;

/// Each column's autocorrelation at each lag from 1, to twice the last lag that stands out from the
/// noise, since it fades well beyond that. The columns are centred and of unit length, with zeros
/// for missing values. `bias(lag)` is what independent rows would show.
pub(crate) fn autocorrelations(scores: &Mat<f64>, bias: impl Fn(usize) -> f64) -> Vec<Vec<f64>> {
    let (n, p) = scores.shape();
    let squares = Mat::from_fn(n, p, |i, j| scores[(i, j)].powi(2));
    let lagged = |of: &Mat<f64>, j, lag: usize| {
        dot(&of.col_as_slice(j)[lag..], &of.col_as_slice(j)[..n - lag])
    };
    let (mut lags, mut last, mut factors) = (Vec::<Vec<f64>>::new(), 0, vec![1.0; p]);
    while lags.len()
        < (last + QUIET_LAGS).max(2 * last).min((LONGEST_LAG * n as f64) as usize).min(MOST_LAGS)
    {
        let (lag, expected) = (lags.len() + 1, bias(lags.len() + 1));
        let own = |j| {
            if lagged(&squares, j, lag) > 0.0 { lagged(scores, j, lag) - expected } else { 0.0 }
        };
        let rho: Vec<f64> = (0..p).map(own).collect();
        // Missing values and wild rows add to the noise, and so do the earlier lags.
        let noise = |j: usize| (factors[j] * lagged(&squares, j, lag)).max(f64::MIN_POSITIVE);
        let statistic: f64 = (0..p).map(|j| rho[j] * rho[j] / noise(j)).sum();
        if checked_gamma_ur(p as f64 / 2.0, statistic / 2.0)
            .is_ok_and(|chance| chance < FALSE_ALARM)
        {
            last = lag;
            factors.iter_mut().zip(&rho).for_each(|(factor, rho)| *factor += 2.0 * rho * rho);
        }
        lags.push(rho);
    }
    lags.truncate(2 * last);
    lags
}

/// Bartlett's factor for each column: on the variance of its correlation with another like it.
pub(super) fn inflations(scores: &Mat<f64>, bias: impl Fn(usize) -> f64) -> Vec<f64> {
    let lags = autocorrelations(scores, bias);
    // Noise alone adds about 1 / n to each square.
    let noise = lags.len() as f64 / scores.nrows() as f64;
    let factor = |j: usize| {
        (1.0 + 2.0 * lags.iter().map(|rho| rho[j] * rho[j]).sum::<f64>()) / (1.0 + 2.0 * noise)
    };
    (0..scores.ncols()).map(|j| factor(j).max(1.0)).collect()
}

/// A table's columns as [`autocorrelations`] takes them.
pub(crate) fn unit_scores(table: &Table) -> Result<Mat<f64>, Error> {
    let mut scores =
        try_zeros(table.shape().0, table.shape().1, "the autocorrelations", "use fewer samples")?;
    for j in 0..table.shape().1 {
        let column = scores.col_as_slice_mut(j);
        column.copy_from_slice(table.column(j));
        to_scores(column, false);
        column.iter_mut().filter(|z| z.is_nan()).for_each(|z| *z = 0.0);
    }
    Ok(scores)
}

/// For each input column, how many rows are worth one: for the parameters that were fitted and, if
/// `is_in_time`, for their autocorrelation.
pub(crate) fn inflation(table: &Table, is_in_time: bool) -> Result<Vec<f64>, Error> {
    let n = table.shape().0 as f64;
    let scores = is_in_time.then(|| unit_scores(table)).transpose()?;
    let each = scores.map(|scores| inflations(&scores, |lag| table.rows.centring_bias(lag)));
    Ok(table
        .by_input(|j| each.as_ref().map_or(1.0, |each| each[j]) * n / (n - table.n_fitted as f64)))
}
