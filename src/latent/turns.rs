//! The loop around the solver. Student weights, factors and the missing whole of a composition each
//! depend on the graph, and the graph on them, so they take turns: first with a tree in the graph's
//! place, which costs little, and then with the solver.

use super::factors::{Factors, Keep};
use super::tails::{Reweighing, RowWeights};
use super::wholes::without_constraints;
use crate::gaussian::{Joint, forest, trace};
use crate::moments::Moments;
use crate::problem::{Goal, Problem, solve};
use crate::{Error, SparseSymmetric};

/// Turns with the tree, and before it with no edges. A factor's strength has about settled by then.
const TREE_ROUNDS: usize = 2;
const DIAGONAL_ROUNDS: usize = 2;
/// The most turns with the solver is this over p, within these limits. The fewer the variables, the
/// more the graph can stand in for a factor, and the slower the two settle.
const SOLVER_ROUNDS: usize = 2000;
const FEWEST_ROUNDS: usize = 2;
const MOST_ROUNDS: usize = 40;
/// The weights settle in fewer, and each renewal forms the moments again.
const MOST_REWEIGHINGS: usize = 4;
/// They have settled when the graph stays, and no diagonal entry moves by more than this share.
const SETTLED: f64 = 2e-3;
/// A weaker factor may be no more than what a tree leaves of a sparse graph, so solves decide on it.
const SURE_STRENGTH: f64 = 8.0;

/// What stays the same from turn to turn.
pub(crate) struct Turns<'a> {
    pub problem: &'a Problem<'a>,
    pub rows: Option<&'a Reweighing>,
    pub offsets: &'a [Vec<f64>],
    pub goal: Goal<'a>,
}

#[derive(Clone)]
pub(crate) struct State {
    /// The moments after the rows' weights; also without the wholes' constraints; and without the factors too.
    observed: Moments,
    pub whole: Moments,
    pub rest: Moments,
    pub weights: Option<RowWeights>,
    pub factors: Factors,
    keep: Keep,
    /// The precision matrix, in the units of the input.
    pub x: SparseSymmetric,
    /// The loss at `x` with the best factors, and their charge.
    loss: f64,
}

impl State {
    /// Of the variance, that the factors carry.
    pub fn share(&self) -> f64 {
        let p = self.x.size();
        self.factors.loadings(&vec![1.0; p]).iter().map(|b| b * b).sum::<f64>() / p as f64
    }
}

impl Turns<'_> {
    /// Takes the turns with the tree. `None` if there is nothing to model.
    pub fn start(&self, keep: Keep) -> Result<Option<State>, Error> {
        let is_idle = |count: usize| count == 0 && self.rows.is_none() && self.offsets.is_empty();
        if is_idle(usize::from(keep != Keep::Exactly(0))) {
            return Ok(None);
        }
        let mut state = self.with_tree(self.blank(keep)?, false)?;
        for _ in 0..TREE_ROUNDS {
            if is_idle(state.factors.count) {
                return Ok(None);
            }
            state = self.with_tree(state, true)?;
        }
        if state.factors.count > 0 || !self.offsets.is_empty() {
            state = self.or_from_diagonal(state)?;
        }
        Ok((!is_idle(state.factors.count)).then_some(state))
    }

    /// Takes the turns with the solver.
    pub fn finish(&self, mut state: State) -> Result<State, Error> {
        let sure = state.factors.strengths().iter().take_while(|&&d| d >= SURE_STRENGTH).count();
        let rounds = (SOLVER_ROUNDS / self.problem.size()).clamp(FEWEST_ROUNDS, MOST_ROUNDS);
        let mut start = self.problem.start.clone();
        if matches!(state.keep, Keep::Worthwhile(_)) && sure < state.factors.count {
            state = self.project(self.best_count(&state, sure, rounds)?)?;
            if self.rows.is_none() {
                return Ok(state);
            }
            start = Some(state.x.clone());
        }
        self.settle(state, start, rounds, MOST_REWEIGHINGS)
    }

    pub(super) fn blank(&self, keep: Keep) -> Result<State, Error> {
        let (p, moments) = (self.problem.size(), &self.problem.moments);
        let most = moments.n_samples.map_or(p, |n| p.min(n as usize - 1)) - 1;
        match keep {
            Keep::Exactly(count) if count > most => Err(Error::setting(
                "n_factors",
                count,
                format!("at most {most}: fewer than the variables and the rows"),
            )),
            Keep::Candidates if moments.n_samples.is_none() => Err(Error::setting(
                "n_samples",
                "not given",
                "given to choose the number of factors",
            )),
            _ => Ok(State {
                observed: moments.clone(),
                whole: moments.clone(),
                rest: moments.clone(),
                weights: self.rows.map(|rows| rows.first.clone()),
                factors: Factors::none(p),
                keep,
                x: SparseSymmetric::identity(p),
                loss: 0.0,
            }),
        }
    }

    fn with_tree(&self, mut state: State, reweighs: bool) -> Result<State, Error> {
        state.x = forest::precision(&state.rest, &self.problem.settings.monitor)?;
        self.project(if reweighs { self.reweigh(state)? } else { state })
    }

    /// A tree can take a variable that follows a factor closely for a hub, and never give it up. So
    /// the turns are also taken from no edges at all, and the better end is kept.
    fn or_from_diagonal(&self, state: State) -> Result<State, Error> {
        let (p, keep) = (self.problem.size(), Keep::Exactly(state.factors.count));
        let mut other = State {
            factors: Factors::none(p),
            keep,
            rest: state.observed.clone(),
            ..state.clone()
        };
        for _ in 0..DIAGONAL_ROUNDS {
            other.x = SparseSymmetric::identity(p).scaled(|j| other.rest.scale[j].recip());
            other = self.project(other)?;
        }
        for _ in 0..TREE_ROUNDS {
            other = self.with_tree(other, false)?;
        }
        Ok(if other.loss < state.loss { State { keep: state.keep, ..other } } else { state })
    }

    /// Solves and updates in turn, with new weights in the first few rounds.
    fn settle(
        &self,
        mut state: State,
        mut start: Option<SparseSymmetric>,
        rounds: usize,
        reweighings: usize,
    ) -> Result<State, Error> {
        for round in 0..rounds {
            let problem = self.problem.with(&state.rest, start);
            let before =
                std::mem::replace(&mut state.x, solve(&problem, self.goal)?.precision(&problem));
            start = Some(state.x.clone());
            state = self.project(if round < reweighings { self.reweigh(state)? } else { state })?;
            let mut moves =
                before.diagonal.iter().zip(&state.x.diagonal).map(|(old, new)| old / new - 1.0);
            if moves.all(|share| share.abs() < SETTLED) && before.pairs() == state.x.pairs() {
                break;
            }
        }
        Ok(state)
    }

    /// The objective with so many factors and the rows' weights as they are, and the state that has it.
    pub(super) fn trial(
        &self,
        state: &State,
        count: usize,
        rounds: usize,
    ) -> Result<(f64, State), Error> {
        let trial = self.with_tree(
            self.project(State { keep: Keep::Exactly(count), ..state.clone() })?,
            false,
        )?;
        let trial = self.settle(
            trial,
            self.problem.start.clone(),
            if count == 0 && self.offsets.is_empty() { 1 } else { rounds },
            0,
        )?;
        // One price for all, since the number of factors changes n.
        let penalty = self.problem.penalty(self.problem.lam().unwrap_or(0.0)).total(&trial.x);
        Ok((trial.loss + penalty, State { keep: Keep::Worthwhile(count), ..trial }))
    }

    /// The best number of factors from `sure` up, by bisection.
    fn best_count(&self, state: &State, sure: usize, rounds: usize) -> Result<State, Error> {
        let with = |count| {
            self.trial(state, count, rounds).map(|(objective, state)| (objective, count, state))
        };
        let (mut better, mut worse) = (with(sure)?, with(state.factors.count)?);
        loop {
            if worse.0 < better.0 {
                std::mem::swap(&mut better, &mut worse);
            }
            if better.1.abs_diff(worse.1) <= 1 {
                return Ok(better.2);
            }
            worse = with(better.1.midpoint(worse.1))?;
        }
    }

    /// New weights from the rows' distances, and new moments from those.
    fn reweigh(&self, state: State) -> Result<State, Error> {
        let (Some(rows), Some(mean)) = (self.rows, &state.observed.location) else {
            return Ok(state);
        };
        let joint =
            Joint::new(&state.x, state.factors.loadings(&state.whole.scale).view(), self.offsets);
        let weights = rows.first.next(&rows.table, &joint, mean)?;
        let observed =
            self.problem.with(&rows.moments(&weights, self.problem.settings)?, None).moments;
        Ok(State { observed, weights: Some(weights), ..state })
    }

    /// Takes the constraints and the factors out that suit the present graph.
    fn project(&self, state: State) -> Result<State, Error> {
        let (whole, offset_loss) = without_constraints(&state.observed, &state.x, self.offsets)?;
        let (x, mut factors) = (state.x.scaled(|j| whole.scale[j]), state.factors);
        factors.update(&whole, &x, state.keep, &self.problem.settings.monitor)?;
        let keep = if matches!(state.keep, Keep::Exactly(_)) {
            state.keep
        } else {
            Keep::Worthwhile(factors.count)
        };
        let worth = factors.worth(x.size(), whole.n_samples.unwrap_or(f64::MAX));
        let loss = trace(&x, |i, j| whole.correlations.entry(i, j)) - state.x.log_det()? - worth
            + offset_loss;
        Ok(State { rest: factors.removed_from(&whole)?, whole, factors, keep, loss, ..state })
    }
}
