//! Refits: the [`dual`] from afar, and the [`primal`] at the end and wherever the dual fails.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::accuracy::Rough;
use super::conditionals::Entries;
use super::first_matrix::first_matrix;
use super::graph::{Graph, Model};
use super::newton::largest_ratio;
use super::primal::check_bounded;
use super::tuning::DEFLATED_SURPLUS;
use super::{Likelihood, dual, primal};
use crate::Error;
use crate::gaussian::Halt;
use crate::linalg::sparse::Inverse;

/// A rough model on a graph, from the `W` of a similar one and a guess at `X`. `None` if steps on
/// `W` do not converge, as when the variables are nearly collinear.
pub(crate) fn refit_nearby(
    likelihood: &Likelihood,
    graph: &Arc<Graph>,
    x: Vec<f64>,
    w: &Entries,
    rough: Rough,
) -> Result<Option<Model>, Halt> {
    let found = dual::from_nearby(likelihood, graph, x, w, rough)?;
    found.iter().try_for_each(check_bounded)?;
    Ok(found)
}

/// Lowers the loss on the model's graph, unless it will do as it is. Returns whether it may have.
pub(crate) fn refit_roughly(
    likelihood: &Likelihood,
    model: &mut Model,
    rough: Rough,
) -> Result<bool, Halt> {
    check_bounded(model)?;
    if will_do(likelihood, model, rough) {
        return Ok(false);
    }
    if !improve_in_the_dual(likelihood, model, rough)? {
        make_exact(likelihood, model)?;
        primal::descend(likelihood, model, rough.strict(), |_| Ok(ControlFlow::Continue(())))?;
    }
    Ok(true)
}

/// Lowers the loss until `W` is within the tolerance of `S` on the graph, and returns whether it is.
/// `after_step` sees the result of each Newton step on `X`, and no more are taken if it says so.
pub(crate) fn converge(
    likelihood: &Likelihood,
    model: &mut Model,
    after_step: impl FnMut(&Model) -> Result<ControlFlow<()>, Error>,
) -> Result<bool, Halt> {
    // Without many loops, steps on `X` do as well from afar.
    let may_be_far = model.gap.is_some() || model.graph.surplus() > DEFLATED_SURPLUS;
    if may_be_far && !will_do(likelihood, model, Rough::HANDOVER) {
        improve_in_the_dual(likelihood, model, Rough::HANDOVER)?;
    }
    make_exact(likelihood, model)?;
    primal::descend(likelihood, model, Rough::NOT_AT_ALL, after_step)
}

fn will_do(likelihood: &Likelihood, model: &Model, rough: Rough) -> bool {
    let allowed = || rough.strict().allowed_mismatch(likelihood, model);
    model
        .gap
        .map_or_else(|| largest_ratio(&model.mismatch(), &allowed()) <= 1.0, |gap| gap <= rough.gap)
}

/// Returns whether that succeeded.
fn improve_in_the_dual(
    likelihood: &Likelihood,
    model: &mut Model,
    rough: Rough,
) -> Result<bool, Halt> {
    // With a unit diagonal, `W` is a better start where `X` is nearly singular.
    let variances = model.inverse.values().take(likelihood.size());
    let scales: Vec<f64> = variances.map(|w| w.sqrt().recip()).collect();
    let inverse = Inverse::new(&model.inverse);
    let w = |i: usize, j: usize| inverse.entry(i, j) * scales[i] * scales[j];
    let found = refit_nearby(likelihood, &model.graph, model.x.clone(), &w, rough)?;
    let better = found.filter(|found| model.gap.is_some() || found.loss < model.loss);
    Ok(better.map(|better| *model = better).is_some())
}

/// Makes `W` the inverse of `X`.
fn make_exact(likelihood: &Likelihood, model: &mut Model) -> Result<(), Halt> {
    if model.gap.is_some() {
        let (graph, monitor) = (Arc::clone(&model.graph), likelihood.monitor);
        *model = match graph.evaluate(model.x.clone(), monitor)? {
            Some(point) => Model::new(graph, point, monitor)?,
            None => first_matrix(likelihood, graph.edges.clone(), None)?,
        };
    }
    Ok(())
}
