//! The leading solutions of `S X u = d u`: the directions in which the correlations `S` have `d`
//! times the variance that the precision matrix `X` allows.

use faer::{Mat, MatRef};
use nalgebra::DMatrix;

use crate::linalg::product;
use crate::moments::CorrelationMatrix;
use crate::{Error, Monitor, SparseSymmetric};

/// Directions kept beyond those that are wanted, which speeds those up.
pub(super) const SPARE: usize = 3;
/// A direction with less than this share of the longest one's squared length is rounding error.
const NEGLIGIBLE: f64 = 1e-12;
const MOST_STEPS: usize = 20;

/// Kept from one solve to the next, so that a step or two renews it.
#[derive(Debug, Clone)]
pub(crate) struct Subspace {
    /// Each `d`, largest first.
    pub strengths: Vec<f64>,
    /// `X u` and `S X u`, for `u' X u = 1`.
    pub(super) duals: Mat<f64>,
    pub(super) images: Mat<f64>,
}

impl Subspace {
    pub fn empty(p: usize) -> Self {
        Self { strengths: Vec::new(), duals: Mat::zeros(p, 0), images: Mat::zeros(p, 0) }
    }

    /// Subspace iteration on `width` directions, until those that `is_wanted(index, d)` have settled.
    pub(super) fn refine(
        &mut self,
        correlations: &CorrelationMatrix,
        x: &SparseSymmetric,
        width: usize,
        tolerance: f64,
        is_wanted: impl Fn(usize, f64) -> bool,
        monitor: &Monitor,
    ) -> Result<(), Error> {
        let (p, mut rng) = (x.size(), fastrand::Rng::with_seed(width as u64));
        let known = self.strengths.len();
        let mut basis = Mat::from_fn(p, width.min(p), |i, k| {
            if k < known { self.images[(i, k)] } else { rng.f64() - 0.5 }
        });
        for step in 0..MOST_STEPS {
            monitor.check()?;
            let next = Self::within(&basis, correlations, x);
            let mut pairs = next.strengths.iter().zip(&self.strengths).enumerate();
            let is_settled = pairs
                .all(|(k, (&new, old))| !is_wanted(k, new) || (new - old).abs() <= tolerance * new);
            *self = next;
            // Random directions need a few steps before they show anything.
            if is_settled && step >= if known < width.min(p) { SPARE } else { 1 } {
                break;
            }
            basis = self.images.clone();
        }
        Ok(())
    }

    /// The best solutions in the span of `basis` (Rayleigh and Ritz).
    fn within(basis: &Mat<f64>, correlations: &CorrelationMatrix, x: &SparseSymmetric) -> Self {
        let inner = |a: &Mat<f64>, b: MatRef<f64>| {
            let full = product(a.transpose(), b);
            DMatrix::from_fn(full.nrows(), full.ncols(), |i, j| full[(i, j)].midpoint(full[(j, i)]))
        };
        let mut duals = basis.clone();
        (0..basis.ncols()).for_each(|k| {
            duals.col_as_slice_mut(k).copy_from_slice(&x.times(basis.col_as_slice(k)))
        });
        let images = correlations.times(duals.as_ref());
        let lengths = inner(&duals, basis.as_ref());
        let unit = |k: usize| lengths[(k, k)].max(f64::MIN_POSITIVE).sqrt().recip();
        let m = basis.ncols();
        let angles =
            DMatrix::from_fn(m, m, |a, b| lengths[(a, b)] * unit(a) * unit(b)).symmetric_eigen();
        let kept: Vec<usize> = (0..m).filter(|&k| angles.eigenvalues[k] > NEGLIGIBLE).collect();
        if kept.is_empty() {
            return Self::empty(x.size());
        }
        let orthonormal = DMatrix::from_fn(m, kept.len(), |a, k| {
            unit(a) * angles.eigenvectors[(a, kept[k])] / angles.eigenvalues[kept[k]].sqrt()
        });
        let inside = (orthonormal.transpose() * inner(&duals, images.as_ref()) * &orthonormal)
            .symmetric_eigen();
        let mut order: Vec<usize> = (0..kept.len()).collect();
        order.sort_by(|&a, &b| inside.eigenvalues[b].total_cmp(&inside.eigenvalues[a]));
        let turn = orthonormal * inside.eigenvectors;
        let turn = Mat::from_fn(m, order.len(), |a, k| turn[(a, order[k])]);
        Self {
            strengths: order.iter().map(|&k| inside.eigenvalues[k]).collect(),
            duals: product(duals.as_ref(), turn.as_ref()),
            images: product(images.as_ref(), turn.as_ref()),
        }
    }
}
