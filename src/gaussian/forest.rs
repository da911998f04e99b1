//! Chow and Liu's tree: a stand-in for the graph that costs one pass over the correlations.
//!
//! It explains chains and hubs, which would otherwise look like factors.

use rayon::prelude::*;

use super::likelihood::Components;
use crate::moments::{CorrelationMatrix, Moments, Nearest};
use crate::{Error, Monitor, SparseSymmetric};

/// A variable's edges in the tree are nearly always among this many of its largest correlations.
const CANDIDATES: usize = 4;
/// The least variance that an edge leaves, so that duplicated columns give a finite matrix.
const LEAST_LEFT: f64 = 1e-4;

/// The edges of the heaviest spanning forest, with their correlations.
fn edges(
    correlations: &CorrelationMatrix,
    monitor: &Monitor,
) -> Result<Vec<(usize, usize, f64)>, Error> {
    let p = correlations.size();
    let nearest = Nearest::new(correlations, CANDIDATES, false, &Monitor::silent(monitor))?;
    let candidates = |j: usize| nearest.partners(j).map(move |i| (i, j, correlations.entry(i, j)));
    let mut edges: Vec<_> = (0..p).into_par_iter().flat_map_iter(candidates).collect();
    edges.sort_by(|a, b| b.2.abs().total_cmp(&a.2.abs()));
    let mut components = Components::new(p, &[]);
    edges.retain(|&(i, j, r)| r != 0.0 && components.join((i, j)));
    Ok(edges)
}

/// The maximum-likelihood precision matrix on that forest, in the units of the input.
pub(crate) fn precision(moments: &Moments, monitor: &Monitor) -> Result<SparseSymmetric, Error> {
    let (mut diagonal, mut upper) = (vec![1.0; moments.scale.len()], Vec::new());
    for (i, j, r) in edges(&moments.correlations, monitor)? {
        let left = (1.0 - r * r).max(LEAST_LEFT);
        upper.push((i, j, -(1.0 - left).sqrt().copysign(r) / left));
        [i, j].into_iter().for_each(|end| diagonal[end] += (1.0 - left) / left);
    }
    Ok(SparseSymmetric::new(diagonal, upper).scaled(|j| moments.scale[j].recip()))
}

/// For each edge of the forest that lowers the extended BIC, by how much: a measure of what these
/// moments can show.
pub(crate) fn gains(moments: &Moments, monitor: &Monitor) -> Result<Vec<f64>, Error> {
    let n = moments.n_samples.ok_or(Error::PenaltyUnknown)?;
    let price = n.ln() + 2.0 * (moments.scale.len() as f64).ln();
    let gain = |(i, j, r): (usize, usize, f64)| {
        let noise = moments.noise.as_ref().map_or(1.0, |noise| noise.ratio(i, j));
        -n / noise * (1.0 - r * r).max(LEAST_LEFT).ln() - price
    };
    Ok(edges(&moments.correlations, monitor)?
        .into_iter()
        .map(gain)
        .filter(|&gain| gain > 0.0)
        .collect())
}
