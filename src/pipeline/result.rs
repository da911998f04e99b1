//! From the solver's solutions back to fits in the units, and the columns, of the input.

use std::sync::Arc;

use ndarray::Array2;

use super::run::Settled;
use crate::gaussian::Solution;
use crate::latent::factors::observed_loss;
use crate::problem::chance::expected_edges;
use crate::problem::{Goal, Problem, Solved};
use crate::solvers::price::Penalty;
use crate::transform::Step;
use crate::{Fit, Model, Notice, SolvedFor, SparseSymmetric, Status};

pub(super) fn scale_back(settled: &Settled, goal: Goal, solved: &Solved) -> Vec<Fit> {
    let (Settled { problem, model, transforms, .. }, ridge) = (settled, solved.ridged.ridge);
    let (moments, loadings) = (&problem.moments, &model.loadings);
    let (places, offset, n) =
        (Places::new(problem), problem.units_offset(ridge), moments.n_samples);
    let solved_for = (!settled.is_plain).then(|| places.solved_for(problem, solved));
    let lags = transforms.iter().find(|own| matches!(own.step, Step::Autoregression(_)));
    let lags = |j: usize| lags.map_or(&[][..], |own| own.coefficients(moments.origin.columns[j]));
    let model = Model {
        loadings: places.rows(loadings.ncols(), |j, k| loadings[(j, k)]),
        ar_coefficients: places.rows(lags(0).len(), |j, k| lags(j)[k]),
        ..model.clone()
    };
    let fit = |&(lam, ref solution): &(f64, Solution)| {
        let objectives: Vec<f64> = solution.objectives.iter().map(|l| l + offset).collect();
        let (n_iter, last) = (solution.n_iter, objectives.len() - 1);
        let mut notices = [&moments.notices[..], &solved.ridged.notices].concat();
        if solution.status != Status::Converged {
            let last_change = objectives[last.saturating_sub(1)] - objectives[last];
            notices.push(Notice::NotConverged {
                n_iter,
                last_change,
                residual: solution.residual,
                stalled: solution.status == Status::Stalled,
            });
        }
        // The extended BIC charges a noisy pair more, as the search did, and ignores the user's weights.
        let ratio = |&(i, j, _): &(usize, usize, f64)| {
            moments.noise.as_ref().map_or(1.0, |noise| noise.ratio(i, j))
        };
        let n_edges: f64 = solution.precision.upper.iter().map(ratio).sum();
        let x = solution.precision.scaled(|i| problem.deviation(i, ridge).recip());
        let ebic = settled.n_observed.map(|n| {
            let price = n.ln() + 4.0 * problem.settings.gamma * (problem.size() as f64).ln();
            n * (solution.loss + offset + observed_loss(moments, &x, loadings, n)) + price * n_edges
        });
        Fit {
            precision: places.precision(x, ridge),
            columns: places.columns.iter().map(|place| place.0).collect(),
            location: moments.location.as_ref().map(|means| places.location(means)),
            n_samples: n.map(|n| n.round() as usize),
            n_effective: n,
            lam,
            ridge,
            objective: objectives[last],
            objectives,
            ebic,
            n_iter,
            status: solution.status,
            notices,
            findings: settled.findings.all.clone(),
            expected_false_edges: n
                .filter(|_| goal.is_l0())
                .map(|n| expected_edges(problem, lam, n)),
            model: model.clone(),
            solved_for: solved_for.clone(),
        }
    };
    solved.solutions.iter().map(fit).collect()
}

/// What stands in a row of the result.
#[derive(Clone, Copy)]
enum Place {
    Variable(usize),
    /// An isolated column, with its value.
    Constant(f64),
}

#[derive(Clone)]
pub(super) struct Places {
    /// Each with its input column, in the order of those.
    columns: Vec<(usize, Place)>,
    /// The variance that an isolated column is given: the least of the others, so that it follows
    /// the data's units and the matrices stay invertible.
    variance: f64,
}

impl Places {
    pub fn new(problem: &Problem) -> Self {
        let origin = &problem.moments.origin;
        let variables =
            origin.columns.iter().enumerate().map(|(j, &column)| (column, Place::Variable(j)));
        let constants =
            origin.isolated.iter().map(|&(column, value)| (column, Place::Constant(value)));
        let mut columns: Vec<_> = variables.chain(constants).collect();
        columns.sort_by_key(|place| place.0);
        Self {
            columns,
            variance: problem.moments.scale.iter().copied().fold(f64::MAX, f64::min).powi(2),
        }
    }

    fn variable(&self, row: usize) -> Option<usize> {
        if let Place::Variable(j) = self.columns[row].1 { Some(j) } else { None }
    }

    pub fn rows_of_variables(&self) -> Vec<usize> {
        let mut rows: Vec<usize> =
            (0..self.columns.len()).filter(|&row| self.variable(row).is_some()).collect();
        rows.sort_by_key(|&row| self.variable(row));
        rows
    }

    pub fn precision(&self, x: SparseSymmetric, ridge: f64) -> SparseSymmetric {
        let (all, rows) = (0..self.columns.len(), self.rows_of_variables());
        let isolated = (self.variance * (1.0 + ridge)).recip();
        let diagonal =
            all.map(|row| self.variable(row).map_or(isolated, |j| x.diagonal[j])).collect();
        SparseSymmetric::new(
            diagonal,
            x.upper.into_iter().map(|(i, j, value)| (rows[i], rows[j], value)).collect(),
        )
    }

    fn location(&self, means: &[f64]) -> Vec<f64> {
        let mean = |place: &(usize, Place)| match place.1 {
            Place::Variable(j) => means[j],
            Place::Constant(value) => value,
        };
        self.columns.iter().map(mean).collect()
    }

    /// With zeros for the isolated columns.
    fn rows(&self, width: usize, entry: impl Fn(usize, usize) -> f64) -> Array2<f64> {
        let shape = (self.columns.len(), width);
        Array2::from_shape_fn(shape, |(row, k)| self.variable(row).map_or(0.0, |j| entry(j, k)))
    }

    pub fn solved_for(&self, problem: &Problem, solved: &Solved) -> SolvedFor {
        let (places, correlations, scale) =
            (self.clone(), solved.ridged.unridged.clone(), problem.moments.scale.clone());
        let covariance = move |a: usize, b: usize| match places.variable(a).zip(places.variable(b))
        {
            Some((i, j)) => correlations.entry(j, i) * scale[i] * scale[j],
            None => places.variance * f64::from(a == b),
        };
        let (places, weights, noise) =
            (self.clone(), problem.weights.clone(), problem.moments.noise.clone());
        let weight = move |a: usize, b: usize| {
            // An edge costs twice the penalty.
            let unit = Penalty {
                originals: &[],
                lam: 0.5,
                weights: weights.as_deref(),
                noise: noise.as_ref(),
            };
            places
                .variable(a)
                .zip(places.variable(b))
                .filter(|_| a != b)
                .map_or(1.0, |(i, j)| unit.edge(i, j))
        };
        SolvedFor {
            size: self.columns.len(),
            covariance: Arc::new(covariance),
            weight: Arc::new(weight),
        }
    }
}
