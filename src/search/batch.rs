//! Making many moves at once.

use super::graph::{Graph, Model};
use super::local::{LEAST_GAIN, Move};
use super::{Task, count};
use crate::Error;

/// The best moves that hardly affect each other's gain, best first.
pub(super) fn compatible<'a>(graph: &Graph, moves: &'a mut [Move]) -> Vec<&'a Move> {
    moves.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    let mut chosen: Vec<&Move> = Vec::new();
    let mut uses = vec![0; graph.size()];
    // For each node, the chosen moves whose block holds it.
    let mut blocks = vec![Vec::new(); graph.size()];
    for candidate in moves.iter() {
        let pairs = candidate.change.pairs();
        let ends = pairs.clone().flat_map(|(i, j)| [i, j]);
        // One edge more or less matters little to a hub.
        let is_busy =
            |node: usize| uses[node] > graph.links(node).len() / super::knob("HUB", 8.0) as usize;
        let is_covered =
            |(i, j): (usize, usize)| blocks[i].iter().any(|block| blocks[j].contains(block));
        if !ends.clone().any(is_busy) && !pairs.clone().any(is_covered) {
            ends.for_each(|node| uses[node] += 1);
            candidate.nodes.iter().for_each(|&node| blocks[node].push(chosen.len()));
            chosen.push(candidate);
        }
    }
    chosen
}

/// Makes the moves if together they lower the objective, or else the better half of them, and so
/// on. One move alone does, unless its gain was a rounding error: then the rest are tried.
pub(super) fn apply<'a, 'm>(
    task: &Task,
    model: &Model,
    mut moves: &'a [&'m Move],
) -> Result<Option<(Model, &'a [&'m Move])>, Error> {
    let mut length = moves.len();
    while length > 0 {
        task.settings.monitor.check()?;
        count("batches", 1);
        if let Some(moved) = attempt(task, model, &moves[..length])? {
            return Ok(Some((moved, &moves[..length])));
        }
        length /= 2;
        if length == 0 {
            moves = &moves[1..];
            length = moves.len().min(1);
        }
    }
    Ok(None)
}

fn attempt(task: &Task, model: &Model, moves: &[&Move]) -> Result<Option<Model>, Error> {
    let size = task.size();
    let mut x = model.x.clone();
    moves.iter().flat_map(|made| &made.shifts).for_each(|&(value, shift)| x[value] += shift);
    let mut kept = vec![true; x.len()];
    let removed = moves.iter().filter_map(|made| made.change.remove);
    removed.filter_map(|(i, j)| model.graph.find(i, j)).for_each(|value| kept[value] = false);
    let old = model.graph.edges.iter().zip(size..).filter(|&(_, value)| kept[value]);
    let mut edges: Vec<_> = old.map(|(&edge, value)| (edge, x[value])).collect();
    edges.extend(moves.iter().filter_map(|made| Some((made.change.add?, made.added))));
    edges.sort_by_key(|edge| edge.0);
    x.truncate(size);
    x.extend(edges.iter().map(|edge| edge.1));
    let t = std::time::Instant::now();
    let graph = Graph::new(task, edges.into_iter().map(|edge| edge.0).collect())?;
    super::tick("graph", t);
    let cost: f64 = moves.iter().map(|made| made.change.cost(task)).sum();
    let point =
        graph.evaluate(x).ok().filter(|point| point.loss + cost < model.loss - LEAST_GAIN / 2.0);
    Ok(point.map(|point| Model::new(graph, point)))
}
