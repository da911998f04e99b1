//! Maximum likelihood on a graph that is given.

use std::ops::ControlFlow;

use super::Given;
use super::price::Penalty;
use crate::gaussian::likelihood::{blame_collinearity, converge, first_matrix};
use crate::gaussian::{Halt, Solution};
use crate::{SparseSymmetric, Status};

/// The edges are `(i, j)` with `i < j`. An iteration is one Newton step.
pub(crate) fn fit_graph(
    given: &Given,
    lam: f64,
    edges: Vec<(usize, usize)>,
    init: Option<&SparseSymmetric>,
) -> Result<Solution, Halt> {
    let likelihood = &given.likelihood();
    let mut model = first_matrix(likelihood, edges, init)?;
    let cost = Penalty::uniform(lam).total_of(likelihood.size(), model.graph.edges.iter().copied());
    let (mut objectives, max_iter) = (vec![model.loss + cost], given.settings.max_iter);
    let is_accurate = converge(likelihood, &mut model, |model| {
        let done = objectives.len();
        objectives.push(objectives[done - 1].min(model.loss + cost));
        likelihood.monitor.iteration(done, None, model.loss + cost, model.graph.edges.len())?;
        Ok(if done < max_iter { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    let status = if is_accurate {
        Status::Converged
    } else if objectives.len() > max_iter {
        Status::MaxIter
    } else {
        blame_collinearity(&model)?;
        Status::Stalled
    };
    // A closed form counts as one iteration.
    objectives.resize(objectives.len().max(2), objectives[0]);
    Ok(model.solution(objectives, status))
}
