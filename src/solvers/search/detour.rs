//! Leaving a local minimum by way of another penalty.
//!
//! A lower penalty lets in edges that pay only together, and a higher one clears out edges that
//! hold each other in place. Back at the real penalty, the result is kept if it is better.

use rayon::prelude::*;

use super::descent::Descent;
use super::first_graph;
use super::local::LEAST_GAIN;
use super::task::Task;
use super::tuning::{DETOUR_INDIFFERENCE, DETOUR_ROUNDS, Effort, MOST_DETOUR_EDGES, MOST_DETOURS};
use crate::gaussian::Halt;
use crate::gaussian::likelihood::{Model, first_matrix};
use crate::solvers::price::Penalty;
use crate::{Monitor, Settings, SparseSymmetric};

/// Tries other starts, then detours for as long as they help.
pub(super) fn improve(task: &Task, descent: &mut Descent) -> Result<(), Halt> {
    if descent.model.graph.edges.len() >= MOST_DETOUR_EDGES
        || task.effort.detours.is_empty()
        || task.penalty.lam == 0.0
    {
        return Ok(());
    }
    // These rounds are not the fit's progress.
    let settings =
        &Settings { monitor: Monitor::silent(&task.settings.monitor), ..task.settings.clone() };
    let quiet = &Task { settings, ..*task };
    let restarts = (0..task.effort.restarts).into_par_iter().map(|seed| restart(quiet, seed));
    adopt_best(task, descent, restarts.collect())?;
    // Local minima multiply as the graph grows denser.
    for _ in 0..(descent.model.graph.edges.len() / task.size()).clamp(1, MOST_DETOURS) {
        let from = descent.model.precision();
        let ends = task.effort.detours.par_iter().map(|&factor| detour(quiet, &from, factor));
        if !adopt_best(task, descent, ends.collect())? {
            break;
        }
    }
    Ok(())
}

fn adopt_best(
    task: &Task,
    descent: &mut Descent,
    ends: Vec<Result<Model, Halt>>,
) -> Result<bool, Halt> {
    let mut models = Vec::new();
    for end in ends {
        match end {
            Ok(model) => models.push(model),
            // A collinear set that only a denser graph reaches is no reason for a ridge.
            Err(Halt::Collinear(_)) => {}
            Err(failure) => return Err(failure),
        }
    }
    // The first of equals wins, whatever the rounding.
    let best = models.into_iter().reduce(|best, model| {
        if task.objective(&model) < task.objective(&best) - LEAST_GAIN { model } else { best }
    });
    Ok(best.map_or(Ok(false), |best| descent.adopt(task, best))?)
}

/// A descent from the complete graph (seed 0) or from a random half of it.
fn restart(task: &Task, seed: usize) -> Result<Model, Halt> {
    let mut rng = fastrand::Rng::with_seed(seed as u64);
    let mut pairs: Vec<_> = (0..task.size()).flat_map(|j| (0..j).map(move |i| (i, j))).collect();
    // A pair's luck goes by its correlation, not by the order of the variables.
    let magnitude = |&(i, j): &(usize, usize)| task.correlations.entry(i, j).abs();
    pairs.sort_by(|a, b| magnitude(a).total_cmp(&magnitude(b)));
    let is_drawn = |&(i, j): &(usize, usize)| {
        let cost = task.penalty.edge(i, j);
        cost == 0.0 || (cost.is_finite() && (seed == 0 || rng.bool()))
    };
    let mut descent = Descent::new(
        task,
        first_matrix(&task.likelihood(), pairs.into_iter().filter(is_drawn).collect(), None)?,
    );
    descent.explore(task)?;
    Ok(descent.model)
}

fn detour(task: &Task, from: &SparseSymmetric, factor: f64) -> Result<Model, Halt> {
    let penalty = Penalty { lam: task.penalty.lam * factor, ..task.penalty };
    let away = Task {
        penalty,
        effort: Effort { indifference: DETOUR_INDIFFERENCE, ..task.effort },
        ..*task
    };
    let mut descent =
        Descent::new(&away, first_graph::from_matrix(task, from)?).limited_to(DETOUR_ROUNDS);
    descent.explore(&away)?;
    let mut descent = descent.resume(task);
    descent.explore(task)?;
    Ok(descent.model)
}
