//! Chow and Liu's tree: a stand-in for the graph that costs one pass over the correlations.
//!
//! It explains chains and hubs, which would otherwise look like factors.

use rayon::prelude::*;

use crate::gaussian::likelihood::Components;
use crate::moments::{CorrelationMatrix, Nearest};
use crate::{Error, Monitor, SparseSymmetric};

/// A variable's edges in the tree are nearly always among this many of its largest correlations.
const CANDIDATES: usize = 4;
/// The least variance that an edge leaves, so that duplicated columns give a finite matrix.
const LEAST_LEFT: f64 = 1e-4;

/// The maximum-likelihood precision matrix on the heaviest spanning forest.
pub(crate) fn precision(
    correlations: &CorrelationMatrix,
    monitor: &Monitor,
) -> Result<SparseSymmetric, Error> {
    let p = correlations.size();
    let nearest = Nearest::new(correlations, CANDIDATES, false, &Monitor::silent(monitor))?;
    let candidates = |j: usize| nearest.partners(j).map(move |i| (i, j, correlations.entry(i, j)));
    let mut edges: Vec<_> = (0..p).into_par_iter().flat_map_iter(candidates).collect();
    edges.sort_by(|a, b| b.2.abs().total_cmp(&a.2.abs()));
    let (mut components, mut diagonal, mut upper) =
        (Components::new(p, &[]), vec![1.0; p], Vec::new());
    for (i, j, r) in edges {
        if r != 0.0 && components.join((i, j)) {
            let left = (1.0 - r * r).max(LEAST_LEFT);
            upper.push((i, j, -(1.0 - left).sqrt().copysign(r) / left));
            [i, j].into_iter().for_each(|end| diagonal[end] += (1.0 - left) / left);
        }
    }
    Ok(SparseSymmetric::new(diagonal, upper))
}
