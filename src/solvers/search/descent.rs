//! The main loop: from one start down to a certified local minimum.

use std::ops::ControlFlow;

use super::apply::apply;
use super::batch::{Batch, Round, Shortfalls};
use super::local::{LEAST_GAIN, Move};
use super::propose::{Change, proposals};
use super::scan::{Scan, scan};
use super::steps::Steps;
use super::stopping::{
    first_gain, important_gain, is_negligible, is_promising, rough, rounds_left,
};
use super::task::Task;
use super::tuning::{LEAST_FOLLOW_UP, MOST_SINGLES, SHORTLIST};
use super::view::{Covariance, Storage};
use crate::gaussian::likelihood::{Model, blame_collinearity, converge, refit_roughly};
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
}

impl Descent {
    pub fn new(task: &Task, model: Model) -> Self {
        let (stale, shortfalls, shortlists, storage) = Default::default();
        let (objectives, most_rounds) = (vec![task.objective(&model)], task.settings.max_iter);
        Self { objectives, model, stale, shortfalls, shortlists, storage, most_rounds }
    }

    pub fn limited_to(self, most_rounds: usize) -> Self {
        Self { most_rounds, ..self }
    }

    /// A descent from where this one ended, for another penalty.
    pub fn resume(self, task: &Task) -> Self {
        let objectives = vec![task.objective(&self.model)];
        Self { objectives, most_rounds: task.settings.max_iter, ..self }
    }

    /// Makes moves until little is left to gain. The result is refitted only roughly.
    pub fn explore(&mut self, task: &Task) -> Result<(), Halt> {
        let rough = rough(task, first_gain(task));
        if task.penalty.lam > 0.0 && refit_roughly(&task.likelihood(), &mut self.model, rough)? {
            self.storage.is_current = false;
        }
        self.record(task)?;
        self.survey(task)
    }

    /// Converges fully and tests every node and every pair, until that finds nothing.
    pub fn settle(&mut self, task: &Task, test: Test) -> Result<Solution, Halt> {
        if self.objectives.len() == 1 {
            self.record(task)?;
        }
        // A warm start may be the answer already, and then needs no repair.
        let mut is_rough = self.objectives.len() > 2;
        let status = loop {
            if std::mem::replace(&mut is_rough, true) && task.nearest.is_some() {
                self.repair(task)?;
            }
            let is_accurate = self.converge(task)?;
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
            if task.nearest.is_some() && is_promising(task, round.gain()) {
                self.survey(task)?;
            } else {
                self.follow_up(task, round.gain())?;
            }
        };
        if status == Status::Stalled {
            blame_collinearity(&self.model)?;
        }
        Ok(self.model.solution(self.objectives.clone(), status))
    }

    /// Keeps the other's model if it is better. Returns whether it was.
    pub fn adopt(&mut self, task: &Task, other: Model) -> Result<bool, Error> {
        let is_better = other.graph.edges != self.model.graph.edges
            && !self.is_out_of_rounds()
            && self.adopt_if_lower(task, other, LEAST_GAIN);
        if is_better {
            self.record(task)?;
        }
        Ok(is_better)
    }

    /// Rounds over all nodes, each with its follow-ups, until the next is unlikely to find much.
    fn survey(&mut self, task: &Task) -> Result<(), Halt> {
        while !self.is_out_of_rounds() {
            self.stale = (0..task.size()).collect();
            // Near edges come first: those to far nodes would only make up for their lack.
            if let Some(nearest) = task.nearest
                && self.shortlists.is_empty()
            {
                self.shortlists = (0..task.size())
                    .map(|node| nearest.partners(node).take(SHORTLIST).collect())
                    .collect();
            } else if task.nearest.is_some() {
                let w = Covariance::new(task, &self.model, &mut self.storage, task.size());
                self.shortlists = scan(task, &self.model, &w)?.shortlists;
            }
            let gain = self.advance(task, Vec::new())?.gain();
            self.follow_up(task, gain)?;
            if task.nearest.is_none() || !is_promising(task, gain) {
                break;
            }
        }
        Ok(())
    }

    /// Rounds near what has changed, until they gain little beside a round over all nodes.
    fn follow_up(&mut self, task: &Task, surveyed: f64) -> Result<(), Halt> {
        let share = if task.nearest.is_some() { LEAST_FOLLOW_UP } else { 0.0 };
        while !self.stale.is_empty() && !self.is_out_of_rounds() {
            let round = self.advance(task, Vec::new())?;
            if is_negligible(task, &round) || round.gain() < share * surveyed {
                break;
            }
        }
        Ok(())
    }

    /// Rounds at the pairs where the paper's map would step, until there are none. They would
    /// fail the final test, and converging for that costs more than several such rounds.
    fn repair(&mut self, task: &Task) -> Result<(), Halt> {
        let w = Covariance::new(task, &self.model, &mut self.storage, task.size());
        let Scan { mut violations, shortlists } = scan(task, &self.model, &w)?;
        self.shortlists = shortlists;
        while !violations.is_empty() && !self.is_out_of_rounds() {
            self.stale = ends_of(&violations);
            let pairs: Vec<_> = violations.iter().flat_map(|step| step.change.pairs()).collect();
            if self.advance(task, violations)?.moves.is_empty() {
                break;
            }
            // New ones are likely to be near what has changed: on a shortlist there, or edges.
            let near = self.stale.iter().flat_map(|&i| {
                let linked = self.model.graph.links(i).iter().map(|link| link.node);
                linked.chain(self.shortlists[i].iter().copied()).map(move |j| (j, i))
            });
            let w = Covariance::new(task, &self.model, &mut self.storage, task.size());
            violations =
                Steps::new(task, &self.model, &w).among(pairs.into_iter().chain(near), Vec::new());
        }
        Ok(())
    }

    /// One round: the moves at the stale nodes, and those of the map's `steps` that fit beside them.
    fn advance(&mut self, task: &Task, steps: Vec<Move>) -> Result<Round, Halt> {
        let reads = self.stale.iter().map(|&node| self.model.graph.links(node).len() + 1).sum();
        let w = Covariance::new(task, &self.model, &mut self.storage, reads);
        let least = task.effort.indifference * task.edge_cost();
        let proposed = proposals(task, &self.model, &w, &self.stale, &self.shortlists, least)?;
        let mut batch = Batch::new(&self.model.graph, &w);
        batch.fill(task, &self.model, proposed, &mut self.shortfalls)?;
        batch.offer(steps);
        let round = batch.round;
        Ok(if self.make(task, &round)? { round } else { Round::default() })
    }

    /// The moves at all nodes if any of them matters, and the steps of the paper's map. Nothing that
    /// the search remembers is used, so a restart from the result passes the same test.
    fn final_test(&mut self, task: &Task, test: Test) -> Result<(Round, Round), Error> {
        let w = Covariance::new(task, &self.model, &mut self.storage, task.size());
        let Scan { violations, shortlists } = scan(task, &self.model, &w)?;
        self.shortlists = shortlists;
        if test == Test::Certificate && violations.is_empty() {
            return Ok(Default::default());
        }
        let nodes = match test {
            Test::Certificate => ends_of(&violations),
            Test::Moves => (0..task.size()).collect(),
        };
        let least = important_gain(task);
        let proposed = proposals(task, &self.model, &w, &nodes, &self.shortlists, least)?;
        let [mut batch, mut steps] = [(); 2].map(|()| Batch::new(&self.model.graph, &w));
        self.shortfalls.clear();
        batch.fill(task, &self.model, proposed, &mut self.shortfalls)?;
        // With `W` stored, rounds are cheap enough to make every important move.
        let is_worthwhile = match task.nearest {
            Some(_) => !is_negligible(task, &batch.round),
            None => batch.round.has_gain_above(least),
        };
        if violations.is_empty() && !is_worthwhile {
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
        self.stale.clear();
        let lengths = std::iter::successors(Some(moves.len()), |length| Some(length / 2));
        let halves = lengths.take_while(|&length| length > 1).map(|length| &moves[..length]);
        for tried in halves.chain(moves.chunks(1).take(MOST_SINGLES)) {
            let Some(moved) = apply(task, &self.model, tried)? else { continue };
            if self.adopt_if_lower(task, moved, LEAST_GAIN / 2.0) {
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

    fn adopt_if_lower(&mut self, task: &Task, other: Model, by: f64) -> bool {
        let is_lower = task.objective(&other) < task.objective(&self.model) - by;
        if is_lower {
            (self.model, self.storage.is_current) = (other, false);
        }
        is_lower
    }

    fn converge(&mut self, task: &Task) -> Result<bool, Halt> {
        let before = (self.model.gap, self.model.x.clone());
        let go_on = |_: &Model| Ok(ControlFlow::Continue(()));
        let is_accurate = converge(&task.likelihood(), &mut self.model, go_on)?;
        self.storage.is_current &= before.0.is_none() && before.1 == self.model.x;
        Ok(is_accurate)
    }

    fn is_out_of_rounds(&self) -> bool {
        self.objectives.len() > self.most_rounds
    }

    fn record(&mut self, task: &Task) -> Result<(), Error> {
        let (round, objective) = (self.objectives.len(), task.objective(&self.model));
        // Only rounding, or a rough model's estimate, can have put an earlier one below this.
        self.objectives.iter_mut().for_each(|earlier| *earlier = earlier.max(objective));
        self.objectives.push(objective);
        let total = (round + rounds_left(task, &self.objectives)).min(self.most_rounds.max(round));
        task.settings.monitor.iteration(round, Some(total), objective, self.model.graph.edges.len())
    }
}

/// Sorted.
fn ends_of(moves: &[Move]) -> Vec<usize> {
    let mut ends: Vec<usize> = moves.iter().flat_map(|made| made.change.ends()).collect();
    ends.sort_unstable();
    ends.dedup();
    ends
}
