//! How much more the removal of an edge costs than the regression at one of its ends shows.
//!
//! That regression gives a matrix which matches the new graph. Regressing the other end on the
//! neighbours that it keeps gives another, with a determinant that is larger by a factor which does
//! not depend on what the first end gains instead. So it tightens the bound of removals and swaps.

use rayon::prelude::*;

use super::tuning::MOST_REGRESSORS;
use super::view::Covariance;
use crate::gaussian::likelihood::Model;
use crate::linalg::Small;

/// For each node and each of its links, the logarithm of that factor when the neighbour lets go.
pub(super) struct Releases(Vec<Vec<f64>>);

impl Releases {
    /// For the edges of these nodes.
    pub fn new(model: &Model, w: &Covariance, nodes: &[usize]) -> Self {
        let graph = &model.graph;
        let mut is_needed = vec![false; graph.size()];
        nodes
            .iter()
            .flat_map(|&node| graph.links(node))
            .for_each(|link| is_needed[link.node] = true);
        let all = is_needed.into_par_iter().enumerate().with_min_len(32);
        let at_node = |scratch: &mut [Small; 2], (node, is_needed): (usize, bool)| {
            is_needed.then(|| of_node(model, w, node, scratch)).flatten().unwrap_or_default()
        };
        Self(all.map_init(Default::default, at_node).collect())
    }

    /// When `node` drops its edge to `neighbour`.
    pub fn cost(&self, model: &Model, node: usize, neighbour: usize) -> f64 {
        let at = model.graph.links(neighbour).partition_point(|link| link.node < node);
        self.0[neighbour].get(at).copied().unwrap_or(0.0)
    }
}

fn of_node(
    model: &Model,
    w: &Covariance,
    node: usize,
    [gram, inverse]: &mut [Small; 2],
) -> Option<Vec<f64>> {
    let links = model.graph.links(node);
    let count = Some(links.len()).filter(|&count| count <= MOST_REGRESSORS)?;
    let member = |at: usize| links.get(at).map_or(node, |link| link.node);
    gram.fill_symmetric(count + 1, |a, b| w.entry(member(a), member(b)));
    gram.factor().then_some(())?;
    gram.invert_lower(inverse);
    let cost = |(at, link)| {
        // The squared partial correlation, given the node's other neighbours alone.
        let column = &inverse.column(at)[at..];
        let near = column[count - at].powi(2) / column.iter().map(|l| l * l).sum::<f64>();
        ((1.0 - model.strength(node, link)) / (1.0 - near)).ln().max(0.0)
    };
    Some(links.iter().enumerate().map(cost).collect())
}
