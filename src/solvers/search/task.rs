//! What stays fixed during one minimisation.

use super::nearest::Nearest;
use crate::Settings;
use crate::gaussian::likelihood::{Likelihood, Model};
use crate::moments::CorrelationMatrix;
use crate::solvers::Given;
use crate::solvers::price::Penalty;

/// One minimisation, on the correlation scale.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub correlations: &'a CorrelationMatrix,
    pub penalty: Penalty<'a>,
    pub n_samples: Option<usize>,
    pub settings: &'a Settings,
    /// Present when `W` is not stored.
    pub nearest: Option<&'a Nearest>,
    pub effort: Effort,
}

/// How hard the search tries. Small givens can afford more.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The most nodes whose entries follow a move. A graph no larger is refitted exactly.
    pub block: usize,
    /// The most additions, and the most swaps, that a node proposes.
    pub proposals: usize,
    /// A change that cannot gain this share of an edge's cost is not worth a round.
    pub indifference: f64,
    /// Detours are taken from graphs with fewer edges than this.
    pub detour_edges: usize,
    /// How many random graphs are tried as starts.
    pub restarts: usize,
}

impl<'a> Task<'a> {
    pub fn new(given: &Given<'a>, penalty: Penalty<'a>, nearest: Option<&'a Nearest>) -> Self {
        let small =
            Effort { block: 14, proposals: 2, indifference: 0.0, detour_edges: 200, restarts: 0 };
        let effort = match given.correlations.size() {
            ..=8 => Effort { proposals: 4, restarts: 8, ..small },
            9..=16 => Effort { block: 16, proposals: 4, restarts: 1, ..small },
            17..=64 => small,
            _ => Effort { block: 12, indifference: 0.15, detour_edges: 0, ..small },
        };
        Self {
            correlations: given.correlations,
            penalty,
            n_samples: given.n_samples,
            settings: given.settings,
            nearest,
            effort,
        }
    }

    pub fn likelihood(&self) -> Likelihood<'a> {
        let Self { correlations, n_samples, settings, .. } = *self;
        Likelihood { correlations, n_samples, tol: settings.tol, monitor: &settings.monitor }
    }

    pub fn objective(&self, model: &Model) -> f64 {
        model.loss + self.penalty.total_of(self.size(), model.graph.edges.iter().copied())
    }

    pub fn size(&self) -> usize {
        self.correlations.size()
    }

    /// The cost of an edge without a weight: the scale of every decision.
    pub fn edge_cost(&self) -> f64 {
        self.penalty.weighted(1.0)
    }
}
