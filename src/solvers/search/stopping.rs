//! What is worth another round, and how many more there will be.

use super::batch::Round;
use super::local::LEAST_GAIN;
use super::task::Task;
use super::tuning::{
    ALWAYS_IMPORTANT, GAIN_RATIO, IMPORTANCE, NEGLIGIBLE_NODES, PROMISING, ROUGH_GAIN,
};
use crate::gaussian::likelihood::Accuracy;

/// A move that gains less than this never keeps the search going.
pub(super) fn important_gain(task: &Task) -> f64 {
    IMPORTANCE * task.effort.indifference * task.edge_cost()
}

/// Whether a round over all nodes gained enough that the next will not be negligible.
pub(super) fn is_promising(task: &Task, gain: f64) -> bool {
    gain > PROMISING * negligible_total(task)
}

pub(super) fn is_negligible(task: &Task, round: &Round) -> bool {
    !round.has_gain_above(important_gain(task))
        || (round.gain() <= negligible_total(task)
            && !round.has_gain_above(ALWAYS_IMPORTANT * task.edge_cost()))
}

/// Among many variables some move always gains a little, so the bar grows with their number.
fn negligible_total(task: &Task) -> f64 {
    NEGLIGIBLE_NODES * task.size() as f64 * task.effort.indifference * task.edge_cost()
}

/// Accurate enough to tell which edges are worth their cost.
pub(super) fn rough(task: &Task) -> Accuracy {
    Accuracy::Gain(ROUGH_GAIN * task.edge_cost().min(1.0))
}

/// An estimate for the progress display: gains fall by a steady factor until they are negligible.
pub(super) fn rounds_left(task: &Task, objectives: &[f64]) -> usize {
    let recent = objectives.windows(2).rev().take(2).map(|two| two[0] - two[1]).fold(0.0, f64::max);
    let last = negligible_total(task).max(task.edge_cost()).max(LEAST_GAIN);
    1 + ((recent / last).ln() / -GAIN_RATIO.ln()) as usize
}
