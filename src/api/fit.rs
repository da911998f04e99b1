//! The result of a solve.

use crate::{Finding, Model, Notice, SolvedFor, SparseSymmetric};

/// How a solve ended. The estimate is finite and positive definite in every case.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The stopping rule was met.
    Converged,
    /// The iterations ran out.
    MaxIter,
    /// Rounding errors stopped progress before the stopping rule was met.
    Stalled,
}

impl Status {
    /// `"converged"`, `"max_iter"` or `"stalled"`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::MaxIter => "max_iter",
            Self::Stalled => "stalled",
        }
    }
}

/// A pair of variables that depend on each other directly.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Edge {
    /// The lower of the two rows of the precision matrix.
    pub source: usize,
    /// The higher of the two.
    pub target: usize,
    /// Their correlation given all other variables.
    pub partial_correlation: f64,
    /// Their entry in the precision matrix.
    pub precision: f64,
}

/// An estimate, and how it was reached.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The precision matrix, in the units of the input. With factors it is the one given them.
    pub precision: SparseSymmetric,
    /// The input column behind each row of `precision`: all of them, unless constant ones were dropped.
    pub columns: Vec<usize>,
    /// The mean of each variable, if the input was samples.
    pub location: Option<Vec<f64>>,
    /// The number of samples that the extended BIC uses, rounded, where it is known.
    pub n_samples: Option<usize>,
    /// The same, not rounded.
    pub n_effective: Option<f64>,
    /// The penalty.
    pub lam: f64,
    /// The ridge.
    pub ridge: f64,
    /// The objective, for the covariance matrix in the units of the input and after the ridge.
    pub objective: f64,
    /// The objective at the start and after each iteration. It never rises.
    pub objectives: Vec<f64>,
    /// The extended BIC, `n (-log det X + tr(S X)) + edges (log n + 4 gamma log p)`, if n is known.
    /// With factors, `X` is that of the observed variables, and each free loading adds `log n`.
    pub ebic: Option<f64>,
    /// The number of iterations.
    pub n_iter: usize,
    /// How the solve ended.
    pub status: Status,
    /// What the user should be told.
    pub notices: Vec<Notice>,
    /// The assumptions that the data breaks.
    pub findings: Vec<Finding>,
    /// How many edges chance alone would give at this penalty, if n is known and the model holds.
    pub expected_false_edges: Option<f64>,
    /// What was modelled beside the graph.
    pub model: Model,
    /// What the solver was given. A plain fit, which is solved for the input's own covariance
    /// matrix at the settings' prices, holds no copy of them.
    pub solved_for: Option<SolvedFor>,
}

impl Fit {
    /// Whether the stopping rule was met.
    pub fn converged(&self) -> bool {
        self.status == Status::Converged
    }

    /// The edges, strongest first.
    pub fn edges(&self) -> Vec<Edge> {
        let diagonal = &self.precision.diagonal;
        let edge = |&(source, target, precision): &(usize, usize, f64)| Edge {
            source,
            target,
            partial_correlation: -precision / diagonal[source].sqrt() / diagonal[target].sqrt(),
            precision,
        };
        let mut edges: Vec<Edge> = self.precision.upper.iter().map(edge).collect();
        edges.sort_by(|a, b| b.partial_correlation.abs().total_cmp(&a.partial_correlation.abs()));
        edges
    }
}
