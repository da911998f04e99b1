//! The likelihood on a fixed graph: a [`first_matrix`] there, and a [`refit`] to the maximum.

mod accuracy;
mod block;
mod components;
mod conditionals;
mod deflation;
mod dual;
mod first_matrix;
mod graph;
mod loadings;
mod newton;
mod precondition;
mod primal;
mod refit;
mod tuning;

pub(crate) use accuracy::Rough;
pub(crate) use block::{Block, Entry};
pub(crate) use components::Components;
pub(crate) use first_matrix::{first_matrix, unpenalised};
pub(crate) use graph::{Graph, Model, Point, require_graph_memory};
pub(crate) use primal::blame_collinearity;
pub(crate) use refit::{converge, refit_nearby, refit_roughly};

use crate::Monitor;
use crate::moments::CorrelationMatrix;

/// `-log det X + tr(S X)` on the correlation scale, and how closely to minimise it.
#[derive(Clone, Copy)]
pub(crate) struct Likelihood<'a> {
    pub correlations: &'a CorrelationMatrix,
    /// The largest `|W - S|` on the graph that counts as converged.
    pub tol: f64,
    pub monitor: &'a Monitor,
}

impl Likelihood<'_> {
    pub fn size(&self) -> usize {
        self.correlations.size()
    }
}
