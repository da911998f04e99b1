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
    /// The columns that others are computed from. The first holds each of the rest in turn.
    columns: Vec<Column>,
    /// For each position in the order of elimination, its place among those.
    places: Vec<usize>,
    /// By position, as is the next.
    bounds: Vec<f64>,
    is_needed: Vec<bool>,
}

impl<'a> RowPanel<'a> {
    pub fn new(inverse: &'a Inverse) -> Self {
        let (elimination, size) = (&inverse.selected.elimination, inverse.size());
        let (mut places, mut count) = (vec![0; size], 1);
        let sparse = (0..elimination.n_sparse).rev().flat_map(|k| elimination.later_slots(k));
        for k in (elimination.n_sparse..size).chain(sparse.map(|a| elimination.rows[a])) {
            if places[k] == 0 {
                (places[k], count) = (count, count + 1);
            }
        }
        let columns = vec![Column([0.0; HEIGHT]); count];
        Self { inverse, columns, places, bounds: vec![0.0; size], is_needed: vec![true; size] }
    }

    /// Calls `visit(j, the rows' entries in column j)`, which is compiled for the processor if it is
    /// inlined. May skip the columns whose entries are all smaller than `floor` in magnitude. Where
    /// correlations decay along the graph, few are left.
    #[inline(always)]
    pub fn for_each_column(
        &mut self,
        rows: Range<usize>,
        floor: f64,
        mut visit: impl FnMut(usize, &[f64; HEIGHT]),
    ) {
        let SelectedInverse { elimination, factor, .. } = self.inverse.selected;
        let positions = &elimination.position[rows];
        for start in (0..HEIGHT).step_by(8) {
            let source = |at: usize| {
                self.inverse.core_column(positions[(start + at).min(positions.len() - 1)])
            };
            let sources: [(f64, &[f64]); 8] = std::array::from_fn(source);
            for (a, column) in self.columns[1..=elimination.core_size()].iter_mut().enumerate() {
                column.0[start..start + 8]
                    .copy_from_slice(&sources.map(|(scale, from)| scale * from[a]));
            }
        }
        let mut sources = self.inverse.sources(positions);
        self.is_needed.fill(true);
        if floor > 0.0 {
            self.mark_needed(&sources, floor);
        }
        let Self { columns, places, is_needed, .. } = self;
        vectorized(
            #[inline(always)]
            || {
                for k in (0..places.len()).rev().filter(|&k| is_needed[k]) {
                    if k < elimination.n_sparse {
                        let mut sum = [0.0; HEIGHT];
                        for a in elimination.later_slots(k) {
                            let (l, later) = (factor[a], &columns[places[elimination.rows[a]]].0);
                            for at in 0..HEIGHT {
                                sum[at] -= l * later[at];
                            }
                        }
                        columns[places[k]].0 = sum;
                        while let Some((_, row, y)) = sources.pop_if(|source| source.0 == k) {
                            columns[places[k]].0[row] += y;
                        }
                    }
                    visit(elimination.order[k], &columns[places[k]].0);
                }
            },
        );
    }

    /// Marks the positions whose column may reach `floor`, by the triangle inequality, and all that
    /// those are computed from.
    fn mark_needed(&mut self, sources: &[(usize, usize, f64)], floor: f64) {
        let SelectedInverse { elimination, factor, .. } = self.inverse.selected;
        let Self { columns, places, bounds, is_needed, .. } = self;
        bounds.fill(0.0);
        for k in elimination.n_sparse..bounds.len() {
            bounds[k] = crate::linalg::largest(&columns[places[k]].0);
        }
        sources.iter().for_each(|&(k, _, y)| bounds[k] = y.abs().max(bounds[k]));
        for k in (0..elimination.n_sparse).rev() {
            let inherited =
                elimination.later_slots(k).map(|a| factor[a].abs() * bounds[elimination.rows[a]]);
            bounds[k] += inherited.sum::<f64>();
        }
        is_needed
            .iter_mut()
            .zip(&*bounds)
            .for_each(|(is_needed, &bound)| *is_needed = bound >= floor);
        sources.iter().for_each(|source| is_needed[source.0] = true);
        for k in 0..elimination.n_sparse {
            if is_needed[k] {
                elimination.later_slots(k).for_each(|a| is_needed[elimination.rows[a]] = true);
            }
        }
    }
}
