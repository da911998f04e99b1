//! The default method: a local search over graphs.
//!
//! A [`descent`] starts from node-wise regressions ([`first_graph`]) and repeats a round: [`propose`] changes
//! that pass a bound, score them exactly on a small block ([`local`]), make a [`batch`] of them and
//! refit. It works in a fixed [`order`] of the variables, and ends with a [`scan`] of all pairs that certifies a fixed point of the paper's map.

mod apply;
mod batch;
mod best;
mod descent;
mod detour;
mod first_graph;
mod local;
mod order;
mod propose;
mod regression;
mod release;
mod scan;
mod shortlist;
mod steps;
mod stopping;
mod task;
#[cfg(test)]
mod tests;
mod tuning;
mod view;

use std::ops::ControlFlow;

use self::descent::{Descent, Test};
use self::order::Ordered;
use self::task::Task;
use self::tuning::{FEW_SAMPLES, MOST_STORED, MOST_STORED_IF_FEW, NEAREST};
use crate::gaussian::{Halt, Solution};
use crate::moments::{CorrelationMatrix, Nearest};
use crate::solvers::Given;
use crate::solvers::price::Penalty;
use crate::{Error, SparseSymmetric};

/// The search on one correlation matrix, for any number of penalties.
pub(crate) struct Search<'a> {
    given: Given<'a>,
    ordered: Ordered,
    nearest: Option<Nearest>,
}

impl<'a> Search<'a> {
    /// Stores `W` and tries every pair in every round if there are few variables. Shortlists are
    /// faster beyond that, and sooner with few samples, where they also keep out chance regressors.
    pub fn new(given: &Given<'a>) -> Result<Self, Error> {
        let has_few_samples = given.n_samples.is_some_and(|n| n < FEW_SAMPLES);
        let most_stored = if has_few_samples { MOST_STORED_IF_FEW } else { MOST_STORED };
        let ordered = Ordered::new(given);
        let is_streamed = matches!(given.correlations, CorrelationMatrix::Streamed { .. });
        let nearest = (is_streamed || given.correlations.size() > most_stored)
            .then(|| Nearest::new(&ordered.correlations, NEAREST, true, &given.settings.monitor));
        Ok(Self { given: *given, nearest: nearest.transpose()?, ordered })
    }

    pub fn minimize(&self, lam: f64, init: Option<&SparseSymmetric>) -> Result<Solution, Halt> {
        let task = &self.task(lam);
        let descent = match init {
            // A warm start may be the answer already, so it goes straight to the final test.
            Some(init) => first_graph::from_matrix(task, &self.ordered.arrange(init))
                .map(|model| Descent::new(task, model)),
            None => from_scratch(task),
        };
        let found = descent.and_then(|mut descent| descent.settle(task, Test::Moves));
        found
            .map(|found| self.ordered.restore(found))
            .map_err(|halt| self.ordered.restore_halt(halt))
    }

    /// Fits each penalty from the fit before, for as long as `visit` asks for more. The steps
    /// there can lead to a poorer minimum than a single fit finds, so at `anchor` that is tried too.
    pub fn follow(
        &self,
        lams: &[f64],
        anchor: Option<f64>,
        init: &SparseSymmetric,
        mut visit: impl FnMut(f64, Solution) -> Result<ControlFlow<()>, Error>,
    ) -> Result<(), Halt> {
        let visit = |lam, found| visit(lam, self.ordered.restore(found));
        self.follow_in_order(lams, anchor, &self.ordered.arrange(init), visit)
            .map_err(|halt| self.ordered.restore_halt(halt))
    }

    fn follow_in_order(
        &self,
        lams: &[f64],
        anchor: Option<f64>,
        init: &SparseSymmetric,
        mut visit: impl FnMut(f64, Solution) -> Result<ControlFlow<()>, Error>,
    ) -> Result<(), Halt> {
        let mut previous: Option<Descent> = None;
        for &lam in lams {
            let task = &self.task(lam);
            let mut descent = match previous {
                Some(descent) if lam > 0.0 => descent.resume(task),
                Some(descent) => {
                    Descent::new(task, first_graph::from_matrix(task, &descent.model.precision())?)
                }
                None => Descent::new(task, first_graph::from_matrix(task, init)?),
            };
            descent.explore(task)?;
            if anchor == Some(lam) {
                let single = from_scratch(task)
                    .and_then(|mut single| single.settle(task, Test::Moves).map(|_| single));
                match single {
                    Ok(single) => _ = descent.adopt(task, single.model)?,
                    // A collinear set that only the other route reaches is no reason for a ridge.
                    Err(Halt::Collinear(_)) => {}
                    Err(failure) => return Err(failure),
                }
            }
            if visit(lam, descent.settle(task, Test::Certificate)?)?.is_break() {
                break;
            }
            previous = Some(descent);
        }
        Ok(())
    }

    /// The penalty above which no edge is added to the empty graph.
    pub fn largest_useful_lam(&self) -> f64 {
        let Task { penalty: unit, correlations, .. } = self.task(1.0);
        let worth = |i: usize, j: usize| {
            let (s, cost) = (correlations.entry(i, j), unit.edge(i, j));
            (s * s > 0.0 && cost > 0.0).then_some((s * s, cost))
        };
        let mut largest: f64 = 0.0;
        for j in 0..self.given.correlations.size() {
            // The logarithm is taken only for a pair that may be the best.
            let consider = |i: usize| {
                if let Some((square, cost)) = worth(i, j)
                    && square > largest * cost * (1.0 - square)
                {
                    largest = largest
                        .max(-(1.0 - square).max(crate::gaussian::COLLINEAR_VARIANCE).ln() / cost);
                }
            };
            match &self.nearest {
                Some(nearest) => nearest.partners(j).chain(unit.discounted(j)).for_each(consider),
                None => (0..j).for_each(consider),
            }
        }
        largest
    }

    fn task(&self, lam: f64) -> Task<'_> {
        let Ordered { correlations, weights, originals, .. } = &self.ordered;
        let given = Given { correlations, weights: weights.as_ref(), ..self.given };
        Task::new(&given, Penalty { originals, ..given.penalty(lam) }, self.nearest.as_ref())
    }
}

fn from_scratch(task: &Task) -> Result<Descent, Halt> {
    let model = first_graph::from_regressions(task)?;
    let task = &task.for_exploring(&model);
    let mut descent = Descent::new(task, model);
    descent.explore(task)?;
    detour::improve(task, &mut descent)?;
    Ok(descent)
}
