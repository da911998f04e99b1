//! Making the moves of a round.

use super::local::Move;
use super::task::Task;
use super::tuning::{LIFTS, MOST_STRAIN};
use crate::Error;
use crate::gaussian::likelihood::{Graph, Model, Point};

/// The model after the moves, if it is still positive definite. After one move alone it is.
pub(super) fn apply(task: &Task, model: &Model, moves: &[Move]) -> Result<Option<Model>, Error> {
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
    x.extend(edges.iter().map(|edge| edge.1));
    let graph = Graph::new(&task.likelihood(), edges.into_iter().map(|edge| edge.0).collect())?;
    // Many changes can add up along a factor that all variables share, where X is tiny. The cure is
    // to lift the diagonal where they were made, for as long as that lowers the loss.
    let mut strain = vec![0.0; size];
    for made in moves {
        made.nodes.iter().for_each(|&node| strain[node] += made.length.powi(2).min(MOST_STRAIN));
    }
    let good_fall: f64 = moves.iter().map(|made| made.gain / 2.0 + made.change.cost(task)).sum();
    let lifts = std::iter::successors(Some(LIFTS.start), |lift| Some(2.0 * lift));
    let mut best: Option<Point> = None;
    for lift in std::iter::once(0.0).chain(lifts.take_while(|lift| LIFTS.contains(lift))) {
        let mut lifted = x.clone();
        lifted.iter_mut().zip(&strain).for_each(|(x, strain)| *x *= 1.0 + lift * strain);
        let Some(point) = graph.evaluate(lifted, &task.settings.monitor)? else { continue };
        if best.as_ref().is_some_and(|best| best.loss <= point.loss)
            || best.insert(point).loss < model.loss - good_fall
        {
            break;
        }
    }
    best.map(|best| Model::new(graph, best, &task.settings.monitor)).transpose()
}
