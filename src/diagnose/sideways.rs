//! Whether a wide table holds time series in its rows.

use crate::linalg::dot;
use crate::moments::{Extent, Table, spread, standardize};

const ROWS: usize = 32;
const LEAST_ROWS: usize = 10;
/// Neighbouring columns are alike from this correlation along the rows. Less will do if the rows'
/// levels are so many deviations apart, as those of variables are.
const ALIKE: f64 = 0.4;
const SOMEWHAT_ALIKE: f64 = 0.1;
const APART: f64 = 2.0;
/// Rows are dependent if their squared correlations are this many times those of independent ones.
const DEPENDENT: f64 = 5.0;
/// Beyond this squared correlation they only repeat the means of different variables.
const ONE_PROFILE: f64 = 0.6;

/// The correlation of neighbouring input columns, if the rows also depend on each other as
/// variables would. Variables in a chain show the first alone.
pub(crate) fn series_in_rows(table: &Table) -> Option<f64> {
    let (n, p) = table.shape();
    (LEAST_ROWS..p).contains(&n).then_some(())?;
    let columns: Vec<usize> = table.origin.positions().into_iter().flatten().collect();
    let row = |i: usize| {
        let mut values: Vec<f64> = columns.iter().map(|&j| table.column(j)[i]).collect();
        let extent = Extent::of(&values);
        (extent.n_observed == p && !extent.is_constant(false))
            .then(|| (standardize(&mut values, extent, false), values))
    };
    let rows: Vec<_> = spread(ROWS, n).into_iter().map(row).collect::<Option<_>>()?;
    let [mut lag, mut shared, mut apart] = [0.0; 3];
    for ((own, first), (other, second)) in rows.iter().zip(&rows[1..]) {
        let share = ((rows.len() - 1) as f64).recip();
        lag += share * dot(&first[1..], &first[..p - 1]);
        shared += share * dot(first, second).powi(2);
        apart += share * (own.mean - other.mean).abs() / own.deviation.hypot(other.deviation);
    }
    let by_chance = (1.0 + lag * lag) / (1.0 - lag * lag) / p as f64;
    let least = if apart > APART { SOMEWHAT_ALIKE } else { ALIKE };
    (lag > least && (DEPENDENT * by_chance..ONE_PROFILE).contains(&shared)).then_some(lag)
}
