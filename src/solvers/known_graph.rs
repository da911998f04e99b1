//! Maximum likelihood on a graph that is given.

use super::Given;
use super::price::Penalty;
use crate::gaussian::likelihood::{Accuracy, blame_collinearity, first_matrix, refit};
use crate::gaussian::{Halt, Solution};
use crate::{SparseSymmetric, Status};

/// The edges are `(i, j)` with `i < j`.
pub(crate) fn fit_graph(
    given: &Given,
    lam: f64,
    edges: Vec<(usize, usize)>,
    init: Option<&SparseSymmetric>,
) -> Result<Solution, Halt> {
    let likelihood = &given.likelihood();
    let mut model = first_matrix(likelihood, edges, init)?;
    let cost = Penalty::uniform(lam).total_of(likelihood.size(), model.graph.edges.iter().copied());
    let first = model.loss + cost;
    let status = if refit(likelihood, &mut model, Accuracy::Converged)? {
        Status::Converged
    } else {
        blame_collinearity(&model)?;
        Status::Stalled
    };
    Ok(model.solution(vec![first, first.min(model.loss + cost)], status))
}
