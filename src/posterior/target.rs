//! The likelihood, and what sets one pair apart from another.

use faer::Mat;

use super::classes::{Class, N_CLASSES, classify};
use super::prior::Slab;
use crate::linalg::{try_filled, try_zeros};
use crate::moments::{CorrelationMatrix, Noise};
use crate::problem::Problem;
use crate::{Error, SparseSymmetric};

pub(super) const CURE: &str = "use fewer variables or chains, or a single fit";

pub(crate) struct Target<'a> {
    /// `n S`.
    pub(super) scatter: Mat<f64>,
    /// Twice the exponent of the determinant.
    pub(super) degrees_of_freedom: f64,
    /// For each pair, column by column, the share of the rows that its correlation is worth.
    pub(super) trust: Option<Vec<f32>>,
    pub(super) slab: Slab,
    pub(super) classes: Vec<Class>,
    /// The pairs of each class that the user has not priced.
    pub(super) n_pairs: [usize; N_CLASSES],
    /// What takes each variable from the correlation scale to these units.
    pub(super) units: Vec<f64>,
    pub(super) problem: &'a Problem<'a>,
    /// An edge's price at the extended BIC, in the log likelihood.
    price: f64,
}

impl<'a> Target<'a> {
    /// `fit` is on the scale of `correlations`.
    pub fn new(
        problem: &'a Problem,
        correlations: &CorrelationMatrix,
        fit: &SparseSymmetric,
    ) -> Result<Self, Error> {
        let (p, monitor) = (fit.size(), &problem.settings.monitor);
        let (n, lam) =
            problem.moments.n_samples.zip(problem.ebic_lam()).ok_or(Error::PenaltyUnknown)?;
        let price = n * lam;
        let noise = problem.moments.noise.as_ref().filter(|_| p > 1);
        let (best, trust) = noise.map(|noise| trust(noise, fit, problem)).transpose()?.unzip();
        let n = (n * best.unwrap_or(1.0)).max(2.0);
        let units: Vec<f64> = fit.diagonal.iter().map(|d| d.sqrt()).collect();
        let (stored, mut scatter) =
            (correlations.stored(monitor)?, try_zeros(p, p, "the posterior", CURE)?);
        for (j, unit) in units.iter().enumerate() {
            let entries = scatter.col_as_slice_mut(j).iter_mut().zip(stored.col_as_slice(j));
            entries.zip(&units).for_each(|((to, r), other)| *to = n * r * (unit * other));
        }
        let degrees_of_freedom = n - f64::from(!problem.settings.assume_centered);
        let (classes, slab) = (classify(&fit.scaled(|j| units[j].recip()))?, Slab::new(n));
        let mut n_pairs = [0; N_CLASSES];
        for (j, own) in classes.chunks(p).enumerate() {
            own[..j].iter().for_each(|class| n_pairs[class.index()] += 1);
            let priced = problem.weights.iter().flat_map(|weights| &weights.exceptions[j]);
            priced.filter(|pair| pair.0 < j).for_each(|&(i, _)| n_pairs[own[i].index()] -= 1);
        }
        Ok(Self {
            scatter,
            degrees_of_freedom,
            trust,
            slab,
            classes,
            n_pairs,
            units,
            problem,
            price,
        })
    }

    pub(super) fn class(&self, i: usize, j: usize) -> Class {
        self.classes[j * self.size() + i]
    }

    pub(super) fn size(&self) -> usize {
        self.units.len()
    }

    /// The partners of `j` that the user has priced, each with what that adds to its log odds.
    pub(super) fn tilts(&self, j: usize) -> impl Iterator<Item = (usize, f64)> {
        self.priced(j).iter().map(|&(i, weight)| (i, self.tilt_of(weight)))
    }

    pub(super) fn tilt(&self, i: usize, j: usize) -> f64 {
        let priced = self.priced(j);
        priced.binary_search_by_key(&i, |own| own.0).map_or(0.0, |at| self.tilt_of(priced[at].1))
    }

    pub(super) fn priced(&self, j: usize) -> &[(usize, f64)] {
        self.problem.weights.as_ref().map_or(&[], |weights| &weights.exceptions[j])
    }

    fn tilt_of(&self, weight: f64) -> f64 {
        if weight == 0.0 { f64::INFINITY } else { (1.0 - weight) * self.price }
    }

    pub(super) fn trust(&self, i: usize, j: usize) -> f64 {
        self.trust.as_ref().map_or(1.0, |all| f64::from(all[j * self.size() + i]))
    }
}

/// The share of the rows that the least noisy pair is worth, and each pair's share of that. A pair
/// is judged by what the fit's edges leave, where noise counts more. Those edges rest half on their own correlations.
fn trust(
    noise: &Noise,
    fit: &SparseSymmetric,
    problem: &Problem,
) -> Result<(f64, Vec<f32>), Error> {
    let (p, excess) = (problem.size(), noise.in_partial_correlations());
    let mut shares = try_filled(p * p, 0.0f32, "the posterior", CURE)?;
    let mut set = |i: usize, j: usize, ratio: f64| {
        [j * p + i, i * p + j].map(|at| shares[at] = ratio.recip() as f32)
    };
    for j in 0..p {
        problem.settings.monitor.check()?;
        for i in 0..j {
            set(i, j, noise.ratio_within(i, j, f64::INFINITY) * excess[i] * excess[j]);
        }
    }
    for &(i, j, _) in &fit.upper {
        set(i, j, noise.ratio_within(i, j, f64::INFINITY) * (excess[i] * excess[j]).sqrt());
    }
    let best = shares.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    shares.iter_mut().for_each(|share| *share /= best);
    Ok((f64::from(best), shares))
}
