//! The main loop: from one start down to a certified local minimum.

use rayon::prelude::*;

use super::graph::Model;
use super::local::{Move, Scorer};
use super::propose::{Change, Proposer};
use super::refit::{Accuracy, largest, refit};
use super::scan::scan;
use super::view::Covariance;
use super::{Task, batch, count, knob, tick};
use crate::fit::{Halt, Solution};
use crate::{Error, Status};

pub(super) struct Descent {
    pub model: Model,
    /// The nodes near which something has changed since their moves were last scored.
    stale: Vec<usize>,
    /// Each node's candidates, when `W` is not stored.
    shortlists: Vec<Vec<usize>>,
    storage: Vec<f64>,
}

impl Descent {
    pub fn new(task: &Task, model: Model, is_warm: bool) -> Self {
        let nodes = 0..task.size();
        let shortlists = task
            .nearest
            .map(|nearest| nodes.clone().map(|node| nearest.partners(node).collect()).collect());
        // A warm start may be the answer already, so it is put to the final test first.
        let stale = if is_warm { Vec::new() } else { nodes.collect() };
        Self { model, stale, shortlists: shortlists.unwrap_or_default(), storage: Vec::new() }
    }

    pub fn run(&mut self, task: &Task) -> Result<Solution, Halt> {
        let mut objectives = vec![self.model.objective(task)];
        let mut is_accurate = self.refit(task)?;
        self.record(task, &mut objectives)?;
        let status = loop {
            let is_final_test = self.stale.is_empty();
            let mut moves = self.improving_moves(task)?;
            if !moves.is_empty() && objectives.len() > task.settings.max_iter {
                refit(task, &mut self.model, Accuracy::Converged)?;
                break Status::MaxIter;
            }
            let moved = self.make(task, &mut moves)?;
            if !moved && is_final_test {
                break if is_accurate { Status::Converged } else { Status::Stalled };
            }
            is_accurate = self.refit(task)?;
            if moved {
                self.record(task, &mut objectives)?;
            }
        };
        objectives.pop();
        self.record(task, &mut objectives)?;
        let residual = largest(&self.model.mismatch());
        Ok(Solution {
            precision: self.model.precision(),
            objectives,
            loss: self.model.loss,
            status,
            residual,
        })
    }

    /// Refits only as accurately as the next decision needs.
    fn refit(&mut self, task: &Task) -> Result<bool, Halt> {
        let t = std::time::Instant::now();
        let rough = Accuracy::Loss(knob("ROUGH", 0.3) * task.penalty.weighted(1.0));
        let r = refit(
            task,
            &mut self.model,
            if self.stale.is_empty() { Accuracy::Converged } else { rough },
        );
        tick(if self.stale.is_empty() { "REFIT-final" } else { "REFIT-rough" }, t);
        r
    }

    fn record(&self, task: &Task, objectives: &mut Vec<f64>) -> Result<(), Error> {
        // The last steps of a refit gain less than the objective's rounding error.
        let objective =
            objectives.last().copied().unwrap_or(f64::INFINITY).min(self.model.objective(task));
        objectives.push(objective);
        task.settings.monitor.iteration(
            objectives.len() - 1,
            objective,
            self.model.graph.edges.len(),
        )
    }

    /// The moves at the stale nodes or, if there are none, at all nodes and from the paper's map.
    fn improving_moves(&mut self, task: &Task) -> Result<Vec<Move>, Error> {
        let (model, monitor) = (&self.model, &task.settings.monitor);
        let t = std::time::Instant::now();
        let w = Covariance::new(task, model, &mut self.storage);
        tick("W", t);
        let t = std::time::Instant::now();
        let mut moves = Vec::new();
        if self.stale.is_empty() {
            let found = scan(task, model, &w)?;
            (moves, self.shortlists) = (found.violations, found.shortlists);
            self.stale.extend(0..task.size());
            count("finals", 1);
        }
        tick("SCAN", t);
        let t = std::time::Instant::now();
        let variances: Vec<f64> = model.inverse.values().take(task.size()).collect();
        let proposer = || Proposer::new(task, model, &w, &variances);
        let changes = self.stale.par_chunks(16).map_init(proposer, |proposer, nodes| {
            let mut changes = Vec::new();
            nodes.iter().for_each(|&node| {
                proposer.propose(node, self.shortlists.get(node).map(Vec::as_slice), &mut changes)
            });
            monitor.check().map(|()| changes)
        });
        let mut changes: Vec<Change> = changes.collect::<Result<Vec<_>, _>>()?.concat();
        changes.sort_unstable();
        // A removal must pass the bound at both its ends.
        let is_stale = |node: usize| self.stale.binary_search(&node).is_ok();
        let changes: Vec<Change> = changes
            .chunk_by(|a, b| a == b)
            .filter(|run| match run[0] {
                Change { add: None, remove: Some((i, j)) } => {
                    run.len() == 2 || !(is_stale(i) && is_stale(j))
                }
                _ => true,
            })
            .map(|run| run[0])
            .collect();
        tick("PROPOSE", t);
        count("nodes", self.stale.len());
        let t = std::time::Instant::now();
        let scored = changes.par_chunks(8).map_init(Scorer::default, |scorer, changes| {
            monitor.check().map(|()| {
                changes
                    .iter()
                    .filter_map(|&change| scorer.score(task, model, &w, change))
                    .collect::<Vec<_>>()
            })
        });
        moves.extend(scored.collect::<Result<Vec<_>, _>>()?.into_iter().flatten());
        tick("SCORE", t);
        let kind =
            |c: &Change| usize::from(c.add.is_some()) + 2 * usize::from(c.remove.is_some()) - 1;
        let (mut a, mut b) = ([0; 3], [0; 3]);
        changes.iter().for_each(|c| a[kind(c)] += 1);
        moves.iter().for_each(|c| b[kind(&c.change)] += 1);
        count("scored", changes.len());
        if knob("TRACE", 0.0) > 0.0 {
            eprintln!(
                "L {:.4} edges {} nodes {} tried {a:?} good {b:?} core {}",
                model.objective(task),
                model.graph.edges.len(),
                self.stale.len(),
                model.inverse.core_size()
            );
        }
        Ok(moves)
    }

    /// Makes a batch of the moves, and returns whether any could be made.
    fn make(&mut self, task: &Task, moves: &mut [Move]) -> Result<bool, Error> {
        self.stale.clear();
        let t = std::time::Instant::now();
        let chosen = batch::compatible(&self.model.graph, moves);
        let Some((model, made)) = batch::apply(task, &self.model, &chosen)? else {
            return Ok(false);
        };
        if knob("TRACE", 0.0) > 0.0 {
            eprintln!(
                "   made {}/{} gain {:.4} real {:.4}",
                made.len(),
                chosen.len(),
                made.iter().map(|m| m.gain).sum::<f64>(),
                self.model.objective(task) - model.objective(task)
            );
        }
        self.model = model;
        if knob("WIDE", 1.0) > 0.0 {
            self.stale.extend(made.iter().flat_map(|made| &made.nodes));
        }
        self.stale.extend(
            moves.iter().flat_map(|waiting| waiting.change.pairs()).flat_map(|(i, j)| [i, j]),
        );
        self.stale.sort_unstable();
        self.stale.dedup();
        tick("APPLY", t);
        Ok(true)
    }
}
