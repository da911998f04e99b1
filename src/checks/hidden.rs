//! Whether a hidden factor drives many columns, judged on a few of them before any solve.

use std::sync::Arc;

use faer::Mat;

use crate::gaussian::trace;
use crate::moments::{CorrelationMatrix, Moments};
use crate::remedies::factors::{Factors, Keep, noise_edge};
use crate::remedies::forest;
use crate::{Error, Monitor, SparseSymmetric};

/// Fewer variables cannot tell a factor from a graph.
const LEAST_COLUMNS: usize = 10;
/// Clean sparse graphs stay under this strength, and under this many times the noise.
const STRONG: f64 = 5.8;
const ABOVE_NOISE: f64 = 3.0;
/// If a tree leaves no more than this many times the noise, nothing more need be done.
const SUSPECT: f64 = 1.4;
/// A factor that carries less of all the variance is as well described by edges.
const LEAST_SHARE: f64 = 0.04;
/// The most factors that are looked for, the columns that each needs, and the turns that they and the tree take.
const SOUGHT: usize = 5;
const COLUMNS_PER_FACTOR: usize = 6;
const ROUNDS: usize = 2;

/// The share of the variance that strong factors carry, and the variables that they drive most.
/// `n` counts the independent Gaussian rows that the correlations are worth, but for their own noise.
pub(super) fn factors(
    moments: &Moments,
    columns: &[usize],
    n: f64,
) -> Result<Option<(f64, Vec<usize>)>, Error> {
    let (p, monitor) = (columns.len(), &Monitor::default());
    if p < LEAST_COLUMNS {
        return Ok(None);
    }
    let ratios = columns
        .windows(2)
        .map(|pair| moments.noise.as_ref().map_or(1.0, |noise| noise.ratio(pair[0], pair[1])));
    let n = n * (p - 1) as f64 / ratios.sum::<f64>();
    let matrix = Mat::from_fn(p, p, |a, b| moments.correlations.entry(columns[a], columns[b]));
    let part = Moments::of_correlations(CorrelationMatrix::Stored(Arc::new(matrix)), n);
    let tree = forest::precision(&part.correlations, monitor)?;
    let mut factors = Factors::rough(p);
    factors.update(&part, &tree, Keep::Exactly(1), monitor)?;
    if factors.strengths().iter().all(|&d| d < SUSPECT * noise_edge(p, n)) {
        return Ok(None);
    }
    // From no edges, since a tree can take a variable that follows a factor closely for a hub.
    let mut x = SparseSymmetric::identity(p);
    factors.update(&part, &x, Keep::Worthwhile(SOUGHT.min(p / COLUMNS_PER_FACTOR)), monitor)?;
    for _ in 0..ROUNDS {
        let rest = factors.removed_from(&part)?;
        x = forest::precision(&rest.correlations, monitor)?.scaled(|j| rest.scale[j].recip());
        factors.update(&part, &x, Keep::Worthwhile(factors.count), monitor)?;
    }
    let loss = |x: &SparseSymmetric| {
        Ok::<_, Error>(trace(x, |i, j| part.correlations.entry(i, j)) - x.log_det()?)
    };
    if loss(&x)? - factors.worth(p, n) >= loss(&tree)? {
        return Ok(None);
    }
    let least = STRONG.max(ABOVE_NOISE * noise_edge(p, n));
    factors.count = factors.strengths().iter().take_while(|&&d| d > least).count();
    let loadings = factors.loadings(&part.scale);
    let mut driven: Vec<(f64, usize)> =
        loadings.rows().into_iter().map(|b| b.dot(&b)).zip(columns.iter().copied()).collect();
    driven.sort_by(|a, b| b.0.total_cmp(&a.0));
    let share = driven.iter().map(|entry| entry.0).sum::<f64>() / p as f64;
    let above_average = driven.iter().take_while(|entry| entry.0 >= share).map(|entry| entry.1);
    Ok((share >= LEAST_SHARE).then(|| (share, above_average.collect())))
}
