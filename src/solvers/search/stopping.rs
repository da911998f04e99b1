//! What is worth another round, and how many more there will be.

use super::batch::Round;
use super::local::LEAST_GAIN;
use super::task::Task;
use super::tuning::{
    FIRST_GAIN, GAIN_RATIO, IMPORTANCE, MOST_GAP, NEGLIGIBLE_NODES, PROMISING, ROUGH_GAIN,
    ROUGH_GAP,
};
use crate::gaussian::likelihood::Rough;

/// A move that gains less than this never keeps the search going.
pub(super) fn important_gain(task: &Task) -> f64 {
    IMPORTANCE * task.effort.indifference * task.edge_cost()
}

/// Whether a round over all nodes gained enough that the next will not be negligible.
pub(super) fn is_promising(task: &Task, gain: f64) -> bool {
    gain > PROMISING * negligible_total(task)
}

pub(super) fn is_negligible(task: &Task, round: &Round) -> bool {
    !round.has_gain_above(important_gain(task)) || round.gain() <= negligible_total(task)
}

/// Among many variables some move always gains a little, so the bar grows with their number.
fn negligible_total(task: &Task) -> f64 {
    NEGLIGIBLE_NODES * task.size() as f64 * task.effort.indifference * task.edge_cost()
}

/// Accurate enough to tell whether a round has made this gain, and which moves to make next.
pub(super) fn rough(task: &Task, gain: f64) -> Rough {
    let gap = (ROUGH_GAP * gain).min(MOST_GAP);
    Rough { gap, gain: ROUGH_GAIN * task.edge_cost().min(1.0) }
}

/// What a first round over all nodes is expected to gain.
pub(super) fn first_gain(task: &Task) -> f64 {
    FIRST_GAIN * task.size() as f64 * task.edge_cost()
}

/// An estimate for the progress display: gains fall by a steady factor until they are negligible.
pub(super) fn rounds_left(task: &Task, objectives: &[f64]) -> usize {
    let gains = objectives.windows(2).rev().take(2).map(|two| two[0] - two[1]);
    let recent = gains.reduce(f64::max).unwrap_or_else(|| first_gain(task));
    let last = negligible_total(task).max(task.edge_cost()).max(LEAST_GAIN);
    1 + ((recent / last).ln() / -GAIN_RATIO.ln()) as usize
}
