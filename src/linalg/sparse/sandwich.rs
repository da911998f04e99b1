//! `V -> M V M` for a dense symmetric `M`, with `V` and the result on one sparse pattern.

use faer::linalg::matmul::matmul;
use faer::prelude::*;
use faer::{Accum, Par};
use rayon::prelude::*;

use crate::linalg::{column_panels, combine, dot};

/// Columns of `V M` that are formed together.
const BAND: usize = 64;

/// The pattern, arranged for the product, and the product's scratch space.
pub(crate) struct Sandwich {
    /// The row and column of each value, in the lower triangle, sorted by column.
    entries: Vec<(usize, usize)>,
    route: Route,
}

enum Route {
    /// Two full matrix products: faster once the pattern is a third full.
    Dense { full: Mat<f64>, half: Mat<f64> },
    Sparse {
        /// For each row, its columns in both triangles, with the index of their value.
        rows: Vec<Vec<(u32, u32)>>,
        /// For each band, its columns of `V M` and its results.
        bands: Vec<(Mat<f64>, Vec<f64>)>,
    },
}

impl Sandwich {
    pub fn new(size: usize, entries: impl Iterator<Item = (usize, usize)>) -> Self {
        let entries: Vec<_> = entries.collect();
        if 6 * entries.len() > size * size {
            return Self::dense(size, entries);
        }
        let mut rows = vec![Vec::new(); size];
        for (index, &(i, j)) in entries.iter().enumerate() {
            rows[j].push((i as u32, index as u32));
            if i != j {
                rows[i].push((j as u32, index as u32));
            }
        }
        let bands = vec![(Mat::zeros(size, BAND), Vec::new()); size.div_ceil(BAND)];
        Self { entries, route: Route::Sparse { rows, bands } }
    }

    /// For a pattern that is mostly full. Its entries may come in any order.
    pub fn dense(size: usize, entries: Vec<(usize, usize)>) -> Self {
        let route = Route::Dense { full: Mat::zeros(size, size), half: Mat::zeros(size, size) };
        Self { entries, route }
    }

    /// Replaces the values of `V` by those of `M V M`.
    pub fn apply(&mut self, m: &Mat<f64>, values: &mut [f64]) {
        let (entries, size) = (&self.entries, m.ncols());
        // Waking a thread costs more than a small product.
        let least_per_task = if size < 128 { usize::MAX } else { 1 };
        match &mut self.route {
            Route::Dense { full, half } => {
                full.fill(0.0);
                for (&(i, j), &value) in entries.iter().zip(&*values) {
                    full[(i, j)] = value;
                    full[(j, i)] = value;
                }
                let multiply = |out: &mut Mat<f64>, left: &Mat<f64>, right: &Mat<f64>| {
                    let panels = column_panels(out.as_mut(), 2 * BAND).into_par_iter();
                    panels.with_min_len(least_per_task).enumerate().for_each(|(index, panel)| {
                        let right = right.subcols(index * 2 * BAND, panel.ncols());
                        matmul(panel, Accum::Replace, left, right, 1.0, Par::Seq);
                    });
                };
                multiply(half, m, full);
                multiply(full, half, m);
                entries.iter().zip(values).for_each(|(&at, value)| *value = full[at]);
            }
            Route::Sparse { rows, bands } => {
                let tasks = bands.par_iter_mut().with_min_len(least_per_task).enumerate();
                tasks.for_each(|(index, (columns, results))| {
                    let band = index * BAND..size.min((index + 1) * BAND);
                    // Rows are formed a few at a time, so that each column is written a cache line at a time.
                    let mut some_rows = [[0.0; BAND]; 8];
                    for (start, patterns) in (0..).step_by(8).zip(rows.chunks(8)) {
                        for (row, pattern) in some_rows.iter_mut().zip(patterns) {
                            let term = |&(l, at): &(u32, u32)| {
                                (values[at as usize], &m.col_as_slice(l as usize)[band.start..])
                            };
                            combine(&mut row[..band.len()], pattern.iter().map(term));
                        }
                        for j in 0..band.len() {
                            columns.col_as_slice_mut(j)[start..]
                                .iter_mut()
                                .zip(&some_rows)
                                .for_each(|(to, row)| *to = row[j]);
                        }
                    }
                    let [first, end] =
                        [band.start, band.end].map(|j| entries.partition_point(|e| e.1 < j));
                    let result = |&(i, j): &(usize, usize)| {
                        dot(m.col_as_slice(i), columns.col_as_slice(j - band.start))
                    };
                    results.clear();
                    results.extend(entries[first..end].iter().map(result));
                });
                values
                    .iter_mut()
                    .zip(bands.iter().flat_map(|band| &band.1))
                    .for_each(|(to, &from)| *to = from);
            }
        }
    }
}
