//! How one column's values are spread.

use super::scope::Scope;
use crate::linalg::vectorized;
use crate::moments::{Extent, kept_variance};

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
/// An interpolated value is this near its line, relatively, after rounding to a few digits.
const ON_A_LINE: f64 = 1e-4;

#[derive(Debug, Clone, Default)]
pub(super) struct Shape {
    /// The number of values that were looked at.
    pub count: f64,
    pub is_ordinal: bool,
    /// The correlation of each value with the one before.
    pub lag: f64,
    /// The share of the values that repeat the one before or lie midway between their neighbours,
    /// beyond the share that do so for distant rows.
    pub filled: f64,
    /// From quantiles: between -1 and 1.
    pub skew: f64,
    /// The commonest value and its share, in an unusual column.
    pub mode: (f64, f64),
    /// The commonest of the values that lie apart from the rest, and whether it repeats.
    pub gross: Option<(f64, bool)>,
}

/// The sums of the first four powers of `(x - centre) * unit`, and of its products at lag 1.
fn power_sums(values: &[f64], centre: f64, unit: f64) -> [f64; 5] {
    const LANES: usize = 8;
    let add = |sums: &mut [[f64; LANES]; 5], lane: usize, x: f64, next: f64| {
        let (z, next) = ((x - centre) * unit, (next - centre) * unit);
        let square = z * z;
        for (sum, term) in sums.iter_mut().zip([z, square, square * z, square * square, z * next]) {
            sum[lane] += term;
        }
    };
    vectorized(
        #[inline(always)]
        || {
            let mut sums = [[0.0; LANES]; 5];
            let (earlier, later) =
                (values.as_chunks::<LANES>().0, values[1..].as_chunks::<LANES>().0);
            for (x, next) in earlier.iter().zip(later) {
                for lane in 0..LANES {
                    add(&mut sums, lane, x[lane], next[lane]);
                }
            }
            // The last value is followed by the first, so that every value has both neighbours.
            for at in later.len() * LANES..values.len() {
                add(&mut sums, 0, values[at], values[(at + 1) % values.len()]);
            }
            sums.map(|lanes| lanes.iter().sum())
        },
    )
}

/// The number of distinct values, unless there are more than `most`.
pub(super) fn n_levels(column: &[f64], most: usize) -> Option<usize> {
    let mut levels = Vec::new();
    for x in column.iter().filter(|x| !x.is_nan()) {
        // A search that stops early would mispredict a branch at every value.
        if !levels.iter().fold(false, |is_seen, level| is_seen | (level == x)) {
            (levels.len() < most).then(|| levels.push(*x))?;
        }
    }
    Some(levels.len())
}

pub(super) fn is_ordinal(column: &[f64], extent: Extent) -> bool {
    n_levels(column, ORDINAL_LEVELS).is_some_and(|k| k * ROWS_PER_LEVEL <= extent.n_observed)
}

impl Shape {
    /// What the values are worth, if they follow a first-order autoregression.
    pub fn independent_count(&self) -> f64 {
        self.count * (1.0 - self.lag.powi(2)) / (1.0 + self.lag.powi(2))
    }

    pub fn of(column: &[f64], extent: Extent, scope: Scope) -> Self {
        let is_ordinal = is_ordinal(column, extent);
        let values = scope.values(column, extent.n_observed < column.len());
        let mut shape = Self { count: values.len() as f64, is_ordinal, ..Self::default() };
        if values.len() < LEAST_VALUES {
            return shape;
        }
        let (n, range) = (shape.count, extent.most - extent.least);
        let [mean, second, third, fourth, lagged] =
            power_sums(&values, values[0], range.recip()).map(|sum| sum / n);
        let variance = second - mean * mean;
        let skewness = (third - mean * (3.0 * variance + mean * mean)) / variance.powf(1.5);
        let kurtosis = (fourth - mean * (4.0 * third - mean * (6.0 * second - 3.0 * mean * mean)))
            / variance.powi(2);
        let reach = ((extent.most - values[0]) / range - mean)
            .max(mean + (values[0] - extent.least) / range);
        if variance > 0.0 {
            shape.lag = (lagged - mean * mean) / variance;
        }
        if !is_ordinal && shape.lag > 0.0 {
            shape.filled = share_filled(&values, 1, extent.least)
                - share_filled(&values, values.len() / 4, extent.least);
        }
        // The moments of a constant stretch are NaN, and so unusual.
        let is_usual = skewness.abs() < UNUSUAL * (6.0 / n).sqrt()
            && (kurtosis - 3.0).abs() < UNUSUAL * (24.0 / n).sqrt()
            && reach < FAR_OUT * variance.sqrt();
        if !is_usual {
            let (seen, mut values) = (Extent::of(&values), values.into_owned());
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

/// A run at the `floor`, such as a gene's zeros in one kind of cell, is no filling.
fn share_filled(values: &[f64], lag: usize, floor: f64) -> f64 {
    let triples = values.iter().zip(&values[lag..]).zip(&values[2 * lag..]);
    let is_filled = |((a, b), c): &((&f64, &f64), &f64)| {
        (a == b && **a != floor) || (*a + *c - 2.0 * *b).abs() < ON_A_LINE * (*c - *a).abs()
    };
    triples.filter(is_filled).count() as f64 / (values.len() - 2 * lag) as f64
}

/// The share of a Gaussian variable's variance that a column with these ties can keep.
pub(super) fn variance_kept(column: &[f64]) -> f64 {
    let mut sorted: Vec<f64> = column.iter().copied().filter(|x| !x.is_nan()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let counts: Vec<f64> = sorted.chunk_by(|a, b| a == b).map(|tied| tied.len() as f64).collect();
    if counts.len() == sorted.len() { 1.0 } else { kept_variance(&counts) }
}

fn commonest(sorted: &[f64]) -> &[f64] {
    sorted.chunk_by(|a, b| a == b).max_by_key(|tied| tied.len()).unwrap_or(sorted)
}

/// Looks at the smaller side of the widest gap, unless the other is one value, and not zero.
fn gross(sorted: &[f64]) -> Option<(f64, bool)> {
    let gap = |at: usize| sorted[at] - sorted[at - 1];
    let cut = (1..sorted.len()).max_by(|&a, &b| gap(a).total_cmp(&gap(b)))?;
    let (below, above) = sorted.split_at(cut);
    // The rest's far end may hold gross values of its own.
    let far = (FEW_ROWS * sorted.len() as f64) as usize;
    let is_code = |side: &[f64], other: &[f64]| {
        side[0] != 0.0 && side[0] == side[side.len() - 1] && n_levels(other, LEAST_VALUES).is_none()
    };
    let (apart, rest) = if is_code(below, above) || (cut < above.len() && !is_code(above, below)) {
        (below, &above[..above.len() - far.min(above.len() / 2)])
    } else {
        (above, &below[far.min(below.len() / 2)..])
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
