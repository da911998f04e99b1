//! The regression of one variable on a growing set of others, from a Gram matrix alone.
//!
//! Variables are *rows* of whatever columns are passed in: all of them, or a shortlist.

use crate::linalg::{Small, combine, sieve, vectorized};

/// A variable with less variance left than this lies in the span of the regressors.
const IN_SPAN: f64 = 1e-10;
/// The variance given to a row that must never be chosen. Infinity times zero would not do.
const EXCLUDED: f64 = 1e300;

#[derive(Default)]
pub(super) struct Regression {
    /// The rows of the regressors.
    pub members: Vec<usize>,
    /// The variance of the response that is left.
    pub unexplained: f64,
    own: usize,
    /// Each row's covariance with the response, given the regressors.
    covariance: Vec<f64>,
    /// Each row's variance given the regressors; `EXCLUDED` for them and for the response.
    variance: Vec<f64>,
    /// Columns of the Gram matrix's Cholesky factor, one for each regressor.
    basis: Vec<f64>,
    /// The factor's rows at the regressors, and its inverse.
    factor: Small,
    inverse: Small,
    released: Vec<f64>,
}

impl Regression {
    /// Starts with no regressors. `target` holds each row's covariance with the response, row `own`.
    pub fn reset(&mut self, own: usize, target: &[f64], variances: &[f64]) {
        self.members.clear();
        self.basis.clear();
        self.own = own;
        target.clone_into(&mut self.covariance);
        variances.clone_into(&mut self.variance);
        self.unexplained = std::mem::replace(&mut self.variance[own], EXCLUDED);
    }

    /// Adds the regressor in `row`, given its column of the Gram matrix.
    pub fn push(&mut self, row: usize, column: &[f64]) {
        let height = self.variance.len();
        let scale = self.variance[row].max(IN_SPAN).sqrt().recip();
        self.basis.resize((self.members.len() + 1) * height, 0.0);
        let (earlier, new) = self.basis.split_at_mut(self.members.len() * height);
        let terms = earlier.chunks_exact(height).map(|q| (-q[row] * scale, q));
        combine(new, std::iter::once((scale, column)).chain(terms));
        let weight = new[self.own];
        // The same, but for a rough refit's mismatch on this edge, which must not pass for a gap.
        let pull = self.covariance[row] * scale;
        vectorized(
            #[inline(always)]
            || {
                for ((q, covariance), variance) in
                    new.iter().zip(&mut self.covariance).zip(&mut self.variance)
                {
                    *covariance -= pull * q;
                    *variance -= q * q;
                }
            },
        );
        self.unexplained -= weight * weight;
        self.variance[row] = EXCLUDED;
        self.members.push(row);
    }

    /// Calls `visit(row, explained)` for each row that would explain more than `floor` of the
    /// variance. It returns the floor from then on.
    pub fn additions(&self, floor: f64, visit: impl FnMut(usize, f64) -> f64) {
        above_floor(
            &self.covariance,
            &self.variance,
            &self.covariance,
            floor,
            |r, v, _| (r, v),
            visit,
        );
    }

    /// Each row's covariance with the response, and its variance, given the regressors.
    pub fn moments(&self) -> impl Iterator<Item = (f64, f64)> {
        self.covariance.iter().copied().zip(self.variance.iter().copied())
    }

    /// Must be called after the last `push` and before the methods below.
    pub fn prepare_removals(&mut self) {
        let height = self.variance.len();
        self.factor.reset(self.members.len());
        for (k, q) in self.basis.chunks_exact(height).enumerate() {
            self.factor
                .column_mut(k)
                .iter_mut()
                .zip(&self.members)
                .for_each(|(l, &row)| *l = q[row]);
        }
        self.factor.invert_lower(&mut self.inverse);
    }

    /// The variance that the regressor at this index alone explains.
    pub fn removal(&self, member: usize) -> f64 {
        self.alone(member).map(|(weight, q)| weight * q[self.own]).sum::<f64>().powi(2)
    }

    /// Like `additions`, once the regressor at this index has been removed.
    pub fn replacements(
        &mut self,
        member: usize,
        floor: f64,
        visit: impl FnMut(usize, f64) -> f64,
    ) {
        let mut released = std::mem::take(&mut self.released);
        released.resize(self.variance.len(), 0.0);
        combine(&mut released, self.alone(member));
        let weight = released[self.own];
        let without = |r: f64, v: f64, u: f64| (r + weight * u, v + u * u);
        above_floor(&self.covariance, &self.variance, &released, floor, without, visit);
        self.released = released;
    }

    /// The unit direction of a regressor that is orthogonal to the others, as a sum of the basis.
    fn alone(&self, member: usize) -> impl Iterator<Item = (f64, &[f64])> + Clone {
        let weights = &self.inverse.column(member)[member..];
        let scale = weights.iter().map(|w| w * w).sum::<f64>().sqrt().recip();
        weights
            .iter()
            .map(move |w| w * scale)
            .zip(self.basis.chunks_exact(self.variance.len()).skip(member))
    }
}

/// Visits the rows that explain more than the floor, after `adjust` has changed their moments.
#[inline(always)]
fn above_floor(
    covariance: &[f64],
    variance: &[f64],
    extra: &[f64],
    floor: f64,
    adjust: impl Fn(f64, f64, f64) -> (f64, f64),
    mut visit: impl FnMut(usize, f64) -> f64,
) {
    const LEAST: f64 = 1e-200;
    let excess = |[r, v, u]: [f64; 3], floor: f64| {
        let (r, v) = adjust(r, v, u);
        r * r - floor * v
    };
    let mut floor = floor.max(LEAST);
    sieve([covariance, variance, extra], floor, excess, |row| {
        let (r, v) = adjust(covariance[row], variance[row], extra[row]);
        if v > IN_SPAN && r * r > floor * v {
            floor = visit(row, r * r / v).max(LEAST);
        }
        floor
    });
}
