//! Each column's autoregression, and the order that suits them all.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use crate::linalg::{axpy, dot};
use crate::moments::robust::{self, WILD};
use crate::moments::{Extent, Table, standardize};

/// The highest order that is tried, which band-passed signals need. Only if a lower one is chosen.
const MOST_ORDER: usize = 20;
const FIRST_ORDER: usize = 4;
/// The rows that one more lag needs.
const ROWS_PER_LAG: usize = 10;
/// Keeps a column that its past predicts exactly from stopping the factorisation.
const JITTER: f64 = 1e-13;
/// A column this closely correlated with the one that the rows are sorted by says nothing of autocorrelation.
const IS_THE_KEY: f64 = 1.0 - 1e-6;
/// Sorted normal values have a correlation of 0.98 with their row number, and skewed ones less.
const SORTED: f64 = 0.9;
/// Columns need not follow that key in a line. So many waves follow any smooth curve, and up to half
/// the root of n of them leave no autocorrelation of their own.
const MOST_WAVES: usize = 32;

/// The bias of a group's mean is followed over this many lags, and corrected in so many steps at most.
const BIAS_LAGS: usize = 100;
const BIAS_STEPS: usize = 200;
const BIAS_TOLERANCE: f64 = 1e-6;

/// Of each column.
pub(super) struct Lags(Vec<Sums>);

#[derive(Clone)]
struct Sums {
    /// Of products at lags `1..=order`, and last at lag 0. With groups, about each one's means.
    products: DMatrix<f64>,
    /// The rows behind them, less those means.
    count: f64,
    /// At each distance from 1, the pairs of rows that share a mean, each over the rows in that mean.
    pairs: DVector<f64>,
}

/// The order that the BIC prefers for all columns together, and the share of the variance that it
/// predicts in a typical column.
pub(crate) fn best_order(table: &Table) -> (usize, f64) {
    let (n, p) = table.shape();
    let typical_run = n / table.rows.runs.len();
    let observed =
        (0..p).map(|j| table.extent(j).n_observed).sum::<usize>() as f64 / (n * p) as f64;
    // Scattered gaps break up the stretches that a regression needs.
    let rows_left = |order: usize| n as f64 * observed.powi(order as i32 + 1);
    let is_possible = |&order: &usize| {
        3 * order <= typical_run && rows_left(order) >= (ROWS_PER_LAG * order) as f64
    };
    let most = (1..=MOST_ORDER).take_while(is_possible).last().unwrap_or(0);
    if most == 0 {
        return (0, 0.0);
    }
    let trends = sorting_key(table).map(with_waves).unwrap_or_default();
    match best_up_to(most.min(FIRST_ORDER), table, &trends) {
        (1.., _) if most > FIRST_ORDER => best_up_to(most, table, &trends),
        found => found,
    }
}

fn best_up_to(most: usize, table: &Table, apart_from: &[Vec<f64>]) -> (usize, f64) {
    let lags = Lags::new(table, most, apart_from);
    let profiles: Vec<(Vec<f64>, f64)> =
        lags.0.par_iter().filter_map(|sums| Some((sums.unexplained()?, sums.count))).collect();
    let bic = |order: usize| -> f64 {
        profiles.iter().map(|(shares, n)| n * shares[order].ln() + order as f64 * n.ln()).sum()
    };
    let order = (0..=most).min_by(|&a, &b| bic(a).total_cmp(&bic(b))).unwrap_or(0);
    let left: f64 = profiles.iter().map(|(shares, _)| shares[order]).sum();
    (order, 1.0 - left / profiles.len().max(1) as f64)
}

/// What the rows may have been sorted by, as scores: a column that never turns, or a total that
/// follows the row number closely. Sorted rows only seem to be autocorrelated.
fn sorting_key(table: &Table) -> Option<Vec<f64>> {
    let (n, p) = table.shape();
    let scores = |mut values: Vec<f64>| {
        let extent = Extent::of(&values);
        (!extent.is_constant(false)).then(|| standardize(&mut values, extent, false))?;
        Some(values.into_iter().map(|z| if z.is_nan() { 0.0 } else { z }).collect::<Vec<f64>>())
    };
    let is_sorted = |column: &[f64]| {
        let groups = || table.rows.groups.iter().map(|group| &column[group.clone()]);
        groups().all(|own| own.is_sorted()) || groups().all(|own| own.iter().rev().is_sorted())
    };
    if let Some(j) = (0..p).find(|&j| is_sorted(table.column(j))) {
        return scores(table.column(j).to_vec());
    }
    let mut totals = vec![0.0; n];
    (0..p).for_each(|j| axpy(&mut totals, 1.0, table.column(j)));
    let (totals, numbers) = (scores(totals)?, scores((0..n).map(|row| row as f64).collect())?);
    (p > 1 && dot(&totals, &numbers).abs() > SORTED).then_some(totals)
}

/// The key, and cosines of its ranks. All have unit length.
fn with_waves(key: Vec<f64>) -> Vec<Vec<f64>> {
    let (n, mut order) = (key.len() as f64, (0..key.len()).collect::<Vec<_>>());
    order.sort_by(|&a, &b| key[a].total_cmp(&key[b]));
    let wave = |k: usize| {
        let (mut values, step) = (vec![0.0; order.len()], k as f64 * std::f64::consts::PI / n);
        for (rank, &row) in order.iter().enumerate() {
            values[row] = (2.0 / n).sqrt() * (step * (rank as f64 + 0.5)).cos();
        }
        values
    };
    std::iter::once(key).chain((1..=MOST_WAVES.min(order.len().isqrt() / 2)).map(wave)).collect()
}

impl Lags {
    /// Over the stretches of each run that have no missing value and no wild row.
    pub fn new(table: &Table, order: usize, apart_from: &[Vec<f64>]) -> Self {
        let (distances, rows) = (robust::distances(table), &table.rows);
        let limit = WILD * robust::median(&mut distances.clone());
        let sums = (0..table.shape().1).into_par_iter().map(|j| {
            let mut x = table.column(j).to_vec();
            x.iter_mut()
                .zip(&distances)
                .filter(|(_, d)| limit > 0.0 && **d > limit)
                .for_each(|(x, _)| *x = f64::NAN);
            let (mut sums, extent) = (Sums::zeros(order), Extent::of(&x));
            if extent.is_constant(false) {
                return sums;
            }
            standardize(&mut x, extent, false);
            for key in apart_from {
                let observed = || x.iter().zip(key).filter(|(x, _)| !x.is_nan());
                let along: f64 = observed().map(|(x, key)| x * key).sum();
                if along.abs() > IS_THE_KEY {
                    return sums;
                }
                axpy(&mut x, -along, key);
            }
            let group =
                |run: &Range<usize>| rows.groups.partition_point(|group| group.end <= run.start);
            for runs in rows.runs.chunk_by(|a, b| group(a) == group(b)) {
                let stretches = runs.iter().flat_map(|run| x[run.clone()].split(|x| x.is_nan()));
                let stretches: Vec<&[f64]> =
                    stretches.filter(|stretch| stretch.len() > order).collect();
                sums.add(&stretches, rows.groups.len() > 1);
            }
            sums.products.fill_upper_triangle_with_lower_triangle();
            (0..=order).for_each(|k| sums.products[(k, k)] *= 1.0 + JITTER);
            sums
        });
        Self(sums.collect())
    }

    /// For each column. All share one filter if the BIC prefers that: a common filter keeps the
    /// correlations exactly, where slightly different ones would weaken them.
    pub fn coefficients(&self) -> Vec<Vec<f64>> {
        let k = self.0[0].products.nrows() - 1;
        let own: Vec<_> = self.0.par_iter().map(Sums::fit).collect();
        let fitted =
            || self.0.iter().zip(&own).filter_map(|(sums, own)| Some((sums, own.as_ref()?)));
        let mut pooled = Sums::zeros(k);
        for (sums, own) in fitted() {
            pooled.products += &sums.products * (sums.count / sums.left(own));
            pooled.pairs += &sums.pairs;
            pooled.count += sums.count;
        }
        let common = pooled.fit().unwrap_or_else(|| DVector::zeros(k));
        let merit = |(sums, own): (&Sums, &DVector<f64>)| {
            let apart = &common - own;
            let excess = apart.dot(&(sums.products.view((0, 0), (k, k)) * &apart));
            sums.count * (excess / sums.left(own)).ln_1p() - k as f64 * sums.count.ln()
        };
        let differ = fitted().map(merit).sum::<f64>() > 0.0;
        own.iter()
            .map(|own| own.as_ref().filter(|_| differ).unwrap_or(&common).as_slice().to_vec())
            .collect()
    }
}

impl Sums {
    fn zeros(order: usize) -> Self {
        Self {
            products: DMatrix::zeros(order + 1, order + 1),
            count: 0.0,
            pairs: DVector::zeros(BIAS_LAGS),
        }
    }

    /// Adds one group's stretches to the lower triangle.
    fn add(&mut self, stretches: &[&[f64]], has_own_mean: bool) {
        let order = self.products.nrows() - 1;
        let n = stretches.iter().map(|stretch| stretch.len() - order).sum::<usize>() as f64;
        let mut totals = DVector::zeros(order + 1);
        for stretch in stretches {
            let length = stretch.len() - order;
            let lagged = |at: usize| &stretch[order - (at + 1) % (order + 1)..][..length];
            for a in 0..=order {
                (0..=a).for_each(|b| self.products[(a, b)] += dot(lagged(a), lagged(b)));
            }
            if has_own_mean {
                (0..=order).for_each(|a| totals[a] += lagged(a).iter().sum::<f64>());
                self.pairs
                    .iter_mut()
                    .zip((1..length).rev())
                    .for_each(|(pairs, count)| *pairs += count as f64 / n);
            }
        }
        self.count += n;
        if has_own_mean && n > 0.0 {
            self.products.syger(-n.recip(), &totals, &totals, 1.0);
            self.count -= 1.0;
        }
    }

    /// The sum of the squares that these coefficients leave.
    fn left(&self, phi: &DVector<f64>) -> f64 {
        let weights = phi.push(-1.0);
        weights.dot(&(&self.products * &weights)).max(f64::MIN_POSITIVE)
    }

    /// Least squares, less Nickell's bias: a group's mean holds its later innovations, so the lags
    /// about it correlate with them, by an amount that the coefficients themselves tell.
    fn fit(&self) -> Option<DVector<f64>> {
        let k = self.products.nrows() - 1;
        let factor = self.products.view((0, 0), (k, k)).into_owned().cholesky();
        let factor = factor.filter(|_| self.count > 2.0 * k as f64 + 2.0)?;
        let cross = DVector::from_fn(k, |lag, _| self.products[(lag, k)]);
        let (mut phi, mut last_step) = (factor.solve(&cross), f64::INFINITY);
        for _ in 0..if self.pairs[0] > 0.0 { BIAS_STEPS } else { 0 } {
            let mut response = vec![1.0];
            while response.len() < BIAS_LAGS {
                response.push(phi.iter().zip(response.iter().rev()).map(|(phi, x)| phi * x).sum());
            }
            let bias = |lag: usize, _| {
                self.pairs.iter().skip(lag).zip(&response).map(|(a, b)| a * b).sum::<f64>()
            };
            let next = factor
                .solve(&(&cross + DVector::from_fn(k, bias) * (self.left(&phi) / self.count)));
            // With few rows there may be no solution, and the steps are shortest where it nearly is.
            let step = (&next - &phi).amax();
            if !(BIAS_TOLERANCE..last_step).contains(&step) {
                break;
            }
            (phi, last_step) = (next, step);
        }
        Some(phi)
    }

    /// The share of the variance that each order leaves, from order 0, if the highest is right.
    fn unexplained(&self) -> Option<Vec<f64>> {
        let (phi, k) = (self.fit()?, self.products.nrows() - 1);
        let parts = self.products.view((0, 0), (k, k)).into_owned().cholesky()?.l().tr_mul(&phi);
        let left =
            |from: usize| self.left(&phi) + parts.iter().skip(from).map(|x| x * x).sum::<f64>();
        Some((0..=k).map(|from| left(from) / left(0)).collect())
    }
}
