//! A first positive-definite matrix on any graph.

use std::sync::Arc;

use faer::Mat;

use super::Likelihood;
use super::components::Components;
use super::graph::{Graph, Model};
use super::tuning::{BLENDS, MOST_NODEWISE, ROUNDING};
use crate::gaussian::{COLLINEAR_VARIANCE, Halt};
use crate::linalg::{Small, cholesky_watched, invert_factor, require_memory};
use crate::moments::CorrelationMatrix;
use crate::{Error, SparseSymmetric};

/// A first matrix on these edges: the best of `init` and of the closed forms that apply.
pub(crate) fn first_matrix(
    likelihood: &Likelihood,
    mut edges: Vec<(usize, usize)>,
    init: Option<&SparseSymmetric>,
) -> Result<Model, Halt> {
    edges.sort_unstable();
    edges.dedup();
    let (graph, size) = (Graph::new(likelihood, edges)?, likelihood.size());
    let mut starts = vec![best_forest(&graph)?];
    if init.is_none()
        && let Some(nodewise) = nodewise(likelihood, &graph)
    {
        let blend = |share: f64| {
            nodewise.iter().zip(&starts[0]).map(|(a, b)| share * a + (1.0 - share) * b).collect()
        };
        let blends = BLENDS.map(blend);
        starts.extend(blends);
    }
    if 2 * graph.edges.len() == size * (size - 1)
        && let Some(x) = unpenalised(likelihood)?
    {
        starts.push(graph.entries().map(|at| x[at]).collect());
    }
    if let Some(init) = init {
        let mut x = init.diagonal.clone();
        x.resize(graph.s.len(), 0.0);
        for &(i, j, value) in &init.upper {
            graph.find(i, j).into_iter().for_each(|at| x[at] = value);
        }
        starts.push(x);
    }
    let points = starts.into_iter().map(|x| graph.evaluate(x, likelihood.monitor));
    let points = points.collect::<Result<Vec<_>, _>>()?.into_iter().flatten();
    // The last of equals wins, so that a converged `init` is left as it is.
    let best =
        points.reduce(|best, point| if point.loss <= best.loss + ROUNDING { point } else { best });
    let best = best.ok_or_else(|| Halt::Collinear((0..size).collect()))?;
    Ok(Model::new(Arc::clone(&graph), best, likelihood.monitor)?)
}

/// The maximum-likelihood matrix on the graph's heaviest spanning forest (Chow and Liu).
fn best_forest(graph: &Graph) -> Result<Vec<f64>, Halt> {
    let size = graph.size();
    let mut by_weight: Vec<usize> = (size..graph.s.len()).collect();
    by_weight.sort_by(|&a, &b| graph.s[b].abs().total_cmp(&graph.s[a].abs()));
    let mut components = Components::new(size, &[]);
    let mut x = vec![1.0; size];
    x.resize(graph.s.len(), 0.0);
    for value in by_weight {
        let ((i, j), s) = (graph.edges[value - size], graph.s[value]);
        let unexplained = 1.0 - s * s;
        if unexplained < COLLINEAR_VARIANCE {
            return Err(Halt::Collinear(vec![i, j]));
        }
        if components.join((i, j)) {
            x[value] = -s / unexplained;
            x[i] += s * s / unexplained;
            x[j] += s * s / unexplained;
        }
    }
    Ok(x)
}

/// Each node's regression on its neighbours estimates a column of `X`. Their symmetric mean is close
/// to the maximum likelihood, but need not be positive definite.
fn nodewise(likelihood: &Likelihood, graph: &Graph) -> Option<Vec<f64>> {
    let (mut x, mut gram, mut column) = (vec![0.0; graph.s.len()], Small::default(), Vec::new());
    for node in 0..graph.size() {
        let links = graph.links(node);
        if links.len() > MOST_NODEWISE {
            return None;
        }
        let member = |at: usize| links.get(at).map_or(node, |link| link.node);
        gram.fill_symmetric(links.len() + 1, |a, b| {
            likelihood.correlations.entry(member(a), member(b))
        });
        gram.factor().then_some(())?;
        column.clear();
        column.resize(links.len(), 0.0);
        column.push(gram.column(links.len())[links.len()].recip());
        gram.solve_upper(&mut column);
        links.iter().zip(&column).for_each(|(link, value)| x[link.value] += value / 2.0);
        x[node] = column[links.len()];
    }
    Some(x)
}

/// `S^-1`, unless some variables are collinear or `S` is too large to be stored.
pub(crate) fn unpenalised(likelihood: &Likelihood) -> Result<Option<Mat<f64>>, Error> {
    let CorrelationMatrix::Stored(s) = likelihood.correlations else { return Ok(None) };
    let size = likelihood.size();
    let cure = "use fewer variables or a larger penalty";
    require_memory("the inverse of the correlations", 3.0 * (size as f64).powi(2), cure)?;
    let mut factor = Mat::clone(s);
    if cholesky_watched(factor.as_mut(), likelihood.monitor)?.is_err() {
        return Ok(None);
    }
    let inverse = invert_factor(factor.as_ref(), likelihood.monitor)?;
    Ok((0..size).all(|i| inverse[(i, i)] * COLLINEAR_VARIANCE < 1.0).then_some(inverse))
}
