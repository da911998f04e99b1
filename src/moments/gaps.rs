//! Where values are missing, and what pairs of variables still share.

use faer::Mat;
use rayon::prelude::*;

use super::column::{Extent, standardize};
use crate::linalg::{dot, vectorized};

/// The missing values of a table.
#[derive(Debug)]
pub(super) struct Gaps {
    n_rows: usize,
    /// For each column, the rows that it lacks.
    rows: Vec<Vec<usize>>,
    /// The same, as one bit a row.
    bits: Vec<Vec<u64>>,
}

impl Gaps {
    /// Notes where the NaNs are, and replaces them by zero.
    pub fn take(scores: &mut Mat<f64>) -> Self {
        let (n_rows, n_columns) = scores.shape();
        let take_column = |j| {
            let column = scores.col_as_slice_mut(j);
            let rows: Vec<usize> = (0..n_rows).filter(|&i| column[i].is_nan()).collect();
            let mut bits = vec![0; n_rows.div_ceil(64)];
            for &i in &rows {
                column[i] = 0.0;
                bits[i / 64] |= 1 << (i % 64);
            }
            (rows, bits)
        };
        let (rows, bits) = (0..n_columns).map(take_column).unzip();
        Self { n_rows, rows, bits }
    }

    pub fn count(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }

    pub fn n_rows(&self) -> usize {
        self.n_rows
    }

    pub fn size(&self) -> usize {
        self.rows.len()
    }

    pub fn are_alike(&self, i: usize, j: usize) -> bool {
        self.rows[i] == self.rows[j]
    }

    /// The number of rows that have both variables.
    pub fn overlap(&self, i: usize, j: usize) -> usize {
        if self.rows[i].is_empty() || self.rows[j].is_empty() {
            return self.n_rows - self.rows[i].len() - self.rows[j].len();
        }
        let lacking = self.bits[i].iter().zip(&self.bits[j]).map(|(a, b)| (a | b).count_ones());
        self.n_rows
            - vectorized(
                #[inline(always)]
                || lacking.map(|count| count as usize).sum::<usize>(),
            )
    }

    pub fn least_overlap(&self) -> usize {
        let least_with = |j| (0..=j).map(|i| self.overlap(i, j)).min();
        (0..self.rows.len()).into_par_iter().filter_map(least_with).min().unwrap_or(0)
    }

    /// The mean overlap of two variables, rounded, and at least 2.
    pub fn mean_overlap(&self) -> usize {
        let p = self.rows.len() as f64;
        if p == 1.0 {
            return self.overlap(0, 0);
        }
        let mut observed = vec![p; self.n_rows];
        self.rows.iter().flatten().for_each(|&i| observed[i] -= 1.0);
        let shared: f64 = observed.iter().map(|count| count * (count - 1.0)).sum();
        ((shared / (p * (p - 1.0))).round() as usize).max(2)
    }

    /// Pearson's correlation over the shared rows, from the inner `product` of the zero-filled
    /// scores, at the cost of their gaps alone. NaN if either variable is constant there.
    pub fn pearson(
        &self,
        scores: &Mat<f64>,
        (i, j): (usize, usize),
        product: f64,
        centered: bool,
        scratch: &mut [Vec<f64>; 2],
    ) -> f64 {
        // Each column sums to 0 and its squares to 1, so the rows left out tell what remains.
        let share = if centered { 0.0 } else { (self.overlap(i, j) as f64).recip() };
        let remaining = |of: usize, without: usize| {
            let left_out = self.rows[without].iter().map(|&row| scores[(row, of)]);
            let (sum, squares) = left_out.fold((0.0, 1.0), |(s, q), x| (s - x, q - x * x));
            (sum, squares - share * sum * sum)
        };
        let ((sum_i, squares_i), (sum_j, squares_j)) = (remaining(i, j), remaining(j, i));
        if squares_i.min(squares_j) > 1e-3 {
            return (product - share * sum_i * sum_j) / (squares_i * squares_j).sqrt();
        }
        // So little remains that the subtraction lost digits.
        let is_shared =
            |row: &usize| (self.bits[i][row / 64] | self.bits[j][row / 64]) >> (row % 64) & 1 == 0;
        for (shared, column) in scratch.iter_mut().zip([i, j]) {
            shared.clear();
            shared.extend((0..self.n_rows).filter(is_shared).map(|row| scores[(row, column)]));
            let extent = Extent::of(shared);
            if extent.is_constant(centered) {
                return f64::NAN;
            }
            standardize(shared, extent, centered);
        }
        dot(&scratch[0], &scratch[1])
    }
}
