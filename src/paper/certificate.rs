//! Whether a precision matrix is a fixed point of the paper's map, and by what margin.

use std::ops::Range;

use faer::{Mat, MatRef};
use rayon::prelude::*;

use super::{best_step, loss};
use crate::linalg::with_threads;
use crate::moments::{Correlations, Moments};
use crate::penalty::Penalty;
use crate::problem::Problem;
use crate::{AsMatrix, Error, Ridge, Settings, SparseSymmetric};

/// Columns judged together.
const PANEL: usize = 64;

/// How near a precision matrix is to a fixed point of the paper's map. A fixed point is a strict
/// local minimiser of the objective.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// The penalty that was used.
    pub lam: f64,
    /// The objective, in the units of the input and after the ridge, as in a [`Fit`](crate::Fit).
    pub objective: f64,
    /// The number of edges.
    pub n_edges: usize,
    /// The largest difference between the inverse and the covariance, on the diagonal and the
    /// edges, on the correlation scale.
    pub residual: f64,
    /// The most that one step of the map, off the diagonal, would lower the objective.
    pub best_step: f64,
    /// The two rows of the precision matrix at which that step is, unless no step gains anything.
    pub best_pair: Option<(usize, usize)>,
}

impl Certificate {
    /// Whether the residual is at most 1e-5, no step gains more than 1e-6, and no edge is forbidden.
    pub fn is_fixed_point(&self) -> bool {
        self.residual <= 1e-5 && self.best_step <= 1e-6 && self.objective.is_finite()
    }
}

/// Judges a precision matrix against a covariance or correlation matrix.
///
/// The penalty and its weights come from `settings`, as for a fit. [`Ridge::Auto`] counts as no
/// ridge: to judge a fit that used one, set `Ridge::Fixed(fit.ridge)`.
///
/// # Errors
/// On bad input, which includes a precision matrix that is not positive definite.
pub fn certify(
    covariance: impl AsMatrix,
    precision: &SparseSymmetric,
    settings: &Settings,
) -> Result<Certificate, Error> {
    let covariance = covariance.as_matrix();
    settings.validate()?;
    with_threads(settings.n_threads, || {
        judge(&Moments::from_covariance(covariance.view(), settings)?, precision, settings)
    })?
}

/// Judges a precision matrix against samples, one in each row, as [`certify`] does.
pub fn certify_samples(
    samples: impl AsMatrix,
    precision: &SparseSymmetric,
    settings: &Settings,
) -> Result<Certificate, Error> {
    let samples = samples.as_matrix();
    settings.validate()?;
    with_threads(settings.n_threads, || {
        judge(&Moments::from_samples(samples.view(), settings)?, precision, settings)
    })?
}

fn judge(
    moments: &Moments,
    precision: &SparseSymmetric,
    settings: &Settings,
) -> Result<Certificate, Error> {
    let problem = Problem::new(moments, settings)?;
    let (p, lam) = (problem.size(), problem.lam()?);
    let ridge = match settings.ridge {
        Ridge::Auto => 0.0,
        Ridge::Fixed(ridge) => ridge,
    };
    let x = problem.standardize("the precision matrix", precision, ridge)?;
    let (correlations, penalty) = (moments.correlations.with_ridge(ridge)?, problem.penalty(lam));

    let w = x.inverse()?;
    let diagonal = w.diag().to_vec();
    let w = MatRef::from_column_major_slice(w.as_slice().expect("a new array"), p, p);
    let scan = Scan { correlations: &correlations, penalty, x: &x, diagonal: &diagonal };
    let panels = (0..p).into_par_iter().step_by(PANEL).map(|first| {
        let columns = first..p.min(first + PANEL);
        settings.monitor.check()?;
        Ok(scan.panel(columns.clone(), w.get(.., columns)))
    });
    let panels = panels.collect::<Result<Vec<Worst>, Error>>()?;
    let on_diagonal = diagonal.iter().map(|w| (w - 1.0).abs()).fold(0.0, f64::max);
    let worst = panels.into_iter().fold(Worst::default(), Worst::merge);

    let loss = loss(&x, |i, j| correlations.entry(i, j))?;
    Ok(Certificate {
        lam,
        objective: loss + penalty.total(&x) + problem.units_offset(ridge),
        n_edges: x.upper.len(),
        residual: worst.residual.max(on_diagonal),
        best_step: worst.gain,
        best_pair: worst.pair,
    })
}

/// The largest violations among some pairs.
#[derive(Default, Clone, Copy)]
struct Worst {
    residual: f64,
    gain: f64,
    pair: Option<(usize, usize)>,
}

impl Worst {
    fn merge(self, later: Self) -> Self {
        let residual = self.residual.max(later.residual);
        Self { residual, ..if later.gain > self.gain { later } else { self } }
    }
}

struct Scan<'a> {
    correlations: &'a Correlations,
    penalty: Penalty<'a>,
    x: &'a SparseSymmetric,
    /// The diagonal of the inverse.
    diagonal: &'a [f64],
}

impl Scan<'_> {
    /// Tries the map below the diagonal of some columns, given those columns of the inverse.
    fn panel(&self, columns: Range<usize>, w: MatRef<f64>) -> Worst {
        let (first, p, upper) = (columns.start, self.x.size(), &self.x.upper);
        let mut s = Mat::zeros(p - first, columns.len());
        self.correlations.block(first..p, columns.clone(), s.as_mut());
        let mut entries = upper[upper.partition_point(|entry| entry.0 < first)..].iter().peekable();
        let mut worst = Worst::default();
        for j in columns {
            for i in j + 1..p {
                let (s_ij, w_ij) = (s[(i - first, j - first)], w[(i, j - first)]);
                let x_ij = entries.next_if(|e| (e.0, e.1) == (j, i)).map_or(0.0, |e| e.2);
                let (w_ii, w_jj) = (self.diagonal[i], self.diagonal[j]);
                let (_, gain) = best_step(x_ij, s_ij, w_ii, w_jj, w_ij, self.penalty.edge(j, i));
                let residual = if x_ij == 0.0 { 0.0 } else { (w_ij - s_ij).abs() };
                worst = worst.merge(Worst { residual, gain, pair: Some((j, i)) });
            }
        }
        worst
    }
}
