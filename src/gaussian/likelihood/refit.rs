//! Maximum likelihood on a fixed graph, by Newton's method.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::Likelihood;
use super::graph::{Link, Model};
use super::newton::{NewtonSolver, Step, largest_ratio};
use super::tuning::{
    LARGE_PRECISION, LEAST_COEFFICIENT, LEAST_PROGRESS, MOST_HALVINGS, MOST_STEPS, RETREAT,
    ROUNDING, SAFE_VARIANCE, SHORT_DECREMENT, STALLING_VARIANCE, SUFFICIENT_FALL, VARIANCE_GROWTH,
};
use crate::Error;
use crate::gaussian::{COLLINEAR_VARIANCE, Halt};
use crate::linalg::{axpy, largest};

/// When to stop.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Accuracy {
    /// Each entry's mismatch is as small as that of a missing edge that would gain this much.
    /// A bound on the total loss would not do: a shared factor can move every entry at little loss.
    Gain(f64),
    /// `W` is within the tolerance of `S` on the graph.
    Converged,
}

/// Lowers the loss on the model's graph. Returns whether the accuracy was reached.
pub(crate) fn refit(
    likelihood: &Likelihood,
    model: &mut Model,
    accuracy: Accuracy,
) -> Result<bool, Halt> {
    refit_by_steps(likelihood, model, accuracy, |_| Ok(ControlFlow::Continue(())))
}

/// [`refit`], which shows `after_step` the result of each Newton step and takes no more if told so.
pub(crate) fn refit_by_steps(
    likelihood: &Likelihood,
    model: &mut Model,
    accuracy: Accuracy,
    mut after_step: impl FnMut(&Model) -> Result<ControlFlow<()>, Error>,
) -> Result<bool, Halt> {
    let mut solver = NewtonSolver::default();
    let mut flow = ControlFlow::Continue(());
    let mut least_excess = f64::INFINITY;
    for _ in 0..MOST_STEPS {
        check_bounded(model)?;
        let (mismatch, allowed) = (model.mismatch(), allowed_mismatch(likelihood, model, accuracy));
        let excess = largest_ratio(&mismatch, &allowed);
        if excess <= 1.0 {
            return Ok(true);
        }
        let is_within_tol = largest(&mismatch) <= likelihood.tol;
        if flow.is_break() {
            return Ok(is_within_tol);
        }
        let step = solver.step(likelihood, model, mismatch, &allowed)?;
        let is_rounding = step.decrement < ROUNDING
            && excess > LEAST_PROGRESS * least_excess
            && (is_within_tol || step.is_solved);
        least_excess = least_excess.min(excess);
        if is_rounding || !search_line(likelihood, model, &step)? {
            return Ok(is_within_tol);
        }
        flow = after_step(model)?;
    }
    Ok(false)
}

/// A mismatch matters in proportion to `X`, which is large where variables are nearly collinear.
fn allowed_mismatch(likelihood: &Likelihood, model: &Model, accuracy: Accuracy) -> Vec<f64> {
    let tol = likelihood.tol.max(f64::MIN_POSITIVE);
    let scales = model.graph.entries().map(|(i, j)| (model.x[i] * model.x[j]).sqrt());
    let converged = |scale: f64| tol * (LARGE_PRECISION / scale).min(1.0);
    match accuracy {
        Accuracy::Gain(gain) => {
            scales.map(|scale| (gain.sqrt() / scale).max(converged(scale))).collect()
        }
        Accuracy::Converged => scales.map(converged).collect(),
    }
}

/// Without a maximum, each Newton step doubles `X` along the collinear set.
fn check_bounded(model: &Model) -> Result<(), Halt> {
    check_variances(model, COLLINEAR_VARIANCE)
}

/// For a refit that stalled: nearly collinear variables are the likely cause, and a ridge the cure.
pub(crate) fn blame_collinearity(model: &Model) -> Result<(), Halt> {
    let is_only_rounding = model.residual() < ROUNDING;
    if is_only_rounding { Ok(()) } else { check_variances(model, STALLING_VARIANCE) }
}

/// Fails with the nodes that have less variance left than this, and the neighbours that explain it.
fn check_variances(model: &Model, least: f64) -> Result<(), Halt> {
    let mut set = Vec::new();
    for node in (0..model.graph.size()).filter(|&node| model.x[node] * least > 1.0) {
        let matters = |link: &&Link| model.x[link.value].abs() > LEAST_COEFFICIENT * model.x[node];
        set.extend(
            model.graph.links(node).iter().filter(matters).map(|link| link.node).chain([node]),
        );
    }
    Halt::if_collinear(set)
}

/// Takes the longest of a halving series of steps that lowers the loss enough.
fn search_line(likelihood: &Likelihood, model: &mut Model, step: &Step) -> Result<bool, Halt> {
    // So short a step always descends, though rounding may hide that.
    let is_short = step.decrement < SHORT_DECREMENT;
    let largest_variance =
        |model: &Model| model.inverse.values().take(likelihood.size()).fold(0.0, f64::max);
    let most_variance = largest_variance(model).max(SAFE_VARIANCE);
    let mut length = 1.0;
    for _ in 0..MOST_HALVINGS {
        likelihood.monitor.check()?;
        let mut x = model.x.clone();
        axpy(&mut x, length, &step.direction);
        let mut shrink = 0.5;
        if let Some(point) = model.graph.evaluate(x, likelihood.monitor)?
            && (is_short || point.loss <= model.loss - SUFFICIENT_FALL * length * step.decrement)
        {
            let next = Model::new(Arc::clone(&model.graph), point, likelihood.monitor)?;
            // The loss hardly minds a step almost to a singular `X`, but each step back only doubles it.
            if step.decrement < 1.0 || largest_variance(&next) <= VARIANCE_GROWTH * most_variance {
                *model = next;
                return Ok(step.decrement > 0.0);
            }
            shrink = RETREAT;
        }
        length *= shrink;
    }
    Ok(false)
}
