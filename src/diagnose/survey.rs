//! A part of the table, small enough that looking at all its pairs costs little.

use faer::Mat;

use super::autocorrelation::inflations;
use super::scope::Scope;
use super::shape::LEAST_VALUES;
use crate::linalg::{axpy, dot, gram, try_zeros};
use crate::moments::{Extent, Table, standardize, to_normal_scores};
use crate::{Error, Monitor};

/// Rows have heavy tails if they make correlations this much noisier, which Student's t does with
/// 30 degrees of freedom, and this many standard errors more.
const HEAVY: f64 = 1.08;
const SIGNIFICANT: f64 = 3.0;
/// A column whose kurtosis is above this when every row has the same length has tails of its own.
const OWN_TAILS: f64 = 5.5;
/// Those are the table's if this share of the columns has them.
const MANY: f64 = 0.2;

pub(crate) struct Survey {
    /// Their positions in the table.
    pub columns: Vec<usize>,
    /// Centred and of unit length, with zeros for gaps.
    scores: Mat<f64>,
    pub correlations: Mat<f64>,
    /// For each column, the number of its values and its kurtosis.
    counts: Vec<f64>,
    kurtoses: Vec<f64>,
    /// For each row, the sum of the squares of its standard scores.
    lengths: Vec<f64>,
    /// The number of ordered pairs of values that share a row.
    n_products: f64,
    /// How many times noisier autocorrelation makes a correlation.
    pub inflation: f64,
}

impl Survey {
    /// With `is_ranked`, of the normal scores.
    pub fn new(table: &Table, is_ranked: bool, scope: Scope) -> Result<Self, Error> {
        let columns = scope.columns(table.shape().1);
        let n = scope.values(table.column(0), false).len();
        let mut scores = try_zeros(n, columns.len(), "a look at the samples", "use fewer samples")?;
        let (mut counts, mut kurtoses) = (Vec::new(), Vec::new());
        let (mut lengths, mut squares, mut row_counts) =
            (vec![0.0; n], vec![0.0; n], vec![columns.len() as f64; n]);
        for (at, &j) in columns.iter().enumerate() {
            let column = scores.col_as_slice_mut(at);
            column.copy_from_slice(&scope.values(table.column(j), false));
            let count = to_scores(column, is_ranked);
            if count < n {
                for (z, row_count) in
                    column.iter_mut().zip(&mut row_counts).filter(|(z, _)| z.is_nan())
                {
                    (*z, *row_count) = (0.0, *row_count - 1.0);
                }
            }
            squares.iter_mut().zip(&*column).for_each(|(square, z)| *square = z * z);
            axpy(&mut lengths, count as f64, &squares);
            counts.push(count as f64);
            kurtoses.push(count as f64 * dot(&squares, &squares));
        }
        let mut correlations = gram(scores.as_ref(), 1.0, &Monitor::default())?;
        correlations.diagonal_mut().fill(1.0);
        let n_products = row_counts.iter().map(|count| count * (count - 1.0)).sum();
        let each = inflations(&scores, |lag| table.rows.centring_bias(lag));
        let inflation = each.iter().sum::<f64>() / each.len() as f64;
        Ok(Self { columns, scores, correlations, counts, kurtoses, lengths, n_products, inflation })
    }

    pub fn n_rows(&self) -> usize {
        self.scores.nrows()
    }

    /// How many times noisier heavy-tailed rows make a correlation, if that is beyond doubt: the
    /// mean of `z_i^2 z_j^2` over its Gaussian value, `1 + 2 r^2`.
    pub fn heavy_tails(&self) -> Option<f64> {
        let (n, p) = (self.n_rows() as f64, self.columns.len() as f64);
        let products = dot(&self.lengths, &self.lengths) - dot(&self.counts, &self.kurtoses);
        let all_squared = self.correlations.squared_norm_l2();
        let ratio = products / self.n_products / (1.0 + 2.0 * (all_squared - p) / (p * (p - 1.0)));
        let error = (8.0 * all_squared * self.inflation / n).sqrt() / p;
        (self.n_rows() >= LEAST_VALUES && ratio > HEAVY + SIGNIFICANT * error).then_some(ratio)
    }

    /// The columns with heavy tails that their rows do not share, unless they are few.
    pub(super) fn own_tails(&self, counts: impl Fn(usize) -> bool) -> Vec<usize> {
        let has_tails = |&at: &usize| {
            let shares = self
                .scores
                .col_as_slice(at)
                .iter()
                .zip(&self.lengths)
                .map(|(z, length)| (z * z / length).max(0.0));
            let (second, fourth) =
                shares.fold((0.0, 0.0), |(a, b), share| (a + share, b + share * share));
            self.counts[at] * fourth / (second * second) > OWN_TAILS
        };
        let found: Vec<usize> = (0..self.columns.len())
            .filter(|&at| self.kurtoses[at] > OWN_TAILS && counts(self.columns[at]))
            .filter(has_tails)
            .map(|at| self.columns[at])
            .collect();
        if found.len() >= 2 && found.len() as f64 >= MANY * self.columns.len() as f64 {
            found
        } else {
            Vec::new()
        }
    }

    /// The columns in the order of their kurtosis.
    pub fn by_kurtosis(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.columns.len()).collect();
        order.sort_by(|&a, &b| self.kurtoses[b].total_cmp(&self.kurtoses[a]));
        order.into_iter().map(|at| self.columns[at]).collect()
    }
}

/// Returns the number of values. A stretch that does not vary has none.
pub(super) fn to_scores(column: &mut [f64], is_ranked: bool) -> usize {
    let mut extent = Extent::of(column);
    if extent.is_constant(false) {
        column.fill(f64::NAN);
        return 0;
    }
    if is_ranked {
        to_normal_scores(column, None, false);
        extent = Extent::of(column);
    }
    standardize(column, extent, false);
    extent.n_observed
}
