//! `V -> W V W` on the pattern of `X`: the Hessian of `-log det X`.
//!
//! It differentiates the factorisation and the selected inverse, so it costs about as much as they
//! do, not `O(p edges)`.

use super::{Partial, Sandwich, SelectedInverse};

/// The scratch space of products, for any `W` on one pattern.
pub(crate) struct Product {
    sandwich: Sandwich,
    tangent: Vec<f64>,
    sums: Vec<f64>,
}

impl Product {
    /// With `is_single`, the core's part has single precision.
    pub fn new(inverse: &SelectedInverse, is_single: bool) -> Self {
        let pattern = inverse.elimination.core_slots().map(|(_, i, j)| (i, j));
        let sandwich = Sandwich::new(inverse.core.ncols(), pattern, is_single);
        let mut product = Self { sandwich, tangent: Vec::new(), sums: Vec::new() };
        product.load(inverse);
        product
    }

    /// Must be called whenever `inverse` has changed.
    pub fn load(&mut self, inverse: &SelectedInverse) {
        self.sandwich.load(&inverse.core);
    }

    pub fn apply(&mut self, inverse: &SelectedInverse, values: &[f64], out: &mut [f64]) {
        let first = self.differentiate_factor(inverse, values);
        self.sandwich.apply(&mut self.tangent[first..]);
        self.differentiate_inverse(inverse);
        let slots = &inverse.elimination.value_slots;
        out.iter_mut().zip(slots).for_each(|(out, &slot)| *out = self.tangent[slot]);
    }

    /// Writes the product on the filled pattern and in the whole core.
    pub fn whole(&mut self, inverse: &SelectedInverse, values: &[f64], out: &mut Partial) {
        let first = self.differentiate_factor(inverse, values);
        self.sandwich.whole(&self.tangent[first..], out.core.as_mut());
        let core_slots = inverse.elimination.core_slots();
        core_slots.for_each(|(slot, i, j)| self.tangent[slot] = out.core[(i, j)]);
        self.differentiate_inverse(inverse);
        out.slots.clone_from(&self.tangent);
    }

    /// Turns the change of `X` into that of `D`, of `L` and of the core, whose first slot is
    /// returned.
    fn differentiate_factor(&mut self, inverse: &SelectedInverse, values: &[f64]) -> usize {
        let SelectedInverse { elimination, factor, .. } = inverse;
        elimination.scatter(values, &mut self.tangent);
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
        elimination.diagonal_slot(elimination.n_sparse)
    }

    /// Turns those into minus the change of `W`.
    fn differentiate_inverse(&mut self, inverse: &SelectedInverse) {
        let SelectedInverse { elimination, factor, slots, .. } = inverse;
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
