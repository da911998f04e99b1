//! How one column's values are spread.

use std::ops::Range;

use crate::linalg::{dot, vectorized};
use crate::moments::{Extent, standardize};

/// A long table is judged on this many stretches of this many rows, spread evenly.
const STRETCHES: usize = 8;
const STRETCH: usize = 128;
/// The most levels of a column that is taken as ordinal, as in qgraph, and the rows that each needs.
const ORDINAL_LEVELS: usize = 7;
const ROWS_PER_LEVEL: usize = 3;
/// Fewer values than this say nothing of their shape.
pub(super) const LEAST_VALUES: usize = 20;
/// Only a column whose moments lie this many standard errors from the normal's is sorted, or one
/// with a value this many standard deviations out.
const UNUSUAL: f64 = 3.0;
const FAR_OUT: f64 = 6.0;
/// The quantile that measures skewness, with its mirror image. Wild rows lie beyond it.
const TAIL: f64 = 0.1;
/// Gross values are at most this many distinct ones, or this share of the rows.
const FEW_CODES: usize = 3;
const FEW_ROWS: f64 = 0.02;
/// They lie this many times the range of the rest away from it; further if they do not repeat, and
/// further still from a column of two levels, where they may be just a third.
const CODE_GAP: f64 = 1.0;
const SINGLE_GAP: f64 = 1.5;
const BINARY_GAP: f64 = 5.0;

#[derive(Debug, Clone, Default)]
pub(super) struct Shape {
    /// The number of values that were looked at.
    pub count: f64,
    pub is_ordinal: bool,
    /// The correlation of each value with the one before.
    pub lag: f64,
    /// From quantiles: between -1 and 1.
    pub skew: f64,
    /// The commonest value and its share, in an unusual column.
    pub mode: (f64, f64),
    /// The commonest of the values that lie apart from the rest, and whether it repeats.
    pub gross: Option<(f64, bool)>,
}

/// The stretches of `n` rows that are looked at.
pub(super) fn stretches(n: usize) -> Vec<Range<usize>> {
    let (count, length) = if n <= STRETCHES * STRETCH { (1, n) } else { (STRETCHES, STRETCH) };
    (0..count).map(|k| k * n / count..k * n / count + length).collect()
}

/// The stretches of the values that exist.
fn sample(column: &[f64], extent: Extent) -> Vec<f64> {
    if extent.n_observed < column.len() {
        let observed: Vec<f64> = column.iter().copied().filter(|x| !x.is_nan()).collect();
        return sample(&observed, extent);
    }
    stretches(column.len()).into_iter().map(|rows| &column[rows]).collect::<Vec<_>>().concat()
}

/// The number of distinct values, unless there are more than `most`.
pub(crate) fn n_levels(column: &[f64], most: usize) -> Option<usize> {
    let mut levels = Vec::new();
    for x in column.iter().filter(|x| !x.is_nan()) {
        if !levels.contains(x) {
            (levels.len() < most).then(|| levels.push(*x))?;
        }
    }
    Some(levels.len())
}

impl Shape {
    /// What the values are worth, if their memory is that of a first-order autoregression.
    pub fn independent_count(&self) -> f64 {
        self.count * (1.0 - self.lag.powi(2)) / (1.0 + self.lag.powi(2))
    }

    pub fn of(column: &[f64], extent: Extent) -> Self {
        let is_ordinal = n_levels(column, ORDINAL_LEVELS)
            .is_some_and(|k| k * ROWS_PER_LEVEL <= extent.n_observed);
        let mut values = sample(column, extent);
        let mut shape = Self { count: values.len() as f64, is_ordinal, ..Self::default() };
        if values.len() < LEAST_VALUES {
            return shape;
        }
        let seen = if values.len() == extent.n_observed { extent } else { Extent::of(&values) };
        if seen.is_constant(false) {
            return Self { mode: (values[0], 1.0), ..shape };
        }
        let (mut z, n) = (values.clone(), shape.count);
        let units = standardize(&mut z, seen, false);
        shape.lag = dot(&z[1..], &z[..z.len() - 1]);
        let squares: Vec<f64> = vectorized(
            #[inline(always)]
            || z.iter().map(|z| z * z).collect(),
        );
        let (skewness, kurtosis) = (n.sqrt() * dot(&squares, &z), n * dot(&squares, &squares));
        let reach = (extent.most - units.mean).max(units.mean - extent.least) / units.deviation;
        if skewness.abs() > UNUSUAL * (6.0 / n).sqrt()
            || kurtosis > 3.0 + UNUSUAL * (24.0 / n).sqrt()
            || reach > FAR_OUT
        {
            values.extend((extent.least < seen.least).then_some(extent.least));
            values.extend((extent.most > seen.most).then_some(extent.most));
            values.sort_unstable_by(f64::total_cmp);
            let quantile =
                |share: f64| values[(share * (values.len() - 1) as f64).round() as usize];
            let [low, middle, high] = [TAIL, 0.5, 1.0 - TAIL].map(quantile);
            shape.skew = if high > low { (high + low - 2.0 * middle) / (high - low) } else { 0.0 };
            let mode = commonest(&values);
            shape.mode = (mode[0], mode.len() as f64 / n);
            shape.gross = gross(&values);
        }
        shape
    }
}

fn commonest(sorted: &[f64]) -> &[f64] {
    sorted.chunk_by(|a, b| a == b).max_by_key(|tied| tied.len()).unwrap_or(sorted)
}

/// Looks at the smaller side of the widest gap.
fn gross(sorted: &[f64]) -> Option<(f64, bool)> {
    let gap = |at: usize| sorted[at] - sorted[at - 1];
    let cut = (1..sorted.len()).max_by(|&a, &b| gap(a).total_cmp(&gap(b)))?;
    let (below, above) = sorted.split_at(cut);
    // The rest's far end may hold gross values of its own.
    let far = (FEW_ROWS * sorted.len() as f64) as usize;
    let (apart, rest) = if cut < above.len() {
        (below, &above[..above.len() - far])
    } else {
        (above, &below[far..])
    };
    let is_few = n_levels(apart, FEW_CODES).is_some() || apart.len() <= far;
    let (tied, range) = (commonest(apart), rest[rest.len() - 1] - rest[0]);
    let needed = match (n_levels(rest, 2), tied.len()) {
        (Some(_), _) => BINARY_GAP,
        (None, 1) => SINGLE_GAP,
        (None, _) => CODE_GAP,
    };
    (is_few && range > 0.0 && gap(cut) >= needed * range).then_some((tied[0], tied.len() > 1))
}
