//! Rank-1 updates of a symmetric matrix, held back to be applied as one matrix product.

use std::iter::once;

use faer::linalg::matmul::matmul;
use faer::prelude::*;
use faer::{Accum, Par};
use rayon::prelude::*;

use super::{column_panels, combine, vectorized};

/// Enough updates for the product to run at full speed.
pub(crate) const MOST_HELD: usize = 48;
/// Columns updated by one thread at a time.
const PANEL: usize = 192;

/// Only the rows and columns from `first` on are kept up to date, and vectors start at that row.
pub(crate) struct Held {
    first: usize,
    /// The matrix's diagonal, with the updates.
    pub diagonal: Vec<f64>,
    /// The updates are `sum of factor v v'`: each `v`, and each `factor v`.
    vectors: Mat<f64>,
    scaled: Mat<f64>,
    count: usize,
    /// Vectors that were read since the last product, to work out single columns.
    n_read: usize,
}

impl Held {
    pub fn new(diagonal: Vec<f64>, capacity: usize) -> Self {
        let [vectors, scaled] = [(); 2].map(|()| Mat::zeros(diagonal.len(), capacity));
        Self { first: 0, diagonal, vectors, scaled, count: 0, n_read: 0 }
    }

    pub fn has_room(&self, count: usize) -> bool {
        self.count + count <= self.vectors.ncols()
    }

    /// Whether reading the updates has cost so many passes over the matrix, as it soon does on a dense graph.
    pub fn has_cost(&self, passes: usize) -> bool {
        self.n_read > passes * (self.diagonal.len() - self.first)
    }

    /// Writes column `j`, given that column without the updates.
    pub fn column(&mut self, j: usize, without: &[f64], out: &mut [f64]) {
        self.n_read += self.count;
        let held = |k| (self.scaled[(j, k)], &self.vectors.col_as_slice(k)[self.first..]);
        combine(out, once((1.0, without)).chain((0..self.count).map(held)));
    }

    /// Adds `factor v v'`.
    pub fn add(&mut self, factor: f64, v: &[f64]) {
        self.vectors.col_as_slice_mut(self.count)[self.first..].copy_from_slice(v);
        let scaled = &mut self.scaled.col_as_slice_mut(self.count)[self.first..];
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
        self.count += 1;
    }

    /// Moves the updates into the matrix, which is stored column by column.
    pub fn apply(&mut self, matrix: &mut [f64]) {
        let size = self.diagonal.len();
        let matrix = MatMut::from_column_major_slice_mut(matrix, size, size);
        let vectors = self.vectors.get(self.first.., ..self.count);
        let scaled = self.scaled.get(self.first.., ..self.count);
        let panels = column_panels(matrix.get_mut(self.first.., self.first..), PANEL);
        panels.into_par_iter().enumerate().for_each(|(index, panel)| {
            let right = scaled.subrows(index * PANEL, panel.ncols()).transpose();
            matmul(panel, Accum::Add, vectors, right, 1.0, Par::Seq);
        });
        (self.count, self.n_read) = (0, 0);
    }
}

/// A stored matrix that takes its updates when they are due.
pub(crate) struct Delayed<'a> {
    applied: &'a mut [f64],
    held: Held,
}

impl<'a> Delayed<'a> {
    pub fn new(matrix: &'a mut [f64], size: usize) -> Self {
        let held = Held::new(matrix.iter().step_by(size + 1).copied().collect(), MOST_HELD);
        Self { applied: matrix, held }
    }

    /// Gives up the rows and columns before `first`.
    pub fn advance(&mut self, first: usize) {
        self.held.first = first;
    }

    #[inline(always)]
    pub fn diagonal(&self, i: usize) -> f64 {
        self.held.diagonal[i]
    }

    /// Writes column `j`.
    pub fn column(&mut self, j: usize, out: &mut [f64]) {
        if self.held.has_cost(1) {
            self.held.apply(self.applied);
        }
        let start = j * self.held.diagonal.len() + self.held.first;
        self.held.column(j, &self.applied[start..], out);
    }

    /// Adds `factor v v'`.
    pub fn add(&mut self, factor: f64, v: &[f64]) {
        if !self.held.has_room(1) {
            self.held.apply(self.applied);
        }
        self.held.add(factor, v);
    }
}
