//! What stays fixed during one minimisation.

use super::tuning::{
    EASY, EASY_PRECISION, EXACT, Effort, LARGE, MEDIUM, MILD, MILD_PRECISION, MOST_ALL_ROWS,
    MOST_SMALL, MOST_TINY, SMALL, TINY,
};
use crate::Settings;
use crate::gaussian::likelihood::{Likelihood, Model};
use crate::linalg::largest;
use crate::moments::{CorrelationMatrix, Nearest};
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

impl<'a> Task<'a> {
    pub fn new(given: &Given<'a>, penalty: Penalty<'a>, nearest: Option<&'a Nearest>) -> Self {
        let effort = match given.correlations.size() {
            size if size <= MOST_TINY => TINY,
            size if size <= EXACT.block => EXACT,
            size if size <= MOST_SMALL => SMALL,
            size if size <= MOST_ALL_ROWS => MEDIUM,
            _ => LARGE,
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

    /// Where no variable is nearly collinear, small blocks see most of each gain. The final test
    /// still takes the full effort.
    pub fn for_exploring(&self, first: &Model) -> Self {
        let effort = match largest(&first.x[..self.size()]) {
            _ if self.effort != SMALL => self.effort,
            ..MILD_PRECISION => MILD,
            ..EASY_PRECISION => EASY,
            _ => SMALL,
        };
        Self { effort, ..*self }
    }

    pub fn likelihood(&self) -> Likelihood<'a> {
        let Self { correlations, settings, .. } = *self;
        Likelihood { correlations, tol: settings.tol, monitor: &settings.monitor }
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
