//! The likelihood on a fixed graph: a [`first_matrix`] there, and [`refit`] to the maximum.

mod block;
mod components;
mod conditionals;
mod first_matrix;
mod graph;
mod newton;
mod precondition;
mod refit;
mod tuning;

pub(crate) use block::{Block, Entry};
pub(crate) use components::Components;
pub(crate) use first_matrix::{first_matrix, unpenalised};
pub(crate) use graph::{Graph, Model, Point, require_graph_memory};
pub(crate) use refit::{Accuracy, blame_collinearity, refit, refit_by_steps};

use crate::Monitor;
use crate::moments::CorrelationMatrix;

/// `-log det X + tr(S X)` on the correlation scale, and how closely to minimise it.
#[derive(Clone, Copy)]
pub(crate) struct Likelihood<'a> {
    pub correlations: &'a CorrelationMatrix,
    pub n_samples: Option<usize>,
    /// The largest `|W - S|` on the graph that counts as converged.
    pub tol: f64,
    pub monitor: &'a Monitor,
}

impl Likelihood<'_> {
    pub fn size(&self) -> usize {
        self.correlations.size()
    }
}
