//! The inverse on the filled pattern, by Takahashi's recurrence.

use std::sync::{Arc, OnceLock};

use faer::Mat;

use super::inverse::Paths;
use super::{Elimination, Factor};
use crate::linalg::{invert_factor, unwatched};
use crate::{Error, Monitor};

/// The entries of `W = X^-1` on the filled pattern of `X`, and all of them in the core.
#[derive(Debug)]
pub(crate) struct SelectedInverse {
    pub(super) elimination: Arc<Elimination>,
    /// The slots of the factor.
    pub(super) factor: Vec<f64>,
    pub(super) slots: Vec<f64>,
    pub(super) core: Mat<f64>,
    /// For the other entries, once any has been asked for.
    pub(super) paths: OnceLock<Paths>,
}

impl SelectedInverse {
    pub fn new(factor: Factor) -> Self {
        unwatched(|monitor| Self::watched(factor, monitor))
    }

    /// [`Self::new`], which the monitor may cancel.
    pub fn watched(factor: Factor, monitor: &Monitor) -> Result<Self, Error> {
        let Factor { elimination, slots: factor, core, .. } = factor;
        let core = invert_factor(core.as_ref(), monitor)?;
        let mut slots = vec![0.0; factor.len()];
        elimination.core_slots().for_each(|(slot, i, j)| slots[slot] = core[(i, j)]);
        for k in (0..elimination.n_sparse).rev() {
            let (diagonal, later) = (elimination.diagonal_slot(k), elimination.later_slots(k));
            for (a, pairs) in later.clone().zip(elimination.pair_rows(k)) {
                let mut sum = factor[a] * slots[pairs[0] as usize];
                for (b, &pair) in (a + 1..later.end).zip(&pairs[1..]) {
                    let w = slots[pair as usize];
                    sum += factor[b] * w;
                    slots[b] -= factor[a] * w;
                }
                slots[a] -= sum;
            }
            slots[diagonal] =
                factor[diagonal].recip() - later.map(|a| factor[a] * slots[a]).sum::<f64>();
        }
        Ok(Self { elimination, factor, slots, core, paths: OnceLock::new() })
    }

    /// The nodes that are treated as dense.
    pub fn core_nodes(&self) -> &[usize] {
        &self.elimination.order[self.elimination.n_sparse..]
    }

    /// The inverse on the pattern of the matrix, in the order of its values.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.elimination.value_slots.iter().map(|&slot| self.slots[slot])
    }
}
