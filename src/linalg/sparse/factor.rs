//! The numerical factorisation.

use std::sync::Arc;

use faer::Mat;

use super::Elimination;
use crate::linalg::{cholesky_watched, log_det_of_factor, unwatched};
use crate::{Error, Monitor};

/// `X = L D L^T` on the eliminated nodes, and the Cholesky factor of the core's Schur complement.
#[derive(Debug)]
pub(crate) struct Factor {
    pub(super) elimination: Arc<Elimination>,
    /// `D` in the diagonal slots and `L` in the others.
    pub(super) slots: Vec<f64>,
    pub(super) core: Mat<f64>,
    log_det: f64,
}

impl Factor {
    /// Fails with the node whose pivot is not positive.
    pub fn new(elimination: &Arc<Elimination>, values: &[f64]) -> Result<Self, usize> {
        unwatched(|monitor| Self::watched(elimination, values, monitor))
    }

    /// [`Self::new`], which the monitor may cancel.
    pub fn watched(
        elimination: &Arc<Elimination>,
        values: &[f64],
        monitor: &Monitor,
    ) -> Result<Result<Self, usize>, Error> {
        let mut slots = Vec::new();
        elimination.scatter(values, &mut slots);
        let mut log_det = 0.0;
        for k in 0..elimination.n_sparse {
            let pivot = slots[elimination.diagonal_slot(k)];
            if !(pivot > 0.0 && pivot.is_finite()) {
                return Ok(Err(elimination.order[k]));
            }
            log_det += pivot.ln();
            let later = elimination.later_slots(k);
            for (a, pairs) in later.clone().zip(elimination.pair_rows(k)) {
                let multiplier = slots[a] / pivot;
                for (b, &pair) in (a..later.end).zip(pairs) {
                    slots[pair as usize] -= multiplier * slots[b];
                }
                slots[a] = multiplier;
            }
        }
        let mut core = Mat::zeros(elimination.core_size(), elimination.core_size());
        elimination.core_slots().for_each(|(slot, i, j)| core[(i, j)] = slots[slot]);
        if let Err(pivot) = cholesky_watched(core.as_mut(), monitor)? {
            return Ok(Err(elimination.order[elimination.n_sparse + pivot]));
        }
        log_det += log_det_of_factor(core.as_ref());
        Ok(Ok(Self { elimination: Arc::clone(elimination), slots, core, log_det }))
    }

    pub fn log_det(&self) -> f64 {
        self.log_det
    }
}

impl Elimination {
    /// Puts a matrix's values into their slots, and zero into the fill.
    pub(super) fn scatter(&self, values: &[f64], slots: &mut Vec<f64>) {
        slots.clear();
        slots.resize(self.n_slots(), 0.0);
        self.value_slots.iter().zip(values).for_each(|(&slot, &value)| slots[slot] = value);
    }
}
