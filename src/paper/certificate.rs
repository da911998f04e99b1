//! Whether a precision matrix is a fixed point of the paper's map, and by what margin.

use std::ops::Range;

use faer::MatMut;
use rayon::prelude::*;

use super::{best_step, trace};
use crate::linalg::sparse::{Inverse, SelectedInverse};
use crate::moments::{Correlations, Moments};
use crate::penalty::Penalty;
use crate::problem::{Problem, pose};
use crate::{AsMatrix, Error, Ridge, Settings, SparseSymmetric};

/// Rows judged together.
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
    pose(Moments::from_covariance, covariance, settings, |problem| judge(problem, precision))
}

/// Judges a precision matrix against samples, one in each row, as [`certify`] does.
pub fn certify_samples(
    samples: impl AsMatrix,
    precision: &SparseSymmetric,
    settings: &Settings,
) -> Result<Certificate, Error> {
    pose(Moments::from_samples, samples, settings, |problem| judge(problem, precision))
}

fn judge(problem: &Problem, precision: &SparseSymmetric) -> Result<Certificate, Error> {
    let Problem { moments, settings, .. } = problem;
    let (p, lam) = (problem.size(), problem.lam()?);
    let ridge = match settings.ridge {
        Ridge::Auto => 0.0,
        Ridge::Fixed(ridge) => ridge,
    };
    let x = problem.standardize("the precision matrix", precision, ridge)?;
    let (correlations, penalty) = (moments.correlations.with_ridge(ridge)?, problem.penalty(lam));

    let factor = x.factor()?;
    let loss = trace(&x, |i, j| correlations.entry(i, j)) - factor.log_det();
    let selected = SelectedInverse::new(factor);
    let (inverse, diagonal) = (Inverse::new(&selected), selected.values().take(p).collect());
    let scan = Scan { correlations, penalty, x: &x, inverse, diagonal };
    let panels = (0..p).into_par_iter().step_by(PANEL).map_init(Vec::new, |space, first| {
        settings.monitor.check()?;
        Ok(scan.panel(first..p.min(first + PANEL), space))
    });
    let panels = panels.collect::<Result<Vec<Worst>, Error>>()?;
    let on_diagonal = scan.diagonal.iter().map(|w| (w - 1.0).abs()).fold(0.0, f64::max);
    let worst = panels.into_iter().fold(Worst::default(), Worst::merge);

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
    correlations: Correlations,
    penalty: Penalty<'a>,
    x: &'a SparseSymmetric,
    inverse: Inverse<'a>,
    /// The diagonal of the inverse.
    diagonal: Vec<f64>,
}

impl Scan<'_> {
    /// Tries the map above the diagonal in some rows. Only those rows of `S` and `W` are formed.
    fn panel(&self, rows: Range<usize>, space: &mut Vec<f64>) -> Worst {
        let (first, height, p) = (rows.start, rows.len(), self.x.size());
        space.resize(2 * height * p, 0.0);
        let (w, s) = space.split_at_mut(height * p);
        self.inverse.fill_rows(rows.clone(), &mut w.chunks_mut(height).collect::<Vec<_>>());
        let block = MatMut::from_column_major_slice_mut(s, height, p).get_mut(.., first..);
        self.correlations.block(rows.clone(), first..p, block);

        let upper = &self.x.upper;
        let row = |i| upper[upper.partition_point(|entry| entry.0 < i)..].iter().peekable();
        let mut entries: Vec<_> = rows.clone().map(row).collect();
        let mut worst = Worst::default();
        for j in first..p {
            for (i, entries) in (first..j).zip(&mut entries) {
                let x_ij = entries.next_if(|e| (e.0, e.1) == (i, j)).map_or(0.0, |e| e.2);
                let (s_ij, w_ij) = (s[j * height + i - first], w[j * height + i - first]);
                let (w_ii, w_jj) = (self.diagonal[i], self.diagonal[j]);
                let (_, gain) = best_step(x_ij, s_ij, w_ii, w_jj, w_ij, self.penalty.edge(i, j));
                if x_ij != 0.0 || gain > 0.0 {
                    let residual = if x_ij == 0.0 { 0.0 } else { (w_ij - s_ij).abs() };
                    worst = worst.merge(Worst { residual, gain, pair: Some((i, j)) });
                }
            }
        }
        worst
    }
}
