//! Newton's method on `X`, whose every step lowers the loss.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::Likelihood;
use super::accuracy::Rough;
use super::graph::{Link, Model};
use super::newton::{NewtonSolver, Step, largest_ratio};
use super::tuning::{
    AIM, LEAST_COEFFICIENT, LEAST_PRODUCTS, LEAST_PROGRESS, MOST_HALVINGS, MOST_STEPS, RETREAT,
    ROUNDING, SAFE_VARIANCE, SHORT_DECREMENT, STALLING_VARIANCE, SUFFICIENT_FALL,
    SURPLUS_PER_PRODUCT, TIGHTEST_SOLVE, VARIANCE_GROWTH,
};
use crate::Error;
use crate::gaussian::{COLLINEAR_VARIANCE, Halt};
use crate::linalg::{axpy, largest};

/// Returns whether the accuracy was reached.
pub(super) fn descend(
    likelihood: &Likelihood,
    model: &mut Model,
    rough: Rough,
    mut after_step: impl FnMut(&Model) -> Result<ControlFlow<()>, Error>,
) -> Result<bool, Halt> {
    let mut solver = NewtonSolver::default();
    let mut flow = ControlFlow::Continue(());
    let mut least_excess = f64::INFINITY;
    // A step costs as much as several products when the core is large.
    let least_products = (model.graph.surplus() / SURPLUS_PER_PRODUCT).min(LEAST_PRODUCTS);
    for _ in 0..MOST_STEPS {
        check_bounded(model)?;
        let (mismatch, allowed) = (model.mismatch(), rough.allowed_mismatch(likelihood, model));
        let excess = largest_ratio(&mismatch, &allowed);
        if excess <= 1.0 {
            return Ok(true);
        }
        let is_within_tol = largest(&mismatch) <= likelihood.tol;
        if flow.is_break() {
            return Ok(is_within_tol);
        }
        // There is no use in an error below the step's own nonlinearity.
        let is_enough = |step: &Step| {
            let share = (2.0 * step.decrement).clamp(TIGHTEST_SOLVE, 1.0);
            (step.n_products > least_products && step.error <= share * step.decrement)
                || largest_ratio(&step.residual, &allowed) <= AIM
        };
        solver.prepare(model, true);
        let step = solver.step(likelihood, model, None, mismatch, is_enough)?;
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

/// Without a maximum, each Newton step doubles `X` along the collinear set.
pub(super) fn check_bounded(model: &Model) -> Result<(), Halt> {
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
