//! The gain of one change, with the entries around it free to follow.
//!
//! A change `E` inside a block `B` of nodes alters the loss by exactly
//! `-log det(I + W_BB E) + tr(S_BB E)`. Newton's method on that small problem gives a gain that is
//! really there, and the step that realises it.

use std::cell::RefCell;

use super::propose::Change;
use super::task::Task;
use super::tuning::{MOST_HALVINGS, MOST_STEPS, SETTLED_STEP, SHORT_STEP};
use super::view::Covariance;
use crate::gaussian::COLLINEAR_VARIANCE;
use crate::gaussian::likelihood::Model;
use crate::gaussian::likelihood::{Block, Entry};
use crate::linalg::Small;

/// A gain below this may be rounding, or a tie.
pub(super) const LEAST_GAIN: f64 = 1e-7;

/// A change that lowers the objective.
#[derive(Debug, Clone)]
pub(super) struct Move {
    pub change: Change,
    /// How much the objective falls.
    pub gain: f64,
    /// The length of its first Newton step, in the Hessian's norm.
    pub length: f64,
    /// The nodes whose entries follow.
    pub nodes: Vec<usize>,
    /// What to add to these values of `X`.
    pub shifts: Vec<(usize, f64)>,
    /// The value of the edge that is added.
    pub added: f64,
}

impl Move {
    /// A [`bridge`] takes no Newton step.
    pub fn is_bridge(&self) -> bool {
        self.length == 0.0
    }
}

/// By self-concordance, the most that the loss can still fall at this Newton decrement.
pub(super) fn most_gain(decrement: f64) -> f64 {
    if decrement < 1.0 { -decrement - (-decrement).ln_1p() } else { f64::INFINITY }
}

/// The move that makes this change if it lowers the objective, or else its estimated gain.
pub(super) fn score(
    task: &Task,
    model: &Model,
    w: &Covariance,
    change: Change,
) -> Result<Move, f64> {
    thread_local! {
        // A score takes microseconds, so its buffers must outlive it.
        static SCORER: RefCell<Scorer> = RefCell::default();
    }
    SCORER.with_borrow_mut(|scorer| scorer.score(task, model, w, change))
}

/// The addition of an edge between two components, which has a closed form. It leaves `W` as it is
/// within each, and so alters the gain of no move there.
pub(super) fn bridge(task: &Task, w: &Covariance, (i, j): (usize, usize)) -> Result<Move, f64> {
    let (s, w_i, w_j) = (task.correlations.entry(i, j), w.entry(i, i), w.entry(j, j));
    // A collinear pair is joined firmly enough for the refit to report it.
    let most = (1.0 - COLLINEAR_VARIANCE / 2.0).sqrt();
    let s = s.clamp(-most, most);
    let unexplained = 1.0 - s * s;
    let (raised, added) = (s * s / unexplained, -s / unexplained / (w_i * w_j).sqrt());
    let trace = raised / w_i + raised / w_j + 2.0 * s * added;
    let gain = -unexplained.ln() - trace - task.penalty.edge(i, j);
    if gain <= LEAST_GAIN {
        return Err(gain);
    }
    let (change, shifts) =
        (Change::at(i, Some(j), None), vec![(i, raised / w_i), (j, raised / w_j)]);
    Ok(Move { change, gain, length: 0.0, nodes: vec![i, j], shifts, added })
}

#[derive(Default)]
struct Scorer {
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
    /// The step with no edge added or removed.
    idle_step: Vec<f64>,
}

impl Scorer {
    fn score(
        &mut self,
        task: &Task,
        model: &Model,
        w: &Covariance,
        change: Change,
    ) -> Result<Move, f64> {
        let removed = self.gather(task, model, w, change);
        let newton = self.newton(removed, change.add.is_some()).ok_or(f64::NEG_INFINITY)?;
        // What a refit without the change would gain is not the change's merit.
        let price = change.cost(task) + newton.idle_gain;
        let length = newton.length;
        // How far the loss can lie below its quadratic model.
        let slack = match (change.add, change.remove) {
            (None, _) => length * length / 2.0 - (length - length.ln_1p()),
            _ if length < SHORT_STEP => length.powi(3) / 4.0,
            _ => f64::INFINITY,
        };
        if newton.gain + slack < price {
            return Err(newton.gain - price);
        }
        let gain = self.descend(model, removed, length, price).unwrap_or(f64::NEG_INFINITY) - price;
        if gain <= LEAST_GAIN {
            return Err(gain);
        }
        // Each block would repair the whole of a shared residual, so the idle step is left to the refit.
        self.shift.iter_mut().zip(&self.idle_step).for_each(|(shift, idle)| *shift -= idle);
        let shifts = self.block.entries.iter().zip(&self.shift);
        Ok(Move {
            change,
            gain,
            length,
            nodes: self.block.nodes.clone(),
            shifts: shifts.filter_map(|(entry, &shift)| Some((entry.value?, shift))).collect(),
            added: self.shift[self.shift.len() - 1],
        })
    }

    /// Takes Newton steps until it is clear whether the gain, which is returned, beats `price`.
    fn descend(
        &mut self,
        model: &Model,
        removed: Option<(usize, f64)>,
        mut length: f64,
        price: f64,
    ) -> Option<f64> {
        self.shifted.copy_from(&self.w);
        self.shifted.factor().then_some(())?;
        self.base_log_det = -self.shifted.log_det();
        self.shifted.invert(&mut self.scratch, &mut self.base);
        self.finish_step(removed);
        let (gradient_row, n_nodes) = (self.step.len(), self.block.nodes.len());
        let n_old = self.block.entries.iter().filter(|entry| entry.value.is_some()).count();
        self.idle_step.clear();
        self.idle_step.extend((0..n_old).map(|k| self.hessian.column(k)[gradient_row]));
        self.hessian.solve_upper(&mut self.idle_step);
        self.idle_step[..n_nodes].iter_mut().for_each(|u| *u *= 2.0);
        let mut gain = self.first_step(model, removed, &mut length)?;
        let pinned = removed.map(|(at, _)| (at, 0.0));
        for _ in 0..MOST_STEPS {
            // Convergence is quadratic, so a short step leaves less than this to gain.
            let left = if length < SHORT_STEP { length.powi(4) / 4.0 } else { f64::INFINITY };
            if gain + left < price || (gain > price && length < SETTLED_STEP) {
                break;
            }
            self.shifted.invert(&mut self.scratch, &mut self.w);
            length = self.newton(pinned, false)?.length;
            if gain + most_gain(length) < price {
                return Some(gain + length * length / 2.0);
            }
            self.finish_step(pinned);
            let Some(better) = self.advance(gain) else { break };
            gain = better;
        }
        Some(gain)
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
        if graph.size() <= task.effort.block {
            self.around.extend((0..graph.size()).map(|node| (0.0, node)));
        } else {
            for &end in nodes.iter() {
                self.around.extend(model.strongest(end).iter().take(task.effort.block));
            }
            self.around.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        }
        let most = task.effort.block;
        for &(_, node) in &self.around {
            if nodes.len() < most && !nodes.contains(&node) {
                nodes.push(node);
            }
        }
        self.block.find_entries(graph);
        let Block { nodes, entries, .. } = &mut self.block;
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

    /// The first half of Newton's step, with the `pinned` entry made to move by a given amount.
    fn newton(&mut self, pinned: Option<(usize, f64)>, last_is_new: bool) -> Option<Newton> {
        let Self { block, hessian, step, w, .. } = self;
        let count = block.entries.len();
        // Two more rows hold the gradient and the pinned entry's unit vector.
        block.hessian(w, 2, hessian);
        for (k, (entry, s)) in block.entries.iter().zip(&self.s).enumerate() {
            hessian.column_mut(k)[count] = w.column(entry.column)[entry.row] - s;
        }
        pinned.into_iter().for_each(|(at, _)| hessian.column_mut(at)[count + 1] = 1.0);
        hessian.factor_leading(count).then_some(())?;
        step.clear();
        step.extend((0..count).map(|k| hessian.column(k)[count]));
        let square = |vector: &[f64]| vector.iter().map(|y| y * y).sum::<f64>();
        let idle_gain = square(&step[..count - usize::from(last_is_new)]);
        let mut gain = square(step);
        if let Some((at, amount)) = pinned {
            let pull = |k: usize| hessian.column(k)[count + 1];
            let excess = (at..count).map(|k| pull(k) * step[k]).sum::<f64>() - amount;
            let multiplier = excess / (at..count).map(|k| pull(k) * pull(k)).sum::<f64>();
            (at..count).for_each(|k| step[k] -= multiplier * pull(k));
            gain -= multiplier * excess;
        }
        Some(Newton { gain, idle_gain, length: (2.0 * square(step)).sqrt() })
    }

    /// The second half, which most changes are rejected without.
    fn finish_step(&mut self, pinned: Option<(usize, f64)>) {
        self.hessian.solve_upper(&mut self.step);
        self.step[..self.block.nodes.len()].iter_mut().for_each(|u| *u *= 2.0);
        pinned.into_iter().for_each(|(at, amount)| self.step[at] = amount);
    }

    /// Reaches a positive-definite matrix without the removed edge. Returns the gain so far.
    fn first_step(
        &mut self,
        model: &Model,
        removed: Option<(usize, f64)>,
        length: &mut f64,
    ) -> Option<f64> {
        let Some((at, amount)) = removed else { return self.advance(0.0) };
        if let Some(gain) = self.evaluate(1.0).filter(|&gain| gain > -length.powi(2)) {
            return Some(self.accept(1.0, gain));
        }
        *length = f64::INFINITY;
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
        let mut lengths =
            std::iter::successors(Some(1.0), |length| Some(length / 2.0)).take(MOST_HALVINGS);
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
