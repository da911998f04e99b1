//! The paper's algorithm: sweeps from the diagonal start until the objective stops changing.

use faer::MatRef;

use super::divergence::{Watch, around_largest};
use super::sweep::{Visit, sweep};
use crate::fit::{COLLINEAR_VARIANCE, Halt, Solution};
use crate::penalty::Penalty;
use crate::{Error, Settings, SparseSymmetric, Status};

/// This many sweeps visit every entry, whatever the support does.
const FULL_SWEEPS: usize = 20;
/// After them, at least one sweep in this many does.
const FULL_EVERY: usize = 10;

/// Minimises the objective on the correlation scale. `init` must be positive definite.
pub(crate) fn descend(
    correlations: MatRef<f64>,
    penalty: Penalty,
    init: Option<&SparseSymmetric>,
    settings: &Settings,
) -> Result<Solution, Halt> {
    let monitor = &settings.monitor;
    let mut x = init.map_or_else(|| SparseSymmetric::identity(correlations.nrows()), in_range);
    let mut objective = loss(correlations, &x)? + penalty.total(&x);
    let mut objectives = vec![objective];
    let (mut visit, mut status, mut watch) = (Visit::All, Status::MaxIter, Watch::default());

    for n_sweeps in 1..=settings.max_iter {
        // The inverse is rebuilt for every sweep, so its drift never outlives one.
        let next = sweep(correlations, penalty, &x, &mut inverse(&x)?, visit, monitor)?;
        let is_settled = support(&x).eq(support(&next));
        x = next;
        watch.check(correlations, &x, n_sweeps)?;

        // No step raises the objective, but rounding in its evaluation can seem to.
        let before = objective;
        objective = before.min(loss(correlations, &x)? + penalty.total(&x));
        objectives.push(objective);
        monitor.iteration(n_sweeps, objective, x.upper.len())?;

        let is_flat = before - objective < settings.tol * before.abs().max(1.0);
        if is_flat && visit == Visit::All {
            status = Status::Converged;
            break;
        }
        let is_due = n_sweeps < FULL_SWEEPS || (n_sweeps + 1) % FULL_EVERY == 0;
        visit = if is_settled && !is_flat && !is_due { Visit::NonZeros } else { Visit::All };
    }
    let (loss, residual) = (objective - penalty.total(&x), residual(correlations, &x)?);
    Ok(Solution { precision: x, objectives, loss, status, residual })
}

/// The start, with any variable rescaled whose units are so far off that its steps would cancel.
fn in_range(init: &SparseSymmetric) -> SparseSymmetric {
    let range = COLLINEAR_VARIANCE..COLLINEAR_VARIANCE.recip();
    init.scaled(|i| match init.diagonal[i] {
        x if range.contains(&x) => 1.0,
        x => x.sqrt().recip(),
    })
}

fn support(x: &SparseSymmetric) -> impl Iterator<Item = (usize, usize)> {
    x.upper.iter().map(|&(i, j, _)| (i, j))
}

fn loss(correlations: MatRef<f64>, x: &SparseSymmetric) -> Result<f64, Halt> {
    super::loss(x, |i, j| correlations[(j, i)]).map_err(|error| halt(error, x))
}

/// The largest `|W - S|` on the diagonal and the edges.
fn residual(correlations: MatRef<f64>, x: &SparseSymmetric) -> Result<f64, Halt> {
    let (p, w) = (x.size(), inverse(x)?);
    let entries = support(x).chain((0..p).map(|i| (i, i)));
    Ok(entries.map(|(i, j)| (w[i * p + j] - correlations[(j, i)]).abs()).fold(0.0, f64::max))
}

fn inverse(x: &SparseSymmetric) -> Result<Vec<f64>, Halt> {
    Ok(x.inverse().map_err(|error| halt(error, x))?.into_raw_vec_and_offset().0)
}

/// Every step keeps `X` positive definite, so only one on its way to infinity fails to factor.
fn halt(error: Error, x: &SparseSymmetric) -> Halt {
    match error {
        Error::NotPositiveDefinite { .. } => around_largest(x),
        other => other.into(),
    }
}
