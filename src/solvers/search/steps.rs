//! The steps of the paper's map that add or remove an edge for a gain. A fixed point has none.

use super::local::{LEAST_GAIN, Move, most_gain};
use super::propose::Change;
use super::task::Task;
use super::view::Covariance;
use crate::gaussian::best_step;
use crate::gaussian::likelihood::Model;

pub(super) struct Steps<'a> {
    pub task: &'a Task<'a>,
    pub model: &'a Model,
    pub w: &'a Covariance<'a>,
    /// The diagonal of `W`.
    variances: Vec<f64>,
    least_variance: f64,
    /// The map leaves a zero at the plain price alone if `|s_ij - w_ij|` is below this.
    pub safe_gap: f64,
}

impl<'a> Steps<'a> {
    pub fn new(task: &'a Task, model: &'a Model, w: &'a Covariance) -> Self {
        let variances: Vec<f64> = model.inverse.values().take(task.size()).collect();
        let least_variance = variances.iter().copied().fold(1.0, f64::min);
        Self { task, model, w, variances, least_variance, safe_gap: safe_gap(task.edge_cost()) }
    }

    /// The `|w_ij|` below which no step [is possible](Self::is_possible), if `|s_ij|` is within `ceiling`.
    pub fn margin(&self, ceiling: f64) -> f64 {
        let cost = self.task.edge_cost();
        let room = cost * ((1.0 + cost) * self.least_variance.powi(2) - ceiling * ceiling);
        (self.safe_gap - ceiling).max((room.max(0.0).sqrt() - ceiling) / (1.0 + cost))
    }

    /// Whether a zero at the plain price may step. No step gains more than the squared gap over
    /// the minor.
    pub fn is_possible(&self, i: usize, j: usize, gap: f64, w: f64) -> bool {
        let minor = self.variances[i] * self.variances[j] - w * w;
        gap > self.safe_gap && gap * gap > self.task.edge_cost() * minor
    }

    /// Those at these pairs, after the ones already `found`, each once.
    pub fn among(
        &self,
        pairs: impl Iterator<Item = (usize, usize)>,
        mut found: Vec<Move>,
    ) -> Vec<Move> {
        let step = |(i, j)| self.at(i, j, self.task.correlations.entry(i, j), self.w.entry(i, j));
        found.extend(pairs.filter_map(step));
        found.sort_by_key(|step| step.change);
        found.dedup_by_key(|step| step.change);
        found
    }

    pub fn at(&self, i: usize, j: usize, s: f64, w: f64) -> Option<Move> {
        let value = self.model.graph.find(i, j);
        let x = value.map_or(0.0, |value| self.model.x[value]);
        let (next, gain) =
            best_step(x, s, self.variances[i], self.variances[j], w, self.task.penalty.edge(i, j));
        let change = match value {
            None => Change::at(i, Some(j), None),
            Some(_) if next == 0.0 => Change::at(i, None, Some(j)),
            Some(_) => return None,
        };
        (gain > LEAST_GAIN).then(|| Move {
            change,
            gain,
            length: 1.0,
            nodes: vec![i, j],
            shifts: Vec::new(),
            added: next,
        })
    }
}

/// The Newton decrement of a step is at most `sqrt 2` times its gap.
fn safe_gap(cost: f64) -> f64 {
    let mut decrement = 0.0;
    for bit in 1..30 {
        let larger = decrement + 0.5f64.powi(bit);
        if most_gain(larger) <= cost + LEAST_GAIN / 2.0 {
            decrement = larger;
        }
    }
    decrement / std::f64::consts::SQRT_2
}
