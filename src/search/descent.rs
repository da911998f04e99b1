//! The main loop: from one start down to a certified local minimum.

use super::batch::{self, Batch, Shortfalls};
use super::graph::Model;
use super::local::{LEAST_GAIN, Move};
use super::propose::{Change, proposals};
use super::refit::{Accuracy, refit};
use super::scan::scan;
use super::view::{Covariance, Storage};
use super::{Task, count, knob, tick};
use crate::fit::{Halt, Solution};
use crate::{Error, Status};

/// What a result must pass.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Test {
    /// No step of the paper's map lowers the objective.
    Certificate,
    /// Nor does any move, by enough to matter.
    Moves,
}

pub(super) struct Descent {
    pub model: Model,
    /// The objective at the start and after each round.
    objectives: Vec<f64>,
    /// The nodes near which something has changed since their moves were last scored. Sorted.
    stale: Vec<usize>,
    shortfalls: Shortfalls,
    /// Each node's candidates, when `W` is not stored.
    shortlists: Vec<Vec<usize>>,
    storage: Storage,
    most_rounds: usize,
    is_unexplored: bool,
}

impl Descent {
    pub fn new(task: &Task, model: Model) -> Self {
        let nodes = 0..task.size();
        let shortlists = task
            .nearest
            .map(|nearest| nodes.clone().map(|node| nearest.partners(node).collect()).collect());
        let (shortfalls, storage) = Default::default();
        Self {
            objectives: vec![model.objective(task)],
            model,
            stale: nodes.collect(),
            shortfalls,
            shortlists: shortlists.unwrap_or_default(),
            storage,
            is_unexplored: true,
            most_rounds: task.settings.max_iter,
        }
    }

    pub fn limited_to(self, most_rounds: usize) -> Self {
        Self { most_rounds, ..self }
    }

    /// A descent from where this one ended, for another penalty.
    pub fn resume(self, task: &Task) -> Self {
        let (objectives, stale) = (vec![self.model.objective(task)], (0..task.size()).collect());
        Self { objectives, stale, most_rounds: task.settings.max_iter, ..self }
    }

    /// Makes moves until none is left near an earlier one. The result is refitted only roughly.
    pub fn explore(&mut self, task: &Task) -> Result<(), Halt> {
        let t = std::time::Instant::now();
        self.is_unexplored = false;
        self.refit(task, rough(task))?;
        tick("REFIT-first", t);
        self.record(task)?;
        self.follow_up(task)
    }

    /// Converges fully and tests every node and every pair, until that finds nothing.
    pub fn settle(&mut self, task: &Task, test: Test) -> Result<Solution, Halt> {
        if self.objectives.len() == 1 {
            self.record(task)?;
        }
        let status = loop {
            let t = std::time::Instant::now();
            let is_accurate = self.refit(task, Accuracy::Converged)?;
            tick("REFIT-final", t);
            self.objectives.pop();
            self.record(task)?;
            let (moves, waiting) = self.final_test(task, test)?;
            if !moves.is_empty() && self.is_out_of_rounds() {
                break Status::MaxIter;
            }
            if !self.make(task, &moves, &waiting)? {
                break if is_accurate { Status::Converged } else { Status::Stalled };
            }
            // What the test passed over as unimportant is worth a look once something must change.
            if std::mem::take(&mut self.is_unexplored) {
                self.stale = (0..task.size()).collect();
            }
            self.follow_up(task)?;
        };
        Ok(self.model.solution(self.objectives.clone(), status))
    }

    /// Keeps the other's model if it is better. Returns whether it was.
    pub fn adopt(&mut self, task: &Task, other: Model) -> Result<bool, Error> {
        let is_better = other.objective(task) < self.model.objective(task) - LEAST_GAIN
            && other.graph.edges != self.model.graph.edges;
        if is_better && !self.is_out_of_rounds() {
            (self.model, self.storage.is_current) = (other, false);
            self.record(task)?;
            return Ok(true);
        }
        Ok(false)
    }

    fn follow_up(&mut self, task: &Task) -> Result<(), Halt> {
        while !self.stale.is_empty() && !self.is_out_of_rounds() {
            let t = std::time::Instant::now();
            let reads = self.stale.iter().map(|&node| self.model.graph.links(node).len() + 1).sum();
            let w = Covariance::new(task, &self.model, &mut self.storage, reads);
            tick("W", t);
            let t = std::time::Instant::now();
            count("nodes", self.stale.len());
            let least = knob("LEAST", 1.0) * task.effort.indifference * task.edge_cost();
            let proposed = proposals(task, &self.model, &w, &self.stale, &self.shortlists, least)?;
            tick("PROPOSE", t);
            if knob("TRACE", 0.0) > 0.0 {
                eprint!(
                    "L {:.4} edges {} nodes {} proposed {} core {}",
                    self.model.objective(task),
                    self.model.graph.edges.len(),
                    self.stale.len(),
                    proposed.len(),
                    self.model.inverse.core_size()
                );
            }
            let t = std::time::Instant::now();
            let mut batch = Batch::new(&self.model.graph);
            batch.fill(task, &self.model, &w, proposed, &mut self.shortfalls)?;
            tick("SCORE", t);
            let Batch { moves, waiting, .. } = batch;
            self.make(task, &moves, &waiting)?;
            let (total, largest) = moves.iter().fold((0.0, 0.0), |(total, largest), found| {
                (total + found.gain, found.gain.max(largest))
            });
            if total < knob("TAIL", 0.05) * task.size() as f64 * least
                && largest < knob("BIG", 3.0) * least
            {
                break;
            }
        }
        Ok(())
    }

    /// The moves at all nodes and from the paper's map, if any of them matters. Nothing that the
    /// search remembers is used, so a restart from the result passes the same test.
    fn final_test(&mut self, task: &Task, test: Test) -> Result<(Vec<Move>, Vec<Change>), Error> {
        let t = std::time::Instant::now();
        count("finals", 1);
        let w = Covariance::new(task, &self.model, &mut self.storage, task.size());
        let found = scan(task, &self.model, &w)?;
        tick("scan", t);
        self.shortlists = found.shortlists;
        if test == Test::Certificate && found.violations.is_empty() {
            return Ok(Default::default());
        }
        let nodes: Vec<usize> = (0..task.size()).collect();
        let least = knob("FINAL", 3.0) * task.effort.indifference * task.edge_cost();
        let proposed = proposals(task, &self.model, &w, &nodes, &self.shortlists, least)?;
        let mut batch = Batch::new(&self.model.graph);
        self.shortfalls.clear();
        batch.fill(task, &self.model, &w, proposed, &mut self.shortfalls)?;
        tick("FINAL", t);
        if found.violations.is_empty() && batch.moves.iter().all(|found| found.gain <= least) {
            return Ok(Default::default());
        }
        if knob("TRACE", 0.0) > 0.0 {
            eprint!("final: violations {}", found.violations.len());
        }
        batch.offer(found.violations);
        Ok((batch.moves, batch.waiting))
    }

    /// Makes the moves if together they lower the objective, or else the better half of them, and
    /// so on. One move alone does, unless its gain was a rounding error: then the next is tried.
    /// Returns whether any was made.
    fn make(&mut self, task: &Task, moves: &[Move], waiting: &[Change]) -> Result<bool, Halt> {
        const MOST_SINGLES: usize = 8;
        self.stale.clear();
        let halves = std::iter::successors(Some(moves.len()), |length| Some(length / 2))
            .take_while(|&length| length > 1);
        for tried in halves.map(|length| &moves[..length]).chain(moves.chunks(1).take(MOST_SINGLES))
        {
            let t = std::time::Instant::now();
            let Some(mut moved) = batch::apply(task, &self.model, tried)? else { continue };
            tick("APPLY", t);
            let t = std::time::Instant::now();
            let before = moved.objective(task);
            refit(task, &mut moved, rough(task))?;
            tick("REFIT", t);
            if knob("TRACE", 0.0) > 0.0 {
                eprintln!(
                    "   made {}/{} gain {:.4} raw {:.4} real {:.4}",
                    tried.len(),
                    moves.len(),
                    tried.iter().map(|m| m.gain).sum::<f64>(),
                    self.model.objective(task) - before,
                    self.model.objective(task) - moved.objective(task)
                );
            }
            if moved.objective(task) < self.model.objective(task) - LEAST_GAIN / 2.0 {
                (self.model, self.storage.is_current) = (moved, false);
                if knob("WIDE", 1.0) > 0.0 {
                    self.stale.extend(tried.iter().flat_map(|made| &made.nodes));
                }
                self.stale.extend(
                    moves.iter().map(|found| &found.change).chain(waiting).flat_map(Change::ends),
                );
                self.stale.sort_unstable();
                self.stale.dedup();
                self.record(task)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn refit(&mut self, task: &Task, accuracy: Accuracy) -> Result<bool, Halt> {
        let before = self.model.x.clone();
        let is_accurate = refit(task, &mut self.model, accuracy)?;
        self.storage.is_current &= self.model.x == before;
        Ok(is_accurate)
    }

    fn is_out_of_rounds(&self) -> bool {
        self.objectives.len() > self.most_rounds
    }

    fn record(&mut self, task: &Task) -> Result<(), Error> {
        // The last steps of a refit gain less than the objective's rounding error.
        let objective = self
            .objectives
            .last()
            .copied()
            .unwrap_or(f64::INFINITY)
            .min(self.model.objective(task));
        self.objectives.push(objective);
        task.settings.monitor.iteration(
            self.objectives.len() - 1,
            objective,
            self.model.graph.edges.len(),
        )
    }
}

/// Accurate enough to tell which edges are worth their cost.
fn rough(task: &Task) -> Accuracy {
    Accuracy::Gain(knob("ROUGH", 0.06) * task.edge_cost().min(1.0))
}
