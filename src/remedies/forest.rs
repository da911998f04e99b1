//! Chow and Liu's tree: a stand-in for the graph that costs one pass over the correlations.
//!
//! It explains chains and hubs, which would otherwise look like factors.

use faer::Mat;
use rayon::prelude::*;

use crate::moments::CorrelationMatrix;
use crate::{Error, Monitor, SparseSymmetric};

/// A variable's edges in the tree are nearly always among this many of its largest correlations.
const CANDIDATES: usize = 4;
/// Columns in one thread's share, and rows that are read at a time.
const PANEL: usize = 128;
const TILE: usize = 512;
/// The least variance that an edge leaves, so that duplicated columns give a finite matrix.
const LEAST_LEFT: f64 = 1e-4;

/// The maximum-likelihood precision matrix on the heaviest spanning forest.
pub(crate) fn precision(
    correlations: &CorrelationMatrix,
    monitor: &Monitor,
) -> Result<SparseSymmetric, Error> {
    let p = correlations.size();
    let panels =
        (0..p).into_par_iter().step_by(PANEL).map(|first| candidates(correlations, first, monitor));
    let mut edges = panels.collect::<Result<Vec<_>, Error>>()?.concat();
    edges.sort_by(|a, b| b.2.abs().total_cmp(&a.2.abs()));
    let (mut parents, mut diagonal, mut upper) =
        ((0..p).collect::<Vec<_>>(), vec![1.0; p], Vec::new());
    for (i, j, r) in edges {
        let [first, second] = [i, j].map(|mut node| {
            while parents[node] != node {
                parents[node] = parents[parents[node]];
                node = parents[node];
            }
            node
        });
        if first != second {
            parents[first] = second;
            let left = (1.0 - r * r).max(LEAST_LEFT);
            upper.push((i, j, -(1.0 - left).sqrt().copysign(r) / left));
            [i, j].into_iter().for_each(|end| diagonal[end] += (1.0 - left) / left);
        }
    }
    Ok(SparseSymmetric::new(diagonal, upper))
}

/// The largest correlations of the panel's columns.
fn candidates(
    correlations: &CorrelationMatrix,
    first: usize,
    monitor: &Monitor,
) -> Result<Vec<(usize, usize, f64)>, Error> {
    let p = correlations.size();
    let columns = first..p.min(first + PANEL);
    let mut best = vec![[(0, 0.0f64); CANDIDATES]; columns.len()];
    let mut tile = Mat::zeros(TILE.min(p), columns.len());
    for start in (0..p).step_by(TILE) {
        monitor.check()?;
        let rows = start..p.min(start + TILE);
        correlations.block(rows.clone(), columns.clone(), tile.get_mut(..rows.len(), ..));
        for (at, best) in best.iter_mut().enumerate() {
            for (i, &r) in rows.clone().zip(tile.col_as_slice(at)) {
                if r.abs() > best[0].1.abs() && i != first + at {
                    best[0] = (i, r);
                    best.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
                }
            }
        }
    }
    let edges = columns.zip(best).flat_map(|(j, best)| best.map(|(i, r)| (i, j, r)));
    Ok(edges.filter(|edge| edge.2 != 0.0).collect())
}
