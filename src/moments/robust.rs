//! How far out each row lies, by measures that wild rows cannot move.

use rayon::prelude::*;

use super::table::Table;

/// The median absolute deviation of a standard normal variable.
const NORMAL_DEVIATION: f64 = 0.674_489_75;
/// A row with over this many times the median squared distance is a fault, not a tail.
pub(crate) const WILD: f64 = 100.0;
/// Columns in one thread's share.
const SHARE: usize = 64;

pub(crate) fn median(values: &mut [f64]) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// A column's median and its spread about that. `None` if most of its values are the same: such a
/// column has no tails, and would lose all its variance if its other values were weighed down.
pub(crate) fn spread(column: &[f64]) -> Option<(f64, f64)> {
    let mut values: Vec<f64> = column.iter().copied().filter(|x| !x.is_nan()).collect();
    let centre = median(&mut values);
    values.iter_mut().for_each(|x| *x = (*x - centre).abs());
    Some((centre, median(&mut values) / NORMAL_DEVIATION)).filter(|found| found.1 > 0.0)
}

/// Each row's sum of squares over the values that it has, in medians and median deviations.
pub(crate) fn distances(table: &Table) -> Vec<f64> {
    let (n, p) = table.shape();
    let share = |first: usize| {
        let mut sums = vec![0.0; n];
        for column in (first..p.min(first + SHARE)).map(|j| table.column(j)) {
            let Some((centre, spread)) = spread(column) else { continue };
            for (sum, x) in sums.iter_mut().zip(column).filter(|(_, x)| !x.is_nan()) {
                *sum += ((x - centre) / spread).powi(2).min(f64::MAX.sqrt());
            }
        }
        sums
    };
    let shares: Vec<Vec<f64>> = (0..p).into_par_iter().step_by(SHARE).map(share).collect();
    (0..n).map(|row| shares.iter().map(|sums| sums[row]).sum()).collect()
}
