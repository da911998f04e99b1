//! A symmetric matrix whose rank-1 updates are held back, to be applied as one matrix product.

use std::iter::once;

use faer::linalg::matmul::matmul;
use faer::prelude::*;
use faer::{Accum, Par};
use rayon::prelude::*;

use crate::linalg::{column_panels, combine, vectorized};

/// The most updates that are held back.
const MOST_HELD: usize = 48;
/// Columns updated by one thread at a time.
const PANEL: usize = 192;

/// Only the rows and columns from `first` on are kept up to date, and vectors start at that row.
pub(super) struct Delayed<'a> {
    size: usize,
    first: usize,
    /// The matrix without the held updates, column by column.
    applied: &'a mut [f64],
    /// The diagonal with them.
    diagonal: Vec<f64>,
    /// The held updates are `sum of factor v v'`: each `v`, and each `factor v`.
    vectors: Mat<f64>,
    scaled: Mat<f64>,
    n_held: usize,
    /// Held vectors that were read since the last product, to work out single columns.
    n_read: usize,
}

impl<'a> Delayed<'a> {
    pub fn new(matrix: &'a mut [f64], size: usize) -> Self {
        Self {
            size,
            first: 0,
            diagonal: matrix.iter().step_by(size + 1).copied().collect(),
            applied: matrix,
            vectors: Mat::zeros(size, MOST_HELD),
            scaled: Mat::zeros(size, MOST_HELD),
            n_held: 0,
            n_read: 0,
        }
    }

    /// Gives up the rows and columns before `first`.
    pub fn advance(&mut self, first: usize) {
        self.first = first;
    }

    #[inline(always)]
    pub fn diagonal(&self, i: usize) -> f64 {
        self.diagonal[i]
    }

    /// Writes column `j`.
    pub fn column(&mut self, j: usize, out: &mut [f64]) {
        // On a dense graph, holding back soon costs more than a pass over the matrix.
        if self.n_read > self.size - self.first {
            self.apply();
        }
        self.n_read += self.n_held;
        let held = |k| (self.scaled[(j, k)], &self.vectors.col_as_slice(k)[self.first..]);
        let applied = &self.applied[j * self.size + self.first..];
        combine(out, once((1.0, applied)).chain((0..self.n_held).map(held)));
    }

    /// Adds `factor v v'`.
    pub fn add(&mut self, factor: f64, v: &[f64]) {
        if self.n_held == MOST_HELD {
            self.apply();
        }
        self.vectors.col_as_slice_mut(self.n_held)[self.first..].copy_from_slice(v);
        let scaled = &mut self.scaled.col_as_slice_mut(self.n_held)[self.first..];
        let diagonal = &mut self.diagonal[self.first..];
        vectorized(
            #[inline(always)]
            || {
                for ((scaled, diagonal), v) in scaled.iter_mut().zip(diagonal).zip(v) {
                    *scaled = factor * v;
                    *diagonal += *scaled * v;
                }
            },
        );
        self.n_held += 1;
    }

    fn apply(&mut self) {
        let matrix = MatMut::from_column_major_slice_mut(self.applied, self.size, self.size);
        let vectors = self.vectors.get(self.first.., ..self.n_held);
        let scaled = self.scaled.get(self.first.., ..self.n_held);
        let panels = column_panels(matrix.get_mut(self.first.., self.first..), PANEL);
        panels.into_par_iter().enumerate().for_each(|(index, panel)| {
            let right = scaled.subrows(index * PANEL, panel.ncols()).transpose();
            matmul(panel, Accum::Add, vectors, right, 1.0, Par::Seq);
        });
        (self.n_held, self.n_read) = (0, 0);
    }
}
