//! The inverse on the filled pattern, by Takahashi's recurrence, and the derivative of that.

use std::sync::Arc;

use faer::Mat;

use super::{Elimination, Factor, Sandwich};
use crate::linalg::{invert_factor, unwatched};
use crate::{Error, Monitor};

/// The entries of `W = X^-1` on the filled pattern of `X`, and all of them in the core.
#[derive(Debug)]
pub(crate) struct SelectedInverse {
    pub(super) elimination: Arc<Elimination>,
    /// The slots of the factor.
    pub(super) factor: Vec<f64>,
    slots: Vec<f64>,
    pub(super) core: Mat<f64>,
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
        Ok(Self { elimination, factor, slots, core })
    }

    /// The inverse on the pattern of the matrix, in the order of its values.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.elimination.value_slots.iter().map(|&slot| self.slots[slot])
    }

    /// Prepares for products `W V W`.
    pub fn product(&self) -> Product<'_> {
        let pattern = self.elimination.core_slots().map(|(_, i, j)| (i, j));
        Product {
            inverse: self,
            sandwich: Sandwich::new(&self.core, pattern),
            tangent: Vec::new(),
            sums: Vec::new(),
        }
    }
}

/// `V -> W V W` on the pattern of `X`: the Hessian of `-log det X`. It differentiates the
/// factorisation and the selected inverse, so it costs about as much as they do, not `O(p edges)`.
pub(crate) struct Product<'a> {
    inverse: &'a SelectedInverse,
    sandwich: Sandwich,
    tangent: Vec<f64>,
    sums: Vec<f64>,
}

impl Product<'_> {
    pub fn apply(&mut self, values: &[f64], out: &mut [f64]) {
        let elimination = &self.inverse.elimination;
        elimination.scatter(values, &mut self.tangent);
        self.differentiate_factor();
        let first = elimination.diagonal_slot(elimination.n_sparse);
        self.sandwich.apply(&mut self.tangent[first..]);
        self.differentiate_inverse();
        out.iter_mut()
            .zip(&elimination.value_slots)
            .for_each(|(out, &slot)| *out = self.tangent[slot]);
    }

    /// Turns the change of `X` into that of `D`, of `L` and of the core.
    fn differentiate_factor(&mut self) {
        let SelectedInverse { elimination, factor, .. } = self.inverse;
        for k in 0..elimination.n_sparse {
            let (diagonal, later) = (elimination.diagonal_slot(k), elimination.later_slots(k));
            let (own, rest) = self.tangent.split_at_mut(later.end);
            for (a, pairs) in later.clone().zip(elimination.pair_rows(k)) {
                let (l_a, change) = (factor[a], own[a] - factor[a] * own[diagonal]);
                for ((&pair, l_b), t_b) in pairs.iter().zip(&factor[a..]).zip(&own[a..]) {
                    rest[pair as usize - later.end] -= change * l_b + l_a * t_b;
                }
                own[a] = change / factor[diagonal];
            }
        }
    }

    /// Turns those into minus the change of `W`.
    fn differentiate_inverse(&mut self) {
        let SelectedInverse { elimination, factor, slots, .. } = self.inverse;
        for k in (0..elimination.n_sparse).rev() {
            let (diagonal, later) = (elimination.diagonal_slot(k), elimination.later_slots(k));
            let (l, dl) = (&factor[later.clone()], &self.tangent[later.clone()]);
            self.sums.clear();
            self.sums.resize(l.len(), 0.0);
            let mut corner = self.tangent[diagonal] / (factor[diagonal] * factor[diagonal]);
            for (a, pairs) in elimination.pair_rows(k).enumerate() {
                let entry = |pair: u32| (slots[pair as usize], self.tangent[pair as usize]);
                let (w, dw) = entry(pairs[0]);
                let mut sum = self.sums[a] + dl[a] * w - l[a] * dw;
                let others = self.sums[a + 1..].iter_mut().zip(&l[a + 1..]).zip(&dl[a + 1..]);
                for (((sum_b, l_b), dl_b), &pair) in others.zip(&pairs[1..]) {
                    let (w, dw) = entry(pair);
                    sum += dl_b * w - l_b * dw;
                    *sum_b += dl[a] * w - l[a] * dw;
                }
                self.sums[a] = sum;
                corner += dl[a] * slots[later.start + a] - l[a] * sum;
            }
            self.tangent[diagonal] = corner;
            self.tangent[later].copy_from_slice(&self.sums);
        }
    }
}
