//! Each column's autoregression, and the order that suits them all.

use nalgebra::{DMatrix, DVector};
use ndarray::Array2;
use rayon::prelude::*;

use super::robust::{self, WILD};
use crate::linalg::{axpy, dot};
use crate::moments::{Extent, Table, standardize};

/// The highest order that is tried, which band-passed signals need. Only if a lower one shows memory.
const MOST_ORDER: usize = 20;
const FIRST_ORDER: usize = 4;
/// The rows that one more lag needs.
const ROWS_PER_LAG: usize = 10;
/// Keeps a column that its past predicts exactly from stopping the factorisation.
const JITTER: f64 = 1e-13;
/// A column this closely correlated with the one that the rows are sorted by says nothing of memory.
const IS_THE_KEY: f64 = 1.0 - 1e-6;
/// Sorted normal values have a correlation of 0.98 with their row number, and skewed ones less.
const SORTED: f64 = 0.9;

/// The sums of products of each column at lags `1..=order`, and last at lag 0.
pub(crate) struct Lags {
    order: usize,
    /// Each with the number of rows behind it.
    sums: Vec<(DMatrix<f64>, f64)>,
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
    let key = sorting_key(table);
    match best_up_to(most.min(FIRST_ORDER), table, key.as_deref()) {
        (1.., _) if most > FIRST_ORDER => best_up_to(most, table, key.as_deref()),
        found => found,
    }
}

fn best_up_to(most: usize, table: &Table, apart_from: Option<&[f64]>) -> (usize, f64) {
    let lags = Lags::new(table, most, apart_from);
    let profiles: Vec<(Vec<f64>, f64)> =
        lags.sums.par_iter().filter_map(|(sums, n)| Some((unexplained(sums, *n)?, *n))).collect();
    let bic = |order: usize| -> f64 {
        profiles.iter().map(|(shares, n)| n * shares[order].ln() + order as f64 * n.ln()).sum()
    };
    let order = (0..=most).min_by(|&a, &b| bic(a).total_cmp(&bic(b))).unwrap_or(0);
    let left: f64 = profiles.iter().map(|(shares, _)| shares[order]).sum();
    (order, 1.0 - left / profiles.len().max(1) as f64)
}

/// What the rows may have been sorted by, as scores: a column that never turns, or a total that
/// follows the row number closely. Sorted rows only seem to have memory.
fn sorting_key(table: &Table) -> Option<Vec<f64>> {
    let (n, p) = table.shape();
    let scores = |mut values: Vec<f64>| {
        let extent = Extent::of(&values);
        (!extent.is_constant(false)).then(|| standardize(&mut values, extent, false))?;
        Some(values.into_iter().map(|z| if z.is_nan() { 0.0 } else { z }).collect::<Vec<f64>>())
    };
    let is_sorted = |column: &[f64]| {
        let runs = || table.rows.runs.iter().map(|run| &column[run.clone()]);
        runs().all(|run| run.is_sorted()) || runs().all(|run| run.iter().rev().is_sorted())
    };
    if let Some(j) = (0..p).find(|&j| is_sorted(table.column(j))) {
        return scores(table.column(j).to_vec());
    }
    let mut totals = vec![0.0; n];
    (0..p).for_each(|j| axpy(&mut totals, 1.0, table.column(j)));
    let (totals, numbers) = (scores(totals)?, scores((0..n).map(|row| row as f64).collect())?);
    (p > 1 && dot(&totals, &numbers).abs() > SORTED).then_some(totals)
}

/// The share of the variance that each order leaves, from order 0.
fn unexplained(sums: &DMatrix<f64>, n: f64) -> Option<Vec<f64>> {
    let order = sums.nrows() - 1;
    let factor = sums.clone().cholesky().filter(|_| n > 2.0 * order as f64 + 2.0)?.unpack();
    let left = |from: usize| {
        (from..=order).map(|k| factor[(order, k)].powi(2)).sum::<f64>() / sums[(order, order)]
    };
    Some((0..=order).map(left).collect())
}

impl Lags {
    /// Over the stretches of each run that have no gap and no wild row.
    pub fn new(table: &Table, order: usize, apart_from: Option<&[f64]>) -> Self {
        let distances = robust::distances(table);
        let limit = WILD * robust::median(&mut distances.clone());
        let sums = (0..table.shape().1).into_par_iter().map(|j| {
            let mut x = table.column(j).to_vec();
            x.iter_mut()
                .zip(&distances)
                .filter(|(_, d)| limit > 0.0 && **d > limit)
                .for_each(|(x, _)| *x = f64::NAN);
            let mut sums = (DMatrix::zeros(order + 1, order + 1), 0.0);
            let extent = Extent::of(&x);
            if extent.is_constant(false) {
                return sums;
            }
            standardize(&mut x, extent, false);
            if let Some(key) = apart_from {
                let observed = || x.iter().zip(key).filter(|(x, _)| !x.is_nan());
                let along: f64 = observed().map(|(x, key)| x * key).sum();
                if along.abs() > IS_THE_KEY {
                    return sums;
                }
                axpy(&mut x, -along, key);
            }
            let stretches =
                table.rows.runs.iter().flat_map(|run| x[run.clone()].split(|x| x.is_nan()));
            stretches
                .filter(|stretch| stretch.len() > order)
                .for_each(|stretch| add(&mut sums, stretch));
            sums.0.fill_upper_triangle_with_lower_triangle();
            (0..=order).for_each(|k| sums.0[(k, k)] *= 1.0 + JITTER);
            sums
        });
        Self { order, sums: sums.collect() }
    }

    /// A row for each column. All share one filter if the BIC prefers that: a common filter keeps
    /// the correlations exactly, where slightly different ones would weaken them.
    pub fn coefficients(&self) -> Array2<f64> {
        let k = self.order;
        let fit = |sums: &DMatrix<f64>| {
            let factor = sums.view((0, 0), (k, k)).into_owned().cholesky()?;
            Some(factor.solve(&DVector::from_fn(k, |lag, _| sums[(lag, k)])))
        };
        let left = |sums: &DMatrix<f64>, phi: &DVector<f64>| {
            let weight = |at: usize| if at < k { -phi[at] } else { 1.0 };
            let terms = (0..=k).flat_map(|a| (0..=k).map(move |b| (a, b)));
            terms
                .map(|(a, b)| weight(a) * weight(b) * sums[(a, b)])
                .sum::<f64>()
                .max(f64::MIN_POSITIVE)
        };
        let own: Vec<_> =
            self.sums.par_iter().map(|(sums, n)| unexplained(sums, *n).and(fit(sums))).collect();
        let fitted = || {
            self.sums
                .iter()
                .zip(&own)
                .filter_map(|((sums, n), own)| Some((sums, *n, own.as_ref()?)))
        };
        let pooled = fitted().fold(DMatrix::zeros(k + 1, k + 1), |all, (sums, n, own)| {
            all + sums * (n / left(sums, own))
        });
        let common = fit(&pooled).unwrap_or_else(|| DVector::zeros(k));
        let merit = |(sums, n, own): (_, f64, _)| {
            n * (left(sums, &common) / left(sums, own)).ln() - k as f64 * n.ln()
        };
        let differ = fitted().map(merit).sum::<f64>() > 0.0;
        Array2::from_shape_fn((own.len(), k), |(j, lag)| {
            own[j].as_ref().filter(|_| differ).unwrap_or(&common)[lag]
        })
    }
}

fn add((sums, count): &mut (DMatrix<f64>, f64), stretch: &[f64]) {
    let order = sums.nrows() - 1;
    let lagged = |at: usize| &stretch[order - (at + 1) % (order + 1)..][..stretch.len() - order];
    for a in 0..=order {
        (0..=a).for_each(|b| sums[(a, b)] += dot(lagged(a), lagged(b)));
    }
    *count += (stretch.len() - order) as f64;
}
