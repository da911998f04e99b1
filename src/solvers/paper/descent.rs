//! The paper's algorithm: sweeps from the diagonal start until the objective stops changing.

use std::sync::Arc;

use faer::MatRef;

use super::divergence::{Watch, around_largest};
use super::sweep::{Visit, sweep};
use crate::gaussian::{COLLINEAR_VARIANCE, Halt, Solution, trace};
use crate::linalg::sparse::{Elimination, Factor, Inverse, SelectedInverse};
use crate::linalg::try_filled;
use crate::solvers::Given;
use crate::{SparseSymmetric, Status};

/// This many sweeps visit every entry, whatever the support does.
const FULL_SWEEPS: usize = 20;
/// After them, at least one sweep in this many does.
const FULL_EVERY: usize = 10;
/// While a sweep changes the objective by more than this, relatively, edges are still apt to enter,
/// and letting one in late would lead to another minimum than the published algorithm's.
const SETTLED_CHANGE: f64 = 1e-6;

/// Minimises the objective on the correlation scale. `init` must be positive definite.
pub(crate) fn descend(
    given: &Given,
    lam: f64,
    init: Option<&SparseSymmetric>,
) -> Result<Solution, Halt> {
    let (penalty, settings) = (given.penalty(lam), given.settings);
    let stored = given.correlations.stored(&settings.monitor)?;
    let correlations = stored.as_ref().as_ref();
    let (p, monitor) = (correlations.nrows(), &settings.monitor);
    let mut w = try_filled(p * p, 0.0, "the paper's method", "use the default method")?;
    let start = init.map_or_else(|| SparseSymmetric::identity(p), in_range);
    let mut current = Iterate::new(start, None, correlations)?;
    let mut objectives = vec![current.loss + penalty.total(&current.x)];
    let (mut visit, mut status, mut watch) = (Visit::All, Status::MaxIter, Watch::default());

    for n_sweeps in 1..=settings.max_iter {
        // The inverse is rebuilt for every sweep, so its drift never outlives one.
        Inverse::new(&current.inverse).fill(&mut w);
        let x = sweep(correlations, penalty, &current.x, &mut w, visit, monitor)?;
        watch.check(correlations, &x, n_sweeps)?;
        let same_support = x.pairs() == current.x.pairs();
        current = Iterate::new(x, same_support.then_some(current.pattern), correlations)?;

        // No step raises the objective, but rounding in its evaluation can seem to.
        let before = objectives[n_sweeps - 1];
        let reached = current.loss + penalty.total(&current.x);
        let after = before.min(reached);
        objectives.push(after);
        monitor.iteration(n_sweeps, None, reached, current.x.upper.len())?;

        let change = (before - after) / before.abs().max(1.0);
        if change < settings.tol && visit == Visit::All {
            status = Status::Converged;
            break;
        }
        let is_due = n_sweeps < FULL_SWEEPS || (n_sweeps + 1) % FULL_EVERY == 0;
        let is_settled = same_support && (settings.tol..SETTLED_CHANGE).contains(&change);
        visit = if is_settled && !is_due { Visit::NonZeros } else { Visit::All };
    }
    let residual = current.residual(correlations);
    let n_iter = objectives.len() - 1;
    Ok(Solution { precision: current.x, objectives, n_iter, loss: current.loss, status, residual })
}

/// The start, with any variable rescaled whose units are so far off that its steps would cancel.
fn in_range(init: &SparseSymmetric) -> SparseSymmetric {
    let range = COLLINEAR_VARIANCE..COLLINEAR_VARIANCE.recip();
    init.scaled(|i| match init.diagonal[i] {
        x if range.contains(&x) => 1.0,
        x => x.sqrt().recip(),
    })
}

/// A precision matrix, with what its Cholesky factor tells.
struct Iterate {
    x: SparseSymmetric,
    pattern: Arc<Elimination>,
    inverse: SelectedInverse,
    /// `-log det X + tr(S X)`.
    loss: f64,
}

impl Iterate {
    /// `pattern` is that of an earlier iterate with the same support.
    fn new(
        x: SparseSymmetric,
        pattern: Option<Arc<Elimination>>,
        correlations: MatRef<f64>,
    ) -> Result<Self, Halt> {
        let analyse = || Elimination::new(x.size(), &x.pairs()).map(Arc::new);
        let pattern = pattern.map_or_else(analyse, Ok)?;
        // Every step keeps X positive definite, so only one on its way to infinity fails to factor.
        let factor = Factor::new(&pattern, &x.values()).map_err(|_| around_largest(&x))?;
        let loss = trace(&x, |i, j| correlations[(j, i)]) - factor.log_det();
        Ok(Self { x, pattern, inverse: SelectedInverse::new(factor), loss })
    }

    /// The largest `|W - S|` on the diagonal and the edges.
    fn residual(&self, correlations: MatRef<f64>) -> f64 {
        let entries = (0..self.x.size()).map(|i| (i, i)).chain(self.x.pairs());
        let gaps = entries.zip(self.inverse.values()).map(|(at, w)| (w - correlations[at]).abs());
        gaps.fold(0.0, f64::max)
    }
}
