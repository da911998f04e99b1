//! The few partners that a node's regression may choose from, beside those near it in the graph.

use super::best::Best;
use super::task::Task;
use super::tuning::{LEAST_LISTED, SHORTLIST};
use super::view::{Covariance, Rows};
use crate::gaussian::likelihood::Model;
use crate::linalg::sieve;

/// The partners with the largest `|s - w| / (1 - w^2)`. Its square estimates the gain of an edge,
/// with each end standing in for its neighbours.
pub(super) struct Shortlist {
    node: usize,
    best: Best<usize>,
    /// What a pair must beat to join.
    pub floor: f64,
}

impl Shortlist {
    pub fn new(task: &Task, model: &Model, node: usize) -> Self {
        let least_share = LEAST_LISTED * -(-task.edge_cost()).exp_m1();
        let floor = (least_share / model.x[node]).sqrt();
        Self { node, best: Best::new(SHORTLIST), floor }
    }

    /// From the node's whole columns of `S` and `W`.
    pub fn of_columns(
        task: &Task,
        model: &Model,
        w: &Covariance,
        node: usize,
        [s_rows, w_rows]: &mut [Rows; 2],
    ) -> Vec<usize> {
        let (s, w) = (s_rows.correlations(task.correlations, node), w_rows.covariances(w, node));
        let mut list = Self::new(task, model, node);
        let excess = |[s, w]: [f64; 2], floor: f64| (s - w).abs() - floor * (1.0 - w * w);
        sieve([s, w], list.floor, excess, |j| {
            list.offer(task, j, s[j], w[j]);
            list.floor
        });
        list.finish(task)
    }

    pub fn offer(&mut self, task: &Task, other: usize, s: f64, w: f64) {
        let (score, penalty) = ((s - w).abs() / (1.0 - w * w), &task.penalty);
        if score > self.floor
            && other != self.node
            && !self.best.iter().any(|held| held == other)
            && (penalty.exceptions(self.node).is_empty()
                || penalty.edge(self.node, other).is_finite())
        {
            self.best.offer(score, other);
            self.floor = self.floor.max(self.best.floor());
        }
    }

    /// Cheap edges are always worth a look.
    pub fn finish(self, task: &Task) -> Vec<usize> {
        self.best.iter().chain(task.penalty.discounted(self.node)).collect()
    }
}
