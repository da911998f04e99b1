//! Hidden factors: the covariance is `B B' + inverse(X)`. Given `X`, the best `B` has a column
//! `u sqrt(d - 1)` for each leading solution of `S X u = d u`, which lowers the loss by
//! `d - 1 - log d`. Given `B`, the best `X` is the solver's for `S - B B'`.

use faer::Mat;
use nalgebra::DMatrix;
use ndarray::Array2;

use super::subspace::{SPARE, Subspace};
use crate::linalg::{dot, product};
use crate::moments::Moments;
use crate::{Error, Monitor, SparseSymmetric};

/// A tree leaves a factor only a little above the noise, so this much above it earns a try.
const ABOVE_NOISE: f64 = 1.15;
/// The directions that are looked at first. Their number doubles while nearly all are factors.
const FIRST_WIDTH: usize = 8;
/// `Auto` takes at most one factor for this many variables or samples, and this many in all.
const PER_FACTOR: usize = 4;
const MOST_FACTORS: usize = 60;
/// The search for them stops when no strength moves by more than this share.
const TOLERANCE: f64 = 2e-3;
const ROUGH_TOLERANCE: f64 = 0.1;

/// Which directions count as factors.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Keep {
    Exactly(usize),
    /// Any that stands out of the noise.
    Candidates,
    /// Those of the first so many that gain more than they are charged.
    Worthwhile(usize),
}

/// The factors that are best for one precision matrix.
#[derive(Debug, Clone)]
pub(crate) struct Factors {
    pub subspace: Subspace,
    pub count: usize,
    tolerance: f64,
}

/// The largest `d` that Gaussian noise gives (Marchenko and Pastur).
pub(crate) fn noise_edge(p: usize, n: f64) -> f64 {
    (1.0 + (p as f64 / n).sqrt()).powi(2)
}

fn gain(strength: f64) -> f64 {
    if strength > 1.0 { strength - 1.0 - strength.ln() } else { 0.0 }
}

/// The BIC's price for the loadings of one more factor.
fn charge(index: usize, p: usize, n: f64) -> f64 {
    (p - index) as f64 * n.ln() / n
}

/// What the likelihood of `B B' + inverse(X)` and the loadings' charge add to the loss of `X` on the
/// moments of `S - B B'`, for `n` rows. `x` and `loadings` are in the units of the input.
pub(crate) fn observed_loss(
    rest: &Moments,
    x: &SparseSymmetric,
    loadings: &Array2<f64>,
    n: f64,
) -> f64 {
    let (p, k) = loadings.dim();
    let columns: Vec<Vec<f64>> = loadings.columns().into_iter().map(|b| b.to_vec()).collect();
    let pulls: Vec<Vec<f64>> = columns.iter().map(|b| x.times(b)).collect();
    let inner = DMatrix::from_fn(k, k, |a, b| dot(&columns[a], &pulls[b]));
    let Some(factor) = (DMatrix::identity(k, k) + &inner).cholesky().filter(|_| k > 0) else {
        return 0.0;
    };
    let pulls = Mat::from_fn(p, k, |j, a| pulls[a][j] * rest.scale[j]);
    let spread = product(pulls.transpose(), rest.correlations.times(pulls.as_ref()).as_ref());
    let explained = factor.solve(&(&inner - DMatrix::from_fn(k, k, |a, b| spread[(a, b)]))).trace();
    factor.ln_determinant() + explained + (0..k).map(|index| charge(index, p, n)).sum::<f64>()
}

impl Factors {
    pub fn none(p: usize) -> Self {
        Self { subspace: Subspace::empty(p), count: 0, tolerance: TOLERANCE }
    }

    /// For telling only whether there are any.
    pub fn rough(p: usize) -> Self {
        Self { tolerance: ROUGH_TOLERANCE, ..Self::none(p) }
    }

    /// Finds the factors of `observed` for the precision matrix `x`, which is on its correlation scale.
    pub fn update(
        &mut self,
        observed: &Moments,
        x: &SparseSymmetric,
        keep: Keep,
        monitor: &Monitor,
    ) -> Result<(), Error> {
        let (p, n) = (x.size(), observed.n_samples.unwrap_or(f64::MAX));
        let most = match keep {
            Keep::Exactly(most) | Keep::Worthwhile(most) => most,
            Keep::Candidates => (p.min(n as usize) / PER_FACTOR).min(MOST_FACTORS),
        };
        let is_wanted = |index: usize, strength: f64| {
            index < most
                && match keep {
                    Keep::Exactly(_) => true,
                    Keep::Candidates => strength > ABOVE_NOISE * noise_edge(p, n),
                    Keep::Worthwhile(_) => {
                        strength > noise_edge(p, n) && gain(strength) > charge(index, p, n)
                    }
                }
        };
        let mut width = if keep == Keep::Candidates { FIRST_WIDTH.min(most) } else { most };
        self.count = 0;
        while width > self.count {
            self.subspace.refine(
                &observed.correlations,
                x,
                width + SPARE,
                self.tolerance,
                is_wanted,
                monitor,
            )?;
            let strengths = self.subspace.strengths.iter().take(width).enumerate();
            self.count = strengths.take_while(|&(index, &d)| is_wanted(index, d)).count();
            width = if self.count == width { (2 * width).min(most) } else { 0 };
        }
        Ok(())
    }

    pub fn strengths(&self) -> &[f64] {
        &self.subspace.strengths[..self.count]
    }

    /// How much they lower the objective, their charge included.
    pub fn worth(&self, p: usize, n: f64) -> f64 {
        self.strengths().iter().enumerate().map(|(index, &d)| gain(d) - charge(index, p, n)).sum()
    }

    /// The moments of `S - B B'`. Written as a projection of the samples, it stays positive semi-definite.
    pub fn removed_from(&self, observed: &Moments) -> Result<Moments, Error> {
        if self.count == 0 {
            return Ok(observed.clone());
        }
        let (p, Subspace { strengths, duals, images }) = (observed.scale.len(), &self.subspace);
        let share = |k: usize| (1.0 - strengths[k].max(1.0).sqrt().recip()) / strengths[k].max(1.0);
        let by = Mat::from_fn(p, self.count, |i, k| duals[(i, k)] * share(k));
        let mut rest = observed.projected(
            images.subcols(0, self.count),
            by.as_ref(),
            Mat::zeros(p, 0).as_ref(),
        )?;
        rest.discount(|n| n - self.count as f64);
        Ok(rest)
    }

    /// `B` for variables of these standard deviations. Each column's sum is positive.
    pub fn loadings(&self, scale: &[f64]) -> Array2<f64> {
        let Subspace { strengths, images, .. } = &self.subspace;
        let size = |k: usize| {
            let d = strengths[k].max(1.0);
            ((d - 1.0).sqrt() / d).copysign(images.col_as_slice(k).iter().sum())
        };
        let sizes: Vec<f64> = (0..self.count).map(size).collect();
        Array2::from_shape_fn((scale.len(), self.count), |(i, k)| {
            images[(i, k)] * sizes[k] * scale[i]
        })
    }
}
