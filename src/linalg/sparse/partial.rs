//! A covariance matrix that is known only on a filled pattern, and its completion.
//!
//! A filled pattern is chordal. Of all matrices with those entries, the one with the largest
//! determinant has a sparse inverse, whose factor holds the regression of each node on its later
//! neighbours.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use faer::Mat;
use rayon::prelude::*;

use super::{Elimination, SelectedInverse};
use crate::linalg::{Small, cholesky_watched, log_det_of_factor, mirror_lower};
use crate::{Error, Monitor};

/// Nodes in one thread's share of the regressions.
const SHARE: usize = 256;

/// A symmetric matrix on the filled pattern, and all of it in the core.
pub(crate) struct Partial {
    pub(super) elimination: Arc<Elimination>,
    pub(super) slots: Vec<f64>,
    pub(super) core: Mat<f64>,
}

impl Partial {
    /// Reads `entry(i, j)` wherever it is needed.
    pub fn new(elimination: &Arc<Elimination>, entry: impl Fn(usize, usize) -> f64 + Sync) -> Self {
        let (order, n_sparse) = (&elimination.order, elimination.n_sparse);
        let own_slots = |k: usize| elimination.diagonal_slot(k)..elimination.later_slots(k).end;
        let mut slots: Vec<f64> = (0..n_sparse)
            .into_par_iter()
            .with_min_len(SHARE)
            .flat_map_iter(|k| {
                let (entry, rows) = (&entry, &elimination.rows[own_slots(k)]);
                rows.iter().map(move |&row| entry(order[row], order[k]))
            })
            .collect();
        let (nodes, size) = (&order[n_sparse..], elimination.core_size());
        let mut core = Mat::zeros(size, size);
        let columns: Vec<_> = core.col_iter_mut().collect();
        columns.into_par_iter().with_min_len(SHARE / 4).enumerate().for_each(|(j, column)| {
            let below = column.iter_mut().zip(nodes).skip(j);
            below.for_each(|(w, &node)| *w = entry(node, nodes[j]));
        });
        mirror_lower(core.as_mut());
        slots.extend(elimination.core_slots().map(|(_, i, j)| core[(i, j)]));
        Self { elimination: Arc::clone(elimination), slots, core }
    }

    /// Zeros, to be overwritten.
    pub fn like(inverse: &SelectedInverse) -> Self {
        let (slots, size) = (vec![0.0; inverse.slots.len()], inverse.core.ncols());
        Self { elimination: Arc::clone(&inverse.elimination), slots, core: Mat::zeros(size, size) }
    }

    /// The completion, for a matrix whose core is known to be positive definite.
    pub fn complete(self) -> Option<SelectedInverse> {
        let Self { elimination, slots, core } = self;
        let factor = factor_of(&elimination, &slots)?;
        Some(SelectedInverse { elimination, factor, slots, core, paths: OnceLock::new() })
    }
}

/// The line from a completed `W` through `2 W - image`.
pub(crate) struct Line {
    pub image: Partial,
    scratch: Mat<f64>,
}

impl Line {
    pub fn new(inverse: &SelectedInverse) -> Self {
        let image = Partial::like(inverse);
        Self { scratch: Mat::zeros(image.core.nrows(), image.core.ncols()), image }
    }

    /// Whether the point so far along is positive definite.
    pub fn is_feasible(
        &mut self,
        from: &SelectedInverse,
        length: f64,
        monitor: &Monitor,
    ) -> Result<bool, Error> {
        Ok(self.core_log_det(from, length, monitor)?.is_some()
            && factor_of(&from.elimination, &self.slots(from, length)).is_some())
    }

    /// The point so far along, unless rounding has made it infeasible.
    pub fn advance(&self, from: SelectedInverse, length: f64) -> Option<SelectedInverse> {
        let (slots, mut core) = (self.slots(&from, length), from.core);
        let columns: Vec<_> = core.col_iter_mut().collect();
        columns.into_par_iter().with_min_len(SHARE / 2).enumerate().for_each(|(j, column)| {
            faer::zip!(column, self.image.core.col(j))
                .for_each(|faer::unzip!(w, image)| *w += length * (*w - image));
        });
        Partial { elimination: from.elimination, slots, core }.complete()
    }

    /// The log determinant of `from`, if it is positive definite.
    pub fn log_det(
        &mut self,
        from: &SelectedInverse,
        monitor: &Monitor,
    ) -> Result<Option<f64>, Error> {
        let SelectedInverse { elimination, factor, .. } = from;
        let pivots = (0..elimination.n_sparse).map(|k| factor[elimination.diagonal_slot(k)].ln());
        Ok(self.core_log_det(from, 0.0, monitor)?.map(|core| core - pivots.sum::<f64>()))
    }

    fn slots(&self, from: &SelectedInverse, length: f64) -> Vec<f64> {
        from.slots
            .iter()
            .zip(&self.image.slots)
            .map(|(w, image)| w + length * (w - image))
            .collect()
    }

    fn core_log_det(
        &mut self,
        from: &SelectedInverse,
        length: f64,
        monitor: &Monitor,
    ) -> Result<Option<f64>, Error> {
        let columns: Vec<_> = self.scratch.col_iter_mut().collect();
        columns.into_par_iter().with_min_len(SHARE / 2).enumerate().for_each(|(j, column)| {
            faer::zip!(column.get_mut(j..), from.core.get(j.., j), self.image.core.get(j.., j))
                .for_each(|faer::unzip!(to, w, image)| *to = w + length * (w - image));
        });
        let is_factored = cholesky_watched(self.scratch.as_mut(), monitor)?.is_ok();
        Ok(is_factored.then(|| log_det_of_factor(self.scratch.as_ref())))
    }
}

fn factor_of(elimination: &Elimination, slots: &[f64]) -> Option<Vec<f64>> {
    let starts = (0..elimination.n_sparse).into_par_iter().step_by(SHARE);
    let share = |start: usize| {
        regressions(elimination, slots, start..elimination.n_sparse.min(start + SHARE))
    };
    Some(starts.map(share).collect::<Option<Vec<_>>>()?.concat())
}

/// The factor's slots at these positions.
fn regressions(
    elimination: &Elimination,
    slots: &[f64],
    positions: Range<usize>,
) -> Option<Vec<f64>> {
    let (mut factor, mut gram) = (Vec::new(), Small::default());
    for k in positions {
        let later = elimination.later_slots(k);
        let count = later.len();
        gram.reset(count + 1);
        for (a, pairs) in elimination.pair_rows(k).enumerate() {
            let column = gram.column_mut(a);
            column[a..].iter_mut().zip(pairs).for_each(|(w, &pair)| *w = slots[pair as usize]);
            column[count] = slots[later.start + a];
        }
        gram.column_mut(count)[count] = slots[elimination.diagonal_slot(k)];
        gram.factor().then_some(())?;
        factor.push(gram.column(count)[count].powi(-2));
        let start = factor.len();
        factor.extend((0..count).map(|a| -gram.column(a)[count]));
        gram.solve_upper(&mut factor[start..]);
    }
    Some(factor)
}
