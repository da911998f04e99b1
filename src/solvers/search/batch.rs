//! Choosing many moves that can be made at once.

use std::collections::HashMap;

use rayon::prelude::*;

use super::local::{Move, bridge, score};
use super::propose::{Change, Proposal};
use super::task::Task;
use super::tuning::{
    HUB_DEGREE, HUB_LOAD, KEPT_PROMISE, LASTING_SHORTFALL, LEAST_SPREAD, MOST_SPANS, RIVALRY, WAVES,
};
use super::view::Covariance;
use crate::Error;
use crate::gaussian::likelihood::{Components, Graph, Model};

/// For each change that has been scored, how far its gain fell short of its promise.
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
    pub fn gain(&self) -> f64 {
        self.moves.iter().map(|found| found.gain).sum()
    }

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
    /// For each node, its component before any move.
    roots: Vec<usize>,
    components: Components,
    w: &'a Covariance<'a>,
    /// The first weakly correlated pairs that moves add or remove, each with `1 - w_ij^2`.
    spans: Vec<((usize, usize), f64)>,
}

impl<'a> Batch<'a> {
    pub fn new(graph: &'a Graph, w: &'a Covariance) -> Self {
        let (loads, blocks) = (vec![0.0; graph.size()], vec![Vec::new(); graph.size()]);
        let mut components = Components::new(graph.size(), &graph.edges);
        let roots = (0..graph.size()).map(|node| components.root(node)).collect();
        Self {
            graph,
            round: Round::default(),
            loads,
            blocks,
            roots,
            components,
            w,
            spans: Vec::new(),
        }
    }

    /// Scores the proposals in waves, the most promising first. Those that conflict with a move
    /// that has been chosen by then are not scored at all.
    pub fn fill(
        &mut self,
        task: &Task,
        model: &Model,
        proposals: Vec<Proposal>,
        shortfalls: &mut Shortfalls,
    ) -> Result<(), Error> {
        let w = self.w;
        let expect = |proposal: Proposal| {
            (
                proposal.promise
                    - LASTING_SHORTFALL * shortfalls.get(&proposal.change).unwrap_or(&0.0),
                proposal,
            )
        };
        let mut queue: Vec<_> =
            proposals.into_iter().map(expect).filter(|queued| queued.0 > 0.0).collect();
        queue.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (wave_size, mut scored) = (WAVES + queue.len() / WAVES, Vec::new());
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
            let scores = wave.par_iter().with_min_len(4).map(|&Proposal { change, .. }| {
                task.settings.monitor.check().map(|()| match self.bridged(change) {
                    Some(pair) if change.remove.is_none() => bridge(task, w, pair),
                    _ => score(task, model, w, change),
                })
            });
            for (proposal, score) in wave.iter().zip(scores.collect::<Result<Vec<_>, _>>()?) {
                shortfalls.insert(
                    proposal.change,
                    proposal.promise - score.as_ref().map_or_else(|&gain| gain, |found| found.gain),
                );
                scored.extend(score.ok());
            }
            // Bounds are loose, so a gain of half the best that is left is unlikely to be beaten.
            let rival = queue.last().map_or(0.0, |queued| queued.0 * KEPT_PROMISE);
            self.offer(scored.extract_if(.., |found| found.gain > rival).collect());
        }
        Ok(())
    }

    /// Takes those of the moves that fit, best first.
    pub fn offer(&mut self, mut moves: Vec<Move>) {
        moves.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        for candidate in moves {
            if !self.admits(candidate.change)
                || (!candidate.is_bridge() && !self.claim_spans(candidate.change))
            {
                self.round.waiting.push(candidate.change);
                continue;
            }
            if let Some(pair) = candidate.change.add {
                self.components.join(pair);
            }
            if !candidate.is_bridge() {
                candidate.change.ends().for_each(|node| {
                    self.loads[node] += candidate.length.powi(2).max(f64::MIN_POSITIVE)
                });
                candidate
                    .nodes
                    .iter()
                    .for_each(|&node| self.blocks[node].push(self.round.moves.len()));
            }
            self.round.moves.push(candidate);
        }
    }

    /// Edges between the same two clusters each close the whole gap between them, however far apart
    /// their ends are in the graph. Such pairs have a large product of canonical correlations.
    /// Returns whether the change has no such rival, and then makes it one for those that follow.
    fn claim_spans(&mut self, change: Change) -> bool {
        let w = |i, j| self.w.entry(i, j);
        let spread = |(i, j)| ((i, j), 1.0 - w(i, j).powi(2));
        let spans: Vec<_> =
            change.pairs().map(spread).filter(|span| span.1 > LEAST_SPREAD).collect();
        let is_rivalled = |&((i, j), own): &((usize, usize), f64)| {
            self.spans.iter().any(|&((k, l), other)| {
                let (least, ik, il) = (RIVALRY * (own * other).sqrt(), w(i, k), w(i, l));
                ik.abs() + il.abs() > least && (ik * w(j, l) - il * w(j, k)).abs() > least
            })
        };
        let is_free = !spans.iter().any(is_rivalled);
        if is_free && self.spans.len() < MOST_SPANS {
            self.spans.extend(spans);
        }
        is_free
    }

    /// The edge that the change adds, if it joins two components.
    fn bridged(&self, change: Change) -> Option<(usize, usize)> {
        change.add.filter(|&(i, j)| self.roots[i] != self.roots[j])
    }

    fn admits(&mut self, change: Change) -> bool {
        // Bridges interfere only by closing a cycle.
        if let Some((i, j)) = self.bridged(change) {
            let is_open = self.components.root(i) != self.components.root(j);
            if !is_open || change.remove.is_none() {
                return is_open;
            }
        }
        // One edge more or less matters little to a hub.
        let capacity = |node: usize| (self.graph.links(node).len() / HUB_DEGREE) as f64 * HUB_LOAD;
        let is_busy = |node: usize| self.loads[node] > capacity(node);
        let is_covered = |(i, j): (usize, usize)| {
            self.blocks[i].iter().any(|block| self.blocks[j].contains(block))
        };
        !change.ends().any(is_busy) && !change.pairs().any(is_covered)
    }
}
