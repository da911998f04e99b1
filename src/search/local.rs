//! The gain of one change, with the entries around it free to follow.
//!
//! A change `E` inside a block `B` of nodes alters the loss by exactly
//! `-log det(I + W_BB E) + tr(S_BB E)`. Newton's method on that small problem gives a gain that is
//! really there, and the step that realises it.

use super::block::{Block, Entry};
use super::graph::Model;
use super::propose::Change;
use super::view::Covariance;
use super::{Task, count, knob};
use crate::linalg::Small;

/// A gain below this may be rounding, or a tie.
pub(super) const LEAST_GAIN: f64 = 1e-7;
const MOST_ENTRIES: usize = 136;
const MOST_STEPS: usize = 25;

/// A change that lowers the objective.
#[derive(Debug, Clone)]
pub(super) struct Move {
    pub change: Change,
    /// How much the objective falls.
    pub gain: f64,
    /// The nodes whose entries follow.
    pub nodes: Vec<usize>,
    /// What to add to these values of `X`.
    pub shifts: Vec<(usize, f64)>,
    /// The value of the edge that is added.
    pub added: f64,
}

/// By self-concordance, the most that the loss can still fall at this Newton decrement.
pub(super) fn most_gain(decrement: f64) -> f64 {
    if decrement < 1.0 { -decrement - (-decrement).ln_1p() } else { f64::INFINITY }
}

#[derive(Default)]
pub(super) struct Scorer {
    block: Block,
    around: Vec<(f64, usize)>,
    /// `W_BB` after `shift`.
    w: Small,
    /// The inverse of `W_BB` before any shift, and its log determinant.
    base: Small,
    base_log_det: f64,
    /// The factor of `base` plus the shift that was last evaluated.
    shifted: Small,
    hessian: Small,
    scratch: Small,
    /// For each entry of the block: its correlation, its shift so far, and a step from there.
    s: Vec<f64>,
    shift: Vec<f64>,
    step: Vec<f64>,
    pull: Vec<f64>,
}

impl Scorer {
    /// The move that makes this change, if it lowers the objective.
    pub fn score(
        &mut self,
        task: &Task,
        model: &Model,
        w: &Covariance,
        change: Change,
    ) -> Option<Move> {
        let removed = self.gather(task, model, w, change);
        let newton = self.newton(removed, change.add.is_some())?;
        // What a refit without the change would gain is not the change's merit.
        let needed = change.cost(task) + newton.idle_gain + LEAST_GAIN;
        let length = newton.length;
        let hope = match (change.add, change.remove) {
            (_, None) => most_gain(length),
            (None, _) => newton.gain + length * length / 2.0 - (length - length.ln_1p()),
            _ => newton.gain + most_gain(length) - length * length / 2.0,
        };
        if hope < needed {
            return None;
        }
        count("exact", 1);
        self.shifted.copy_from(&self.w);
        self.shifted.factor().then_some(())?;
        self.base_log_det = -self.shifted.log_det();
        self.shifted.invert(&mut self.scratch, &mut self.base);
        let mut gain = self.first_step(model, removed, length)?;
        let mut length = length;
        for _ in 0..MOST_STEPS {
            if gain > needed && length < knob("LEN", 0.3) {
                break;
            }
            count("lsteps", 1);
            self.shifted.invert(&mut self.scratch, &mut self.w);
            let newton = self.newton(removed.map(|(at, _)| (at, 0.0)), false)?;
            length = newton.length;
            if gain + most_gain(length) < needed {
                return None;
            }
            match self.advance(gain) {
                Some(better) => gain = better,
                None => break,
            }
        }
        (gain > needed).then(|| Move {
            change,
            gain: gain - needed + LEAST_GAIN,
            nodes: self.block.nodes.clone(),
            shifts: self
                .block
                .entries
                .iter()
                .zip(&self.shift)
                .filter_map(|(entry, &shift)| Some((entry.value?, shift)))
                .collect(),
            added: self.shift[self.shift.len() - 1],
        })
    }

    /// Sets up the block, with an added edge last. Returns the removed entry and the shift it needs.
    fn gather(
        &mut self,
        task: &Task,
        model: &Model,
        w: &Covariance,
        change: Change,
    ) -> Option<(usize, f64)> {
        let (graph, Block { nodes, .. }) = (&model.graph, &mut self.block);
        nodes.clear();
        nodes.extend(change.pairs().flat_map(|(i, j)| [i, j]));
        nodes.sort_unstable();
        nodes.dedup();
        self.around.clear();
        if graph.size() <= 16 {
            self.around.extend((0..graph.size()).map(|node| (0.0, node)));
        } else {
            for &end in nodes.iter() {
                self.around.extend(
                    graph.links(end).iter().map(|link| (model.strength(end, link), link.node)),
                );
            }
            self.around.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        }
        let most = if graph.size() <= 16 { 16 } else { knob("BLOCK", 14.0) as usize };
        for &(_, node) in &self.around {
            if nodes.len() < most && !nodes.contains(&node) {
                nodes.push(node);
            }
        }
        self.block.find_entries(graph, MOST_ENTRIES);
        let Block { nodes, entries } = &mut self.block;
        self.s.clear();
        self.s.extend(entries.iter().filter_map(|entry| entry.value).map(|value| graph.s[value]));
        if let Some((i, j)) = change.add {
            let [row, column] =
                [i, j].map(|end| nodes.iter().take_while(|&&node| node != end).count());
            entries.push(Entry { row, column, value: None });
            self.s.push(task.correlations.entry(i, j));
        }
        self.w.fill_symmetric(nodes.len(), |a, b| w.entry(nodes[a], nodes[b]));
        self.shift.clear();
        self.shift.resize(entries.len(), 0.0);
        let value = change.remove.and_then(|(i, j)| graph.find(i, j))?;
        Some((entries.iter().position(|entry| entry.value == Some(value))?, -model.x[value]))
    }

    /// Puts Newton's step into `step`, with the `pinned` entry made to move by a given amount.
    fn newton(&mut self, pinned: Option<(usize, f64)>, last_is_new: bool) -> Option<Newton> {
        let Self { block, hessian, step, pull, w, .. } = self;
        block.hessian(w, hessian);
        hessian.factor().then_some(())?;
        step.clear();
        step.extend(
            block
                .entries
                .iter()
                .zip(&self.s)
                .map(|(entry, s)| w.column(entry.column)[entry.row] - s),
        );
        hessian.solve_lower(step);
        let inner = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let old = &step[..step.len() - usize::from(last_is_new)];
        let (idle_gain, mut gain) = (inner(old, old), inner(step, step));
        if let Some((at, amount)) = pinned {
            pull.clear();
            pull.extend((0..step.len()).map(|k| f64::from(k == at)));
            hessian.solve_lower(pull);
            let excess = inner(pull, step) - amount;
            let multiplier = excess / inner(pull, pull);
            step.iter_mut().zip(&*pull).for_each(|(y, z)| *y -= multiplier * z);
            gain -= multiplier * excess;
        }
        let length = (2.0 * inner(step, step)).sqrt();
        hessian.solve_upper(step);
        step[..block.nodes.len()].iter_mut().for_each(|u| *u *= 2.0);
        pinned.into_iter().for_each(|(at, amount)| step[at] = amount);
        Some(Newton { gain, idle_gain, length })
    }

    /// Reaches a positive-definite matrix without the removed edge. Returns the gain so far.
    fn first_step(
        &mut self,
        model: &Model,
        removed: Option<(usize, f64)>,
        length: f64,
    ) -> Option<f64> {
        let Some((at, amount)) = removed else { return self.advance(0.0) };
        if let Some(gain) = self.evaluate(1.0).filter(|&gain| gain > -length * length) {
            return Some(self.accept(1.0, gain));
        }
        // Raising both ends' diagonal entries makes the change positive semi-definite.
        let Entry { row, column, .. } = self.block.entries[at];
        let balance = (model.x[self.block.nodes[row]] / model.x[self.block.nodes[column]]).sqrt();
        self.step.fill(0.0);
        (self.step[at], self.step[row], self.step[column]) =
            (amount, amount.abs() * balance, amount.abs() / balance);
        self.evaluate(1.0).map(|gain| self.accept(1.0, gain))
    }

    /// Takes the longest of a halving series of steps that beats `gain`.
    fn advance(&mut self, gain: f64) -> Option<f64> {
        let mut lengths = std::iter::successors(Some(1.0), |length| Some(length / 2.0)).take(20);
        let (length, better) = lengths
            .find_map(|length| Some((length, self.evaluate(length).filter(|&g| g > gain)?)))?;
        Some(self.accept(length, better))
    }

    fn accept(&mut self, length: f64, gain: f64) -> f64 {
        self.shift.iter_mut().zip(&self.step).for_each(|(shift, step)| *shift += length * step);
        gain
    }

    /// The exact gain after this much of the step, if the matrix is positive definite there.
    fn evaluate(&mut self, length: f64) -> Option<f64> {
        self.shifted.copy_from(&self.base);
        let mut trace = 0.0;
        for (k, entry) in self.block.entries.iter().enumerate() {
            let shift = self.shift[k] + length * self.step[k];
            self.shifted.column_mut(entry.row)[entry.column] += shift;
            trace += shift * self.s[k] * if entry.row == entry.column { 1.0 } else { 2.0 };
        }
        self.shifted.factor().then(|| self.shifted.log_det() - self.base_log_det - trace)
    }
}

/// What the quadratic model says of a step.
struct Newton {
    gain: f64,
    /// The gain with no edge added or removed.
    idle_gain: f64,
    /// The step's length in the Hessian's norm. Below 1 the model can be trusted.
    length: f64,
}
