//! The main loop: from one start down to a certified local minimum.

use super::batch::{self, Batch, Round, Shortfalls};
use super::local::LEAST_GAIN;
use super::propose::{Change, proposals};
use super::scan::{SHORTLIST, Scan, scan};
use super::task::Task;
use super::view::{Covariance, Storage};
use crate::gaussian::likelihood::Model;
use crate::gaussian::likelihood::{Accuracy, blame_collinearity, refit};
use crate::gaussian::{Halt, Solution};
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
    /// Whether the shortlists come from a scan, not from the largest correlations.
    is_scanned: bool,
}

impl Descent {
    pub fn new(task: &Task, model: Model) -> Self {
        let nodes = 0..task.size();
        let shortlists = task.nearest.map(|nearest| {
            nodes.clone().map(|node| nearest.partners(node).take(SHORTLIST).collect()).collect()
        });
        let (shortfalls, storage) = Default::default();
        Self {
            objectives: vec![task.objective(&model)],
            model,
            stale: nodes.collect(),
            shortfalls,
            shortlists: shortlists.unwrap_or_default(),
            storage,
            is_scanned: false,
            most_rounds: task.settings.max_iter,
        }
    }

    pub fn limited_to(self, most_rounds: usize) -> Self {
        Self { most_rounds, ..self }
    }

    /// A descent from where this one ended, for another penalty.
    pub fn resume(self, task: &Task) -> Self {
        let (objectives, stale) = (vec![task.objective(&self.model)], (0..task.size()).collect());
        Self { objectives, stale, most_rounds: task.settings.max_iter, ..self }
    }

    /// Makes moves until none is left near an earlier one. The result is refitted only roughly.
    pub fn explore(&mut self, task: &Task) -> Result<(), Halt> {
        self.refit(task, rough(task))?;
        self.record(task)?;
        self.follow_up(task)
    }

    /// Converges fully and tests every node and every pair, until that finds nothing.
    pub fn settle(&mut self, task: &Task, test: Test) -> Result<Solution, Halt> {
        let mut is_explored = self.objectives.len() > 1;
        if !is_explored {
            self.record(task)?;
        } else if task.nearest.is_some() && !self.is_scanned && !self.is_out_of_rounds() {
            // The first shortlists miss edges, so it is too early to converge.
            let (round, _) = self.final_test(task, test)?;
            self.make(task, &round)?;
            self.follow_up(task)?;
        }
        let status = loop {
            let is_accurate = self.refit(task, Accuracy::Converged)?;
            self.objectives.pop();
            self.record(task)?;
            let (round, violations) = self.final_test(task, test)?;
            if !round.moves.is_empty() && self.is_out_of_rounds() {
                break Status::MaxIter;
            }
            if !self.make(task, &round)? && !self.make(task, &violations)? {
                let is_certified = is_accurate && violations.moves.is_empty();
                break if is_certified { Status::Converged } else { Status::Stalled };
            }
            // What the test passed over as unimportant is worth a look once something must change.
            if !std::mem::replace(&mut is_explored, true) {
                self.stale = (0..task.size()).collect();
            }
            self.follow_up(task)?;
        };
        if status == Status::Stalled {
            blame_collinearity(&self.model)?;
        }
        Ok(self.model.solution(self.objectives.clone(), status))
    }

    /// Keeps the other's model if it is better. Returns whether it was.
    pub fn adopt(&mut self, task: &Task, other: Model) -> Result<bool, Error> {
        let is_better = task.objective(&other) < task.objective(&self.model) - LEAST_GAIN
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
            let reads = self.stale.iter().map(|&node| self.model.graph.links(node).len() + 1).sum();
            let w = Covariance::new(task, &self.model, &mut self.storage, reads);
            let least = task.effort.indifference * task.edge_cost();
            let proposed = proposals(task, &self.model, &w, &self.stale, &self.shortlists, least)?;
            let mut batch = Batch::new(&self.model.graph);
            batch.fill(task, &self.model, &w, proposed, &mut self.shortfalls)?;
            let round = batch.round;
            self.make(task, &round)?;
            let total: f64 = round.moves.iter().map(|made| made.gain).sum();
            if total < task.size() as f64 * least / 20.0
                && !round.has_gain_above(important_gain(task))
            {
                break;
            }
        }
        Ok(())
    }

    /// The moves at all nodes if any of them matters, and the steps of the paper's map. Nothing that
    /// the search remembers is used, so a restart from the result passes the same test.
    fn final_test(&mut self, task: &Task, test: Test) -> Result<(Round, Round), Error> {
        let w = Covariance::new(task, &self.model, &mut self.storage, task.size());
        let Scan { violations, shortlists } = scan(task, &self.model, &w)?;
        (self.shortlists, self.is_scanned) = (shortlists, true);
        if test == Test::Certificate && violations.is_empty() {
            return Ok(Default::default());
        }
        let nodes: Vec<usize> = (0..task.size()).collect();
        let least = important_gain(task);
        let proposed = proposals(task, &self.model, &w, &nodes, &self.shortlists, least)?;
        let [mut batch, mut steps] = [(); 2].map(|()| Batch::new(&self.model.graph));
        self.shortfalls.clear();
        batch.fill(task, &self.model, &w, proposed, &mut self.shortfalls)?;
        if violations.is_empty() && !batch.round.has_gain_above(least) {
            return Ok(Default::default());
        }
        batch.offer(violations.clone());
        steps.offer(violations);
        Ok((batch.round, steps.round))
    }

    /// Makes the moves if together they lower the objective, or else the better half of them, and
    /// so on. One move alone does, unless its gain was a rounding error: then the next is tried.
    /// Returns whether any was made.
    fn make(&mut self, task: &Task, Round { moves, waiting }: &Round) -> Result<bool, Halt> {
        const MOST_SINGLES: usize = 8;
        self.stale.clear();
        let lengths = std::iter::successors(Some(moves.len()), |length| Some(length / 2));
        let halves = lengths.take_while(|&length| length > 1).map(|length| &moves[..length]);
        for tried in halves.chain(moves.chunks(1).take(MOST_SINGLES)) {
            let Some(mut moved) = batch::apply(task, &self.model, tried)? else { continue };
            refit(&task.likelihood(), &mut moved, rough(task))?;
            if task.objective(&moved) < task.objective(&self.model) - LEAST_GAIN / 2.0 {
                (self.model, self.storage.is_current) = (moved, false);
                let changes = moves.iter().map(|found| &found.change).chain(waiting);
                self.stale.extend(changes.flat_map(Change::ends));
                self.stale.extend(tried.iter().flat_map(|made| &made.nodes));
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
        let is_accurate = refit(&task.likelihood(), &mut self.model, accuracy)?;
        self.storage.is_current &= self.model.x == before;
        Ok(is_accurate)
    }

    fn is_out_of_rounds(&self) -> bool {
        self.objectives.len() > self.most_rounds
    }

    fn record(&mut self, task: &Task) -> Result<(), Error> {
        // The last steps of a refit gain less than the objective's rounding error.
        let last = self.objectives.last().copied().unwrap_or(f64::INFINITY);
        let (round, objective) = (self.objectives.len(), last.min(task.objective(&self.model)));
        self.objectives.push(objective);
        task.settings.monitor.iteration(round, objective, self.model.graph.edges.len())
    }
}

/// A move that gains more than this keeps the search going.
fn important_gain(task: &Task) -> f64 {
    3.0 * task.effort.indifference * task.edge_cost()
}

/// Accurate enough to tell which edges are worth their cost.
fn rough(task: &Task) -> Accuracy {
    Accuracy::Gain(0.06 * task.edge_cost().min(1.0))
}
