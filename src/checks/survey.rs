//! A part of the table, small enough that looking at all its pairs costs little.

use faer::Mat;

use super::shape::{LEAST_VALUES, stretches};
use crate::linalg::{dot, gram};
use crate::moments::{Extent, Table, standardize, to_normal_scores};
use crate::remedies::memory;
use crate::{Error, Monitor};

/// A flaw of the rows, or a factor, shows in this many columns.
const MOST_COLUMNS: usize = 96;
/// Rows have heavy tails if they make correlations this much noisier, which Student's t does with
/// 30 degrees of freedom, and this many standard errors more.
const HEAVY: f64 = 1.08;
const SIGNIFICANT: f64 = 3.0;
/// A column whose kurtosis is above this when every row has the same length has tails of its own.
const OWN_TAILS: f64 = 5.5;
/// Those are the table's if this share of the columns has them.
const MANY: f64 = 0.2;

/// Some of `p` columns, spread evenly.
pub(super) fn spread(p: usize) -> Vec<usize> {
    let count = p.min(MOST_COLUMNS);
    (0..count).map(|k| k * p / count).collect()
}

pub(crate) struct Survey {
    /// Their positions in the table.
    pub(super) columns: Vec<usize>,
    /// Centred and of unit length, with zeros for gaps.
    scores: Mat<f64>,
    pub(super) correlations: Mat<f64>,
    /// The number of values in each column, and in each row.
    counts: Vec<f64>,
    row_counts: Vec<f64>,
}

impl Survey {
    /// With `is_ranked`, of the normal scores.
    pub fn new(table: &Table, is_ranked: bool) -> Result<Self, Error> {
        let (columns, rows) = (spread(table.shape().1), stretches(table.shape().0));
        let mut scores = Mat::zeros(rows.iter().map(ExactSizeIterator::len).sum(), columns.len());
        let (mut counts, mut row_counts) = (Vec::new(), vec![0.0; scores.nrows()]);
        for (at, &j) in columns.iter().enumerate() {
            let column = scores.col_as_slice_mut(at);
            for (to, rows) in column.chunks_mut(rows[0].len()).zip(&rows) {
                to.copy_from_slice(&table.column(j)[rows.clone()]);
            }
            if Extent::of(column).is_constant(false) {
                column.fill(f64::NAN);
            } else {
                if is_ranked {
                    to_normal_scores(column, None);
                }
                standardize(column, Extent::of(column), false);
            }
            counts.push(Extent::of(column).n_observed as f64);
            for (z, count) in column.iter_mut().zip(&mut row_counts) {
                (*z, *count) = if z.is_nan() { (0.0, *count) } else { (*z, *count + 1.0) };
            }
        }
        let mut correlations = gram(scores.as_ref(), 1.0, &Monitor::default())?;
        correlations.diagonal_mut().fill(1.0);
        Ok(Self { columns, scores, correlations, counts, row_counts })
    }

    pub(super) fn n_rows(&self) -> usize {
        self.scores.nrows()
    }

    /// How many times noisier memory makes a correlation.
    pub fn memory(&self) -> f64 {
        memory::inflation(
            &(0..self.columns.len()).map(|at| self.scores.col_as_slice(at)).collect::<Vec<_>>(),
        )
    }

    /// How many times noisier heavy-tailed rows make a correlation, if that is beyond doubt: the
    /// mean of `z_i^2 z_j^2` over its Gaussian value, `1 + 2 r^2`.
    pub fn heavy_tails(&self) -> Option<f64> {
        let (n, p) = (self.n_rows() as f64, self.columns.len() as f64);
        let (squares, fourths) = self.row_sums();
        let products = dot(&squares, &squares) - fourths.iter().sum::<f64>();
        let n_products: f64 = self.row_counts.iter().map(|count| count * (count - 1.0)).sum();
        let all_squared = self.correlations.squared_norm_l2();
        let ratio = products / n_products / (1.0 + 2.0 * (all_squared - p) / (p * (p - 1.0)));
        let error = (8.0 * all_squared * self.memory() / n).sqrt() / p;
        (self.n_rows() >= LEAST_VALUES && ratio > HEAVY + SIGNIFICANT * error).then_some(ratio)
    }

    /// The columns with heavy tails that their rows do not share, unless they are few.
    pub fn own_tails(&self) -> Vec<usize> {
        let lengths = self.row_sums().0;
        let has_tails = |&at: &usize| {
            let shares = self
                .scores
                .col_as_slice(at)
                .iter()
                .zip(&lengths)
                .map(|(z, length)| (z * z / length).max(0.0));
            let (second, fourth) =
                shares.fold((0.0, 0.0), |(a, b), share| (a + share, b + share * share));
            self.counts[at] * fourth / (second * second) > OWN_TAILS
        };
        let found: Vec<usize> =
            (0..self.columns.len()).filter(has_tails).map(|at| self.columns[at]).collect();
        if found.len() >= 2 && found.len() as f64 >= MANY * self.columns.len() as f64 {
            found
        } else {
            Vec::new()
        }
    }

    /// The columns in the order of their kurtosis.
    pub(super) fn by_kurtosis(&self) -> Vec<usize> {
        let kurtosis = |at: usize| {
            self.counts[at] * self.scores.col_as_slice(at).iter().map(|z| z.powi(4)).sum::<f64>()
        };
        let mut ranked: Vec<(f64, usize)> =
            self.columns.iter().enumerate().map(|(at, &j)| (kurtosis(at), j)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().map(|entry| entry.1).collect()
    }

    /// Each row's sums of the squares and of the fourth powers of its standard scores.
    fn row_sums(&self) -> (Vec<f64>, Vec<f64>) {
        let (mut squares, mut fourths) = (vec![0.0; self.n_rows()], vec![0.0; self.n_rows()]);
        for (at, count) in self.counts.iter().enumerate() {
            for ((z, square), fourth) in
                self.scores.col_as_slice(at).iter().zip(&mut squares).zip(&mut fourths)
            {
                *square += count * z * z;
                *fourth += (count * z * z).powi(2);
            }
        }
        (squares, fourths)
    }
}
