//! Block ascent on the dual: maximise `log det W` while each `|w_ij - s_ij|` is within its price.

use faer::Mat;

use super::lasso::{Lasso, Scratch, Singular, Term};
use crate::gaussian::{Halt, Solution};
use crate::gaussian::{explained, trace};
use crate::{Error, Settings, SparseSymmetric, Status};

/// With less than this share of a variable's variance unexplained, `W` is singular up to rounding.
const LEAST_VARIANCE: f64 = 1e-11;

/// The solution on the correlation scale.
pub(super) fn maximize(
    s: &Mat<f64>,
    prices: &Mat<f64>,
    init: Option<&SparseSymmetric>,
    settings: &Settings,
) -> Result<Solution, Halt> {
    let p = s.nrows();
    let diagonal: Vec<f64> = (0..p).map(|i| 1.0 + prices[(i, i)]).collect();
    let cold = SparseSymmetric::new(diagonal.iter().map(|w| w.recip()).collect(), Vec::new());
    let start = init.unwrap_or(&cold);
    let mut dual = Dual::near(start, s, prices, &diagonal)?;

    let (mut n_sweeps, mut change) = (0, f64::INFINITY);
    while n_sweeps < settings.max_iter && change > settings.tol {
        change = dual.sweep(s, prices, settings)?;
        n_sweeps += 1;
    }

    let evaluate = |x: &SparseSymmetric| {
        let edges: f64 = x.upper.iter().map(|&(i, j, x)| prices[(i, j)] * x.abs()).sum();
        let on_diagonal: f64 = (0..p).map(|i| prices[(i, i)] * x.diagonal[i]).sum();
        let loss = trace(x, |i, j| s[(i, j)]) - x.log_det()?;
        Ok::<_, Error>((loss, loss + 2.0 * edges + on_diagonal))
    };
    let mut status = if change > settings.tol { Status::MaxIter } else { Status::Converged };
    let (first, mut precision) = (evaluate(start)?, dual.precision());
    // The columns agree with each other only in the limit. Short of it, the start may be better.
    let last = match evaluate(&precision) {
        Ok(last) if last.1 <= first.1 + 1e-9 * first.1.abs().max(1.0) => last,
        Ok(_) | Err(Error::NotPositiveDefinite { .. }) => {
            precision = start.clone();
            status = if status == Status::Converged { Status::Stalled } else { status };
            first
        }
        Err(error) => return Err(error.into()),
    };
    let objectives = vec![first.1, last.1.min(first.1)];
    Ok(Solution { precision, objectives, n_iter: n_sweeps, loss: last.0, status, residual: change })
}

struct Dual {
    w: Mat<f64>,
    /// Each variable's regression on the others, and the variance that it leaves.
    regressions: Vec<Vec<Term>>,
    variances: Vec<f64>,
    fitted: Vec<f64>,
    scratch: Scratch,
}

impl Dual {
    /// The feasible point nearest the inverse of `x` on the line to `S`. Every point of that line
    /// but `S` is positive definite, so a singular `S` does no harm.
    fn near(
        x: &SparseSymmetric,
        s: &Mat<f64>,
        prices: &Mat<f64>,
        diagonal: &[f64],
    ) -> Result<Self, Error> {
        let (p, inverse) = (x.size(), x.inverse()?);
        let rescale: Vec<f64> = (0..p).map(|i| (diagonal[i] / inverse[(i, i)]).sqrt()).collect();
        let gap = |i: usize, j: usize| inverse[(j, i)] * (rescale[i] * rescale[j]) - s[(i, j)];
        let pairs = (0..p).flat_map(|j| (0..j).map(move |i| (i, j)));
        let share = pairs.map(|(i, j)| prices[(i, j)] / gap(i, j).abs()).fold(1.0, f64::min);
        let entry = |i, j| if i == j { diagonal[i] } else { s[(i, j)] + share * gap(i, j) };

        let mut regressions = vec![Vec::new(); p];
        for &(i, j, value) in &x.upper {
            for (of, index) in [(i, j), (j, i)] {
                let coefficient = -value / x.diagonal[of];
                regressions[of].push(Term { index, coefficient, sign: coefficient.signum() });
            }
        }
        Ok(Self {
            w: Mat::from_fn(p, p, entry),
            regressions,
            variances: vec![1.0; p],
            fitted: vec![0.0; p],
            scratch: Scratch::default(),
        })
    }

    /// Maximises over each column in turn. Returns the largest change of an entry.
    fn sweep(&mut self, s: &Mat<f64>, prices: &Mat<f64>, settings: &Settings) -> Result<f64, Halt> {
        let (w, fitted, mut change) = (&mut self.w, &mut self.fitted, 0.0f64);
        for (j, terms) in self.regressions.iter_mut().enumerate() {
            settings.monitor.check()?;
            let lasso = Lasso { w, s: s.col_as_slice(j), prices: prices.col_as_slice(j), j };
            lasso
                .solve(terms, fitted, &mut self.scratch)
                .map_err(|Singular| collinear(j, terms))?;
            fitted[j] = w[(j, j)];
            let explained: f64 = terms.iter().map(|t| t.coefficient * fitted[t.index]).sum();
            self.variances[j] = fitted[j] - explained;
            if self.variances[j] < LEAST_VARIANCE * fitted[j] {
                return Err(collinear(j, terms));
            }
            for (old, new) in w.col_as_slice_mut(j).iter_mut().zip(fitted.iter()) {
                change = change.max((new - *old).abs());
                *old = *new;
            }
            w.row_mut(j).iter_mut().zip(fitted.iter()).for_each(|(old, new)| *old = *new);
        }
        Ok(change)
    }

    /// Each entry as the mean of what its two regressions say.
    fn precision(&self) -> SparseSymmetric {
        let mut halves = Vec::new();
        for (j, (terms, variance)) in self.regressions.iter().zip(&self.variances).enumerate() {
            halves.extend(terms.iter().map(|t| (j, t.index, -0.5 * t.coefficient / variance)));
        }
        let mut x =
            SparseSymmetric::new(self.variances.iter().map(|v| v.recip()).collect(), halves);
        let entries = x.upper.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
        let sums = entries.map(|both| (both[0].0, both[0].1, both.iter().map(|e| e.2).sum()));
        x.upper = sums.filter(|entry| entry.2 != 0.0).collect();
        x
    }
}

fn collinear(j: usize, terms: &[Term]) -> Halt {
    explained(j, terms.iter().map(|t| (t.index, t.coefficient)))
}
