//! Making the moves of a round.

use super::local::Move;
use super::stopping::rough;
use super::task::Task;
use crate::gaussian::Halt;
use crate::gaussian::likelihood::{Graph, Model, refit_nearby, refit_roughly};
use crate::linalg::sparse::Inverse;

/// The model after the moves, roughly refitted.
pub(super) fn apply(task: &Task, model: &Model, moves: &[Move]) -> Result<Model, Halt> {
    let size = task.size();
    let mut x = model.x.clone();
    moves.iter().flat_map(|made| &made.shifts).for_each(|&(value, shift)| x[value] += shift);
    let mut kept = vec![true; model.x.len()];
    let removed = moves.iter().filter_map(|made| made.change.remove);
    removed.filter_map(|(i, j)| model.graph.find(i, j)).for_each(|value| kept[value] = false);
    let old = model.graph.edges.iter().zip(size..).filter(|&(_, value)| kept[value]);
    let mut edges: Vec<_> = old.map(|(&edge, value)| (edge, x[value])).collect();
    edges.extend(moves.iter().filter_map(|made| Some((made.change.add?, made.added))));
    edges.sort_by_key(|edge| edge.0);
    x.truncate(size);
    // Several moves can each take most of one diagonal entry.
    x.iter_mut().zip(&model.x).filter(|(new, _)| **new <= 0.0).for_each(|(new, old)| *new = *old);
    x.extend(edges.iter().map(|edge| edge.1));
    let likelihood = &task.likelihood();
    let graph = Graph::new(likelihood, edges.into_iter().map(|edge| edge.0).collect())?;
    let rough = rough(task, moves.iter().map(|made| made.gain).sum());
    // Moves that do not interfere realise their gains as they are.
    let good_fall: f64 = moves.iter().map(|made| made.gain / 2.0 + made.change.cost(task)).sum();
    match graph.evaluate(x.clone(), likelihood.monitor)? {
        Some(point) if point.loss < model.loss - good_fall => {
            let moved = Model::new(graph, point, likelihood.monitor)?;
            Ok(refit_roughly(likelihood, &moved, rough)?.unwrap_or(moved))
        }
        _ => {
            let w = Inverse::new(&model.inverse);
            refit_nearby(likelihood, &graph, x, &|i, j| w.entry(i, j), rough)
        }
    }
}
