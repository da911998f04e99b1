//! Making the moves of a round.

use super::local::Move;
use super::stopping::rough;
use super::task::Task;
use super::tuning::LIFTS;
use crate::Error;
use crate::gaussian::Halt;
use crate::gaussian::likelihood::{Graph, Model, Point, refit_nearby, refit_roughly};
use crate::linalg::sparse::Inverse;

/// The model after the moves, roughly refitted, if a positive-definite one is found.
pub(super) fn apply(task: &Task, model: &Model, moves: &[Move]) -> Result<Option<Model>, Halt> {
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
    let (plain, good_loss) =
        (graph.evaluate(x.clone(), likelihood.monitor)?, model.loss - good_fall);
    let point = match plain {
        Some(point) if point.loss < good_loss => Some(point),
        _ => {
            let w = Inverse::new(&model.inverse);
            let found = refit_nearby(likelihood, &graph, x.clone(), &|i, j| w.entry(i, j), rough)?;
            if found.is_some() {
                return Ok(found);
            }
            lifted(task, &graph, &x, moves, plain)?
        }
    };
    let Some(point) = point else { return Ok(None) };
    let mut moved = Model::new(graph, point, likelihood.monitor)?;
    refit_roughly(likelihood, &mut moved, rough)?;
    Ok(Some(moved))
}

/// Many changes can add up along a factor that all variables share, where `X` is tiny. The cure on
/// that side is to lift the diagonal where they were made, for as long as that lowers the loss.
fn lifted(
    task: &Task,
    graph: &Graph,
    x: &[f64],
    moves: &[Move],
    mut best: Option<Point>,
) -> Result<Option<Point>, Error> {
    let mut strain = vec![0.0; task.size()];
    for made in moves {
        // A removal's length can be infinite.
        made.nodes.iter().for_each(|&node| strain[node] += made.length.powi(2).min(1.0));
    }
    let lifts = std::iter::successors(Some(LIFTS.start), |lift| Some(2.0 * lift));
    for lift in lifts.take_while(|lift| LIFTS.contains(lift)) {
        let mut lifted = x.to_vec();
        lifted.iter_mut().zip(&strain).for_each(|(x, strain)| *x *= 1.0 + lift * strain);
        let Some(point) = graph.evaluate(lifted, &task.settings.monitor)? else { continue };
        if best.as_ref().is_some_and(|best| best.loss <= point.loss) {
            break;
        }
        best = Some(point);
    }
    Ok(best)
}
