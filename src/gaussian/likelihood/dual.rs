//! A rough refit, by Newton's method on `W`.
//!
//! Many changes to a graph add up along the factors that all variables share. `X` is nearly singular
//! there, so steps on it must be short, but `W` is large and moves almost in a straight line. The
//! dual problem maximises `log det W` on the filled pattern, with `W = S` on the graph. Its step
//! goes to `2 W - W X W`, for the `X` on the graph that makes this equal `S` there.

use std::sync::Arc;

use super::Likelihood;
use super::accuracy::Rough;
use super::conditionals::Entries;
use super::graph::{Graph, Model};
use super::newton::{NewtonSolver, Step, largest_ratio};
use super::tuning::{
    AIM, DIVERGENCE, DUAL_GROWTH, DUAL_MARGIN, DUAL_RETREAT, FORCING, LAST_FORCING,
    LEAST_SINGLE_GAP, MOST_DUAL_STEPS, NEXT_GAP, SAFE_DECREMENT, SHORTEST_DUAL_STEP,
};
use crate::linalg::axpy;
use crate::linalg::sparse::{Line, Partial};
use crate::{Error, Monitor};

/// A model on this graph, from a guess at `X` and any positive-definite `W`. `None` if the steps
/// do not converge, as when there is no maximum.
pub(super) fn from_nearby(
    likelihood: &Likelihood,
    graph: &Arc<Graph>,
    x: Vec<f64>,
    w: &Entries,
    rough: Rough,
) -> Result<Option<Model>, Error> {
    let Some(inverse) = Partial::new(&graph.elimination, w).complete() else { return Ok(None) };
    let mut model = Model::rough(Arc::clone(graph), x, inverse);
    let (mut line, mut length) = (Line::new(&model.inverse), 1.0);
    let mut solver = NewtonSolver::default();
    let mut least_decrement = f64::INFINITY;
    for index in 0..MOST_DUAL_STEPS {
        solver.prepare(&model, rough.gap >= LEAST_SINGLE_GAP);
        let (mismatch, allowed) = (model.mismatch(), rough.allowed_mismatch(likelihood, &model));
        let mut residual = vec![0.0; mismatch.len()];
        solver.product(&model).apply(&model.inverse, &model.x, &mut residual);
        for ((r, mismatch), s) in residual.iter_mut().zip(&mismatch).zip(&graph.s) {
            *r = s + 2.0 * mismatch - *r;
        }
        // `|I - X W|^2` after a change of `X`. If it is small, it is twice the duality gap.
        let base = graph.size() as f64 - graph.trace_of_product(&model.x, &graph.s);
        let distance = |step: &Step| {
            let of = |x: &[f64]| graph.trace_of_product(x, &step.residual);
            base - graph.trace_of_product(&step.direction, &graph.s)
                - of(&model.x)
                - of(&step.direction)
        };
        let gap = base - graph.trace_of_product(&model.x, &residual);
        if gap <= rough.gap && largest_ratio(&mismatch, &allowed) <= 1.0 {
            return with_loss(model, gap, &mut line, likelihood.monitor);
        }
        let is_enough = |step: &Step| {
            let decrement = distance(step);
            if NEXT_GAP * decrement * decrement > rough.gap {
                step.error <= FORCING * decrement
            } else {
                step.error <= LAST_FORCING * rough.gap
                    && largest_ratio(&step.residual, &allowed) <= AIM
            }
        };
        let step =
            solver.step(likelihood, &model, (index == 0).then_some(w), residual, is_enough)?;
        let (decrement, mut x) = (distance(&step), model.x.clone());
        least_decrement = least_decrement.min(decrement).max(1.0);
        if decrement > DIVERGENCE * least_decrement {
            return Ok(None);
        }
        axpy(&mut x, 1.0, &step.direction);
        solver.product(&model).whole(&model.inverse, &x, &mut line.image);
        length = if decrement < SAFE_DECREMENT { 1.0 } else { f64::min(DUAL_GROWTH * length, 1.0) };
        while decrement >= SAFE_DECREMENT
            && !line.is_feasible(&model.inverse, DUAL_MARGIN * length, likelihood.monitor)?
        {
            length *= DUAL_RETREAT;
            if length < SHORTEST_DUAL_STEP {
                return Ok(None);
            }
        }
        let Some(inverse) = line.advance(model.inverse, length) else { return Ok(None) };
        // Far from the maximum, the step's `X` can be no guess at all.
        let is_usable = x[..graph.size()].iter().all(|&x| x > 0.0);
        model = Model::rough(Arc::clone(graph), if is_usable { x } else { model.x }, inverse);
    }
    Ok(None)
}

/// Sets the loss: that of `X` if it is sure to be positive definite, or else the dual's lower bound
/// plus the gap, which errs on the high side.
fn with_loss(
    mut model: Model,
    gap: f64,
    line: &mut Line,
    monitor: &Monitor,
) -> Result<Option<Model>, Error> {
    let graph = &model.graph;
    let loss = if gap < SAFE_DECREMENT {
        graph.evaluate(model.x.clone(), monitor)?.map(|point| point.loss)
    } else {
        let rest = graph.size() as f64 - graph.trace_of_product(&model.x, &model.mismatch());
        line.log_det(&model.inverse, monitor)?.map(|log_det| log_det + rest + gap)
    };
    Ok(loss.map(|loss| {
        (model.loss, model.gap) = (loss, Some(gap));
        model
    }))
}
