//! Refits: the [`dual`] from afar, and the [`primal`] at the end and wherever the dual fails.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::accuracy::Rough;
use super::conditionals::Entries;
use super::first_matrix::on_graph;
use super::graph::{Graph, Model};
use super::newton::largest_ratio;
use super::primal::check_bounded;
use super::tuning::{DEFLATED_SURPLUS, HANDOVER, STRICTNESS};
use super::{Likelihood, dual, primal};
use crate::Error;
use crate::gaussian::Halt;
use crate::linalg::sparse::Inverse;

/// A rough model on a graph, from the `W` of a similar one and a guess at `X`.
pub(crate) fn refit_nearby(
    likelihood: &Likelihood,
    graph: &Arc<Graph>,
    x: Vec<f64>,
    w: &Entries,
    rough: Rough,
) -> Result<Model, Halt> {
    if let Some(model) = dual::from_nearby(likelihood, graph, x.clone(), w, rough)? {
        return check_bounded(&model).map(|()| model);
    }
    let mut model = on_graph(likelihood, graph, Some(x))?;
    let rough = Rough { gain: STRICTNESS * rough.gain, ..rough };
    primal::descend(likelihood, &mut model, rough, |_| Ok(ControlFlow::Continue(())))?;
    Ok(model)
}

/// A better model on the same graph, unless this one will do.
pub(crate) fn refit_roughly(
    likelihood: &Likelihood,
    model: &Model,
    rough: Rough,
) -> Result<Option<Model>, Halt> {
    check_bounded(model)?;
    if will_do(likelihood, model, rough) {
        return Ok(None);
    }
    let inverse = Inverse::new(&model.inverse);
    let other =
        refit_nearby(likelihood, &model.graph, model.x.clone(), &rescaled(&inverse), rough)?;
    Ok((other.loss < model.loss).then_some(other))
}

/// Lowers the loss until `W` is within the tolerance of `S` on the graph, and returns whether it is.
/// `after_step` sees the result of each Newton step on `X`, and no more are taken if it says so.
pub(crate) fn converge(
    likelihood: &Likelihood,
    model: &mut Model,
    after_step: impl FnMut(&Model) -> Result<ControlFlow<()>, Error>,
) -> Result<bool, Halt> {
    let (graph, monitor) = (&Arc::clone(&model.graph), likelihood.monitor);
    // Without many loops, steps on `X` do as well from afar.
    let is_near = model.gap.is_none() && graph.surplus() <= DEFLATED_SURPLUS;
    let mut near = None;
    if !is_near && !will_do(likelihood, model, HANDOVER) {
        let (inverse, x) = (Inverse::new(&model.inverse), model.x.clone());
        near = dual::from_nearby(likelihood, graph, x, &rescaled(&inverse), HANDOVER)?;
    }
    if let Some(near) = near.filter(|near| model.gap.is_some() || near.loss < model.loss) {
        *model = near;
    }
    if model.gap.is_some() {
        *model = match graph.evaluate(model.x.clone(), monitor)? {
            Some(point) => Model::new(Arc::clone(graph), point, monitor)?,
            None => on_graph(likelihood, graph, None)?,
        };
    }
    primal::descend(likelihood, model, Rough::NOT_AT_ALL, after_step)
}

fn will_do(likelihood: &Likelihood, model: &Model, rough: Rough) -> bool {
    model.gap.map_or_else(
        || {
            let strict = Rough { gain: STRICTNESS * rough.gain, ..rough };
            largest_ratio(&model.mismatch(), &strict.allowed_mismatch(likelihood, model)) <= 1.0
        },
        |gap| gap <= rough.gap,
    )
}

/// `W` with a unit diagonal, which is a better start if `X` is nearly singular.
fn rescaled<'a>(inverse: &'a Inverse) -> impl Fn(usize, usize) -> f64 + Sync + 'a {
    let scales: Vec<f64> =
        (0..inverse.size()).map(|i| inverse.entry(i, i).sqrt().recip()).collect();
    move |i, j| inverse.entry(i, j) * scales[i] * scales[j]
}
