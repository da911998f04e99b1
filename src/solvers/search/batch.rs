//! Choosing many moves that can be made at once, and making them.

use std::collections::HashMap;

use rayon::prelude::*;

use super::local::{Move, Scorer};
use super::propose::{Change, Proposal};
use super::task::Task;
use super::view::Covariance;
use crate::Error;
use crate::gaussian::likelihood::{Graph, Model};

/// The share of a shortfall that is expected again when the same change is next proposed.
const LASTING_SHORTFALL: f64 = 0.7;

/// For each change that has been scored, how far its gain fell short of its bound.
pub(super) type Shortfalls = HashMap<Change, f64>;

/// Moves that hardly affect each other's gain.
#[derive(Default)]
pub(super) struct Round {
    /// Best first, roughly.
    pub moves: Vec<Move>,
    /// The changes that had to make way for them.
    pub waiting: Vec<Change>,
}

impl Round {
    pub fn has_gain_above(&self, least: f64) -> bool {
        self.moves.iter().any(|found| found.gain > least)
    }
}

/// A round, while its moves are being chosen.
pub(super) struct Batch<'a> {
    graph: &'a Graph,
    pub round: Round,
    /// For each node, the sum of the squared lengths of the moves that end there.
    loads: Vec<f64>,
    /// For each node, the moves whose block holds it.
    blocks: Vec<Vec<usize>>,
}

impl<'a> Batch<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let (loads, blocks) = (vec![0.0; graph.size()], vec![Vec::new(); graph.size()]);
        Self { graph, round: Round::default(), loads, blocks }
    }

    /// Scores the proposals in waves, the most promising first. Those that conflict with a move
    /// that has been chosen by then are not scored at all.
    pub fn fill(
        &mut self,
        task: &Task,
        model: &Model,
        w: &Covariance,
        proposals: Vec<Proposal>,
        shortfalls: &mut Shortfalls,
    ) -> Result<(), Error> {
        let expect = |proposal: Proposal| {
            (
                proposal.bound
                    - LASTING_SHORTFALL * shortfalls.get(&proposal.change).unwrap_or(&0.0),
                proposal,
            )
        };
        let mut queue: Vec<_> =
            proposals.into_iter().map(expect).filter(|queued| queued.0 > 0.0).collect();
        queue.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (wave_size, mut scored) = (16 + queue.len() / 16, Vec::new());
        while !queue.is_empty() {
            let mut wave = Vec::with_capacity(wave_size);
            while wave.len() < wave_size
                && let Some((_, proposal)) = queue.pop()
            {
                if self.admits(proposal.change) {
                    wave.push(proposal)
                } else {
                    self.round.waiting.push(proposal.change)
                }
            }
            let scores =
                wave.par_iter().with_min_len(4).map_init(Scorer::default, |scorer, proposal| {
                    task.settings
                        .monitor
                        .check()
                        .map(|()| scorer.score(task, model, w, proposal.change))
                });
            for (proposal, score) in wave.iter().zip(scores.collect::<Result<Vec<_>, _>>()?) {
                shortfalls.insert(
                    proposal.change,
                    proposal.bound - score.as_ref().map_or_else(|&gain| gain, |found| found.gain),
                );
                scored.extend(score.ok());
            }
            // Bounds are loose, so a gain of half the best that is left is unlikely to be beaten.
            let rival = queue.last().map_or(0.0, |queued| queued.0 * 0.5);
            self.offer(scored.extract_if(.., |found| found.gain > rival).collect());
        }
        Ok(())
    }

    /// Takes those of the moves that fit, best first.
    pub fn offer(&mut self, mut moves: Vec<Move>) {
        moves.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        for candidate in moves {
            if self.admits(candidate.change) {
                candidate.change.ends().for_each(|node| {
                    self.loads[node] += candidate.length.powi(2).max(f64::MIN_POSITIVE)
                });
                candidate
                    .nodes
                    .iter()
                    .for_each(|&node| self.blocks[node].push(self.round.moves.len()));
                self.round.moves.push(candidate);
            } else {
                self.round.waiting.push(candidate.change);
            }
        }
    }

    fn admits(&self, change: Change) -> bool {
        // One edge more or less matters little to a hub.
        let capacity = |node: usize| (self.graph.links(node).len() / 8) as f64 * 0.06;
        let is_busy = |node: usize| self.loads[node] > capacity(node);
        let is_covered = |(i, j): (usize, usize)| {
            self.blocks[i].iter().any(|block| self.blocks[j].contains(block))
        };
        !change.ends().any(is_busy) && !change.pairs().any(is_covered)
    }
}

/// The model after the moves, if it is still positive definite. After one move alone it is.
pub(super) fn apply(task: &Task, model: &Model, moves: &[Move]) -> Result<Option<Model>, Error> {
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
    let graph = Graph::new(&task.likelihood(), edges.into_iter().map(|edge| edge.0).collect())?;
    // Many small changes can add up along a factor that all variables share, where X is tiny.
    for lift in [0.0, 0.002, 0.008, 0.03] {
        let mut lifted = x.clone();
        lifted[..size].iter_mut().for_each(|x| *x *= 1.0 + lift);
        if let Some(point) = graph.evaluate(lifted, &task.settings.monitor)? {
            return Model::new(graph, point, &task.settings.monitor).map(Some);
        }
    }
    Ok(None)
}
