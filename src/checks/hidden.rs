//! Whether a hidden factor drives many columns, judged on a few of them before any solve.

use std::sync::Arc;

use faer::Mat;

use super::survey::spread;
use crate::moments::{CorrelationMatrix, Moments, tune};
use crate::remedies::factors::{Factors, Keep, noise_edge};
use crate::remedies::forest;
use crate::{Error, Monitor};

/// Fewer variables cannot tell a factor from a graph.
const LEAST_COLUMNS: usize = 10;
/// Clean sparse graphs stay under this strength, and under this many times the noise.
const STRONG: f64 = 5.0;
const ABOVE_NOISE: f64 = 2.0;
/// Under a tree they stay under this strength, so nothing more need be done.
const SUSPECT: f64 = 1.8;
/// A factor that carries less of all the variance is as well described by edges.
const LEAST_SHARE: f64 = 0.04;
/// The factors that are looked for, and the turns that they and the tree take.
const SOUGHT: usize = 5;
const ROUNDS: usize = 2;

/// The share of the variance that strong factors carry, and the variables that they drive most.
/// `n` counts the independent Gaussian rows that the correlations are worth.
pub(super) fn factors(moments: &Moments, n: f64) -> Result<Option<(f64, Vec<usize>)>, Error> {
    let (columns, monitor) = (spread(moments.scale.len()), &Monitor::default());
    let p = columns.len();
    if p < LEAST_COLUMNS {
        return Ok(None);
    }
    let matrix = Mat::from_fn(p, p, |a, b| moments.correlations.entry(columns[a], columns[b]));
    let part = Moments::of_correlations(CorrelationMatrix::Stored(Arc::new(matrix)), n);
    let (mut factors, mut x) = (Factors::none(p), forest::precision(&part.correlations, monitor)?);
    factors.update(&part, &x, Keep::Exactly(1), monitor)?;
    if factors.strengths().iter().all(|&d| d < SUSPECT.max(tune("SUS", 1.4) * noise_edge(p, n))) {
        return Ok(None);
    }
    factors.update(&part, &x, Keep::Candidates, monitor)?;
    factors.count = factors.count.min(SOUGHT);
    for _ in 0..ROUNDS {
        let rest = factors.removed_from(&part)?;
        x = forest::precision(&rest.correlations, monitor)?.scaled(|j| rest.scale[j].recip());
        factors.update(&part, &x, Keep::Exactly(factors.count), monitor)?;
    }
    let least = tune("STRONG", STRONG).max(ABOVE_NOISE * noise_edge(p, n));
    factors.count = factors.strengths().iter().take_while(|&&d| d > least).count();
    let loadings = factors.loadings(&part.scale);
    let mut driven: Vec<(f64, usize)> =
        loadings.rows().into_iter().map(|b| b.dot(&b)).zip(columns).collect();
    driven.sort_by(|a, b| b.0.total_cmp(&a.0));
    let share = driven.iter().map(|entry| entry.0).sum::<f64>() / p as f64;
    let above_average = driven.iter().take_while(|entry| entry.0 >= share).map(|entry| entry.1);
    Ok((share >= LEAST_SHARE).then(|| (share, above_average.collect())))
}
