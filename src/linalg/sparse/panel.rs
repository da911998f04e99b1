//! Some rows of the inverse, without the columns in which they are all small.

use std::ops::Range;

use super::{Inverse, SelectedInverse};
use crate::linalg::vectorized;

const HEIGHT: usize = 64;

/// One column of a panel, aligned so that no vector straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Column([f64; HEIGHT]);

/// Up to 64 rows of `W`. Its memory serves one panel after another.
pub(crate) struct RowPanel<'a> {
    inverse: &'a Inverse<'a>,
    /// By position in the order of elimination, as are the next two.
    columns: Vec<Column>,
    bounds: Vec<f64>,
    is_filled: Vec<bool>,
}

impl<'a> RowPanel<'a> {
    pub fn new(inverse: &'a Inverse) -> Self {
        let size = inverse.size();
        let columns = vec![Column([0.0; HEIGHT]); size];
        Self { inverse, columns, bounds: vec![0.0; size], is_filled: vec![true; size] }
    }

    /// May skip the columns whose entries are all smaller than `floor` in magnitude. Where
    /// correlations decay along the graph, few are left.
    pub fn fill(&mut self, rows: Range<usize>, floor: f64) {
        let SelectedInverse { elimination, factor, .. } = self.inverse.selected;
        let positions = &elimination.position[rows];
        for start in (0..HEIGHT).step_by(8) {
            let source = |at: usize| {
                self.inverse.core_column(positions[(start + at).min(positions.len() - 1)])
            };
            let sources: [&[f64]; 8] = std::array::from_fn(source);
            for (a, column) in self.columns[elimination.n_sparse..].iter_mut().enumerate() {
                column.0[start..start + 8].copy_from_slice(&sources.map(|source| source[a]));
            }
        }
        let mut sources = self.inverse.sources(positions);
        self.is_filled.fill(true);
        if floor > 0.0 {
            self.mark_needed(&sources, floor);
        }
        vectorized(
            #[inline(always)]
            || {
                for k in (0..elimination.n_sparse).rev().filter(|&k| self.is_filled[k]) {
                    let mut sum = [0.0; HEIGHT];
                    for a in elimination.later_slots(k) {
                        let (l, later) = (factor[a], &self.columns[elimination.rows[a]].0);
                        for at in 0..HEIGHT {
                            sum[at] -= l * later[at];
                        }
                    }
                    self.columns[k].0 = sum;
                    while let Some((_, row, y)) = sources.pop_if(|source| source.0 == k) {
                        self.columns[k].0[row] += y;
                    }
                }
            },
        );
    }

    /// The rows' entries in column `j`, unless it was skipped.
    pub fn column(&self, j: usize) -> Option<&[f64; HEIGHT]> {
        let k = self.inverse.selected.elimination.position[j];
        self.is_filled[k].then(|| &self.columns[k].0)
    }

    /// The columns that were not skipped, each after its index.
    #[inline(always)]
    pub fn columns(&self) -> impl Iterator<Item = (usize, &[f64; HEIGHT])> {
        let order = &self.inverse.selected.elimination.order;
        (0..order.len()).filter(|&k| self.is_filled[k]).map(|k| (order[k], &self.columns[k].0))
    }

    /// Marks the positions whose column may reach `floor`, by the triangle inequality, and all that
    /// those are computed from.
    fn mark_needed(&mut self, sources: &[(usize, usize, f64)], floor: f64) {
        let SelectedInverse { elimination, factor, .. } = self.inverse.selected;
        let Self { columns, bounds, is_filled, .. } = self;
        bounds.fill(0.0);
        for k in elimination.n_sparse..bounds.len() {
            bounds[k] = crate::linalg::largest(&columns[k].0);
        }
        sources.iter().for_each(|&(k, _, y)| bounds[k] = y.abs().max(bounds[k]));
        for k in (0..elimination.n_sparse).rev() {
            let inherited =
                elimination.later_slots(k).map(|a| factor[a].abs() * bounds[elimination.rows[a]]);
            bounds[k] += inherited.sum::<f64>();
        }
        is_filled
            .iter_mut()
            .zip(&*bounds)
            .for_each(|(is_needed, &bound)| *is_needed = bound >= floor);
        sources.iter().for_each(|source| is_filled[source.0] = true);
        for k in 0..elimination.n_sparse {
            if is_filled[k] {
                elimination.later_slots(k).for_each(|a| is_filled[elimination.rows[a]] = true);
            }
        }
    }
}
