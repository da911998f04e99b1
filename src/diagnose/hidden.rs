//! Whether a hidden factor drives many columns, judged on a few of them before any solve.

use crate::gaussian::{forest, trace};
use crate::latent::factors::{Factors, Keep, noise_edge};
use crate::moments::Moments;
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

/// The number of strong factors, their share of the variance, and the variables that they drive
/// most. Other flaws make each correlation so many times `noisier`.
pub(crate) fn factors(
    moments: &Moments,
    columns: &[usize],
    noisier: f64,
) -> Result<Option<(usize, f64, Vec<usize>)>, Error> {
    let (p, monitor) = (columns.len(), &Monitor::default());
    if p < LEAST_COLUMNS {
        return Ok(None);
    }
    let mut part = moments.part(columns);
    part.discount(|n| n / noisier);
    let (n, tree) = (part.n_samples.unwrap_or(f64::MAX), forest::precision(&part, monitor)?);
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
        x = forest::precision(&rest, monitor)?;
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
    Ok((share >= LEAST_SHARE).then(|| (factors.count, share, above_average.collect())))
}
