//! What stays fixed during one minimisation.

use super::nearest::Nearest;
use super::tuning::{
    EASY, EASY_PRECISION, EXACT, Effort, LARGE, MOST_SMALL, MOST_TINY, SMALL, TINY,
};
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
    pub nearest: Option<&'a Nearest<'a>>,
    pub effort: Effort,
}

impl<'a> Task<'a> {
    pub fn new(given: &Given<'a>, penalty: Penalty<'a>, nearest: Option<&'a Nearest<'a>>) -> Self {
        let effort = match given.correlations.size() {
            size if size <= MOST_TINY => TINY,
            size if size <= EXACT.block => EXACT,
            size if size <= MOST_SMALL => SMALL,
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
        let is_easy =
            self.effort == SMALL && first.x[..self.size()].iter().all(|&x| x < EASY_PRECISION);
        Self { effort: if is_easy { EASY } else { self.effort }, ..*self }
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
