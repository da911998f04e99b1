//! Maximum likelihood on a fixed graph, by Newton's method with conjugate gradients.

use std::sync::Arc;

use super::Task;
use super::graph::Model;
use super::precondition::Preconditioner;
use super::{count, knob, tick};
use crate::fit::{COLLINEAR_VARIANCE, Halt};
use crate::linalg::axpy;

const MOST_STEPS: usize = 200;
const MOST_PRODUCTS: usize = 500;
/// The most values for which the whole Hessian is factored when conjugate gradients are slow.
const MOST_EXACT: usize = 3000;

/// When to stop.
#[derive(Debug, Clone, Copy)]
pub(super) enum Accuracy {
    /// About this much loss may be left.
    Loss(f64),
    /// `W` is within the tolerance of `S` on the graph.
    Converged,
}

/// Lowers the loss on the model's graph. Returns whether the accuracy was reached.
pub(super) fn refit(task: &Task, model: &mut Model, accuracy: Accuracy) -> Result<bool, Halt> {
    let mut solver = NewtonSolver::default();
    let mut least_residual = f64::INFINITY;
    for _ in 0..MOST_STEPS {
        check_bounded(model)?;
        let mismatch = model.mismatch();
        let residual = largest(&mismatch);
        // A mismatch matters in proportion to X, which is large where variables are nearly collinear.
        let relative = residual * largest(&model.x[..model.graph.size()]);
        let within_tol = residual <= task.settings.tol;
        if within_tol && relative <= 1e3 * task.settings.tol {
            return Ok(true);
        }
        if matches!(accuracy, Accuracy::Loss(loss) if rough_decrement(model, &mismatch) < knob("SKIP", 2.0) * loss)
        {
            return Ok(true);
        }
        let Some(step) = solver.step(task, model, mismatch, accuracy)? else { return Ok(true) };
        let at_rounding_level = step.decrement < 1e-9 && residual > 0.7 * least_residual;
        least_residual = least_residual.min(residual);
        if at_rounding_level && (within_tol || step.solved) || !search_line(task, model, &step)? {
            return Ok(within_tol);
        }
        if let Accuracy::Loss(loss) = accuracy
            && step.decrement * (step.forcing + step.decrement) < 2.0 * loss
        {
            return check_bounded(model).map(|()| true);
        }
    }
    Ok(false)
}

pub(super) fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

/// The squared Newton decrement if the Hessian's inverse were diagonal. It needs no preconditioner.
fn rough_decrement(model: &Model, mismatch: &[f64]) -> f64 {
    model
        .graph
        .entries()
        .zip(mismatch)
        .map(|((i, j), r)| 2.0 * r * r * model.x[i] * model.x[j])
        .sum()
}

/// Without a maximum, each Newton step doubles `X` along the collinear set.
fn check_bounded(model: &Model) -> Result<(), Halt> {
    let diverged = (0..model.graph.size()).filter(|&node| model.x[node] * COLLINEAR_VARIANCE > 1.0);
    let mut set: Vec<usize> = diverged.flat_map(|node| collinear_with(model, node)).collect();
    set.sort_unstable();
    set.dedup();
    if set.is_empty() { Ok(()) } else { Err(Halt::Collinear(set)) }
}

/// A node and the neighbours that nearly determine it.
pub(super) fn collinear_with(model: &Model, node: usize) -> impl Iterator<Item = usize> {
    let links = model
        .graph
        .links(node)
        .iter()
        .filter(move |link| model.x[link.value].abs() > 1e-3 * model.x[node]);
    links.map(|link| link.node).chain([node])
}

struct Step {
    direction: Vec<f64>,
    /// The squared Newton decrement: twice the gain that is expected.
    decrement: f64,
    /// The share of the squared error that conjugate gradients left.
    forcing: f64,
    /// Whether they reached their goal.
    solved: bool,
}

#[derive(Default)]
struct NewtonSolver {
    preconditioner: Option<Preconditioner>,
    is_hard: bool,
}

impl NewtonSolver {
    /// `None` if the model is accurate enough as it is.
    fn step(
        &mut self,
        task: &Task,
        model: &Model,
        mut r: Vec<f64>,
        accuracy: Accuracy,
    ) -> Result<Option<Step>, Halt> {
        let (graph, n_values) = (&model.graph, r.len());
        let t = std::time::Instant::now();
        let preconditioner = self.preconditioner.get_or_insert_with(|| {
            self.is_hard
                .then(|| Preconditioner::exact(model))
                .flatten()
                .unwrap_or_else(|| Preconditioner::new(model))
        });
        tick("precond", t);
        let t = std::time::Instant::now();
        let [mut direction, mut z, mut image] = std::array::from_fn(|_| vec![0.0; n_values]);
        preconditioner.apply(graph.size(), &r, &mut z);
        let first = graph.trace_of_product(&r, &z);
        let (goal, residual_goal) = match accuracy {
            Accuracy::Loss(loss) if first < 2.0 * loss => return Ok(None),
            Accuracy::Loss(loss) => {
                (first * (loss / first).max(first).min(knob("FORCE", 0.01)), 0.0)
            }
            Accuracy::Converged => (
                first * first.clamp(1e-14, 0.01),
                0.3 * task.settings.tol / (1e-3 * largest(&model.x)).max(1.0),
            ),
        };
        // About the number of products that cost as much as factoring the whole Hessian.
        let patience = if n_values <= MOST_EXACT && !self.is_hard {
            30 + n_values.pow(2) / 30_000
        } else {
            MOST_PRODUCTS
        };
        let mut product = model.inverse.product();
        let (mut search, mut error, mut decrement, mut used) = (z.clone(), first, 0.0, 0);
        let solved = loop {
            if used > 0 && (error <= goal || largest(&r) <= residual_goal) {
                break true;
            }
            task.settings.monitor.check()?;
            product.apply(&search, &mut image);
            let length = error / graph.trace_of_product(&search, &image);
            if used == patience || !(length > 0.0 && length.is_finite()) {
                break false;
            }
            axpy(&mut direction, length, &search);
            axpy(&mut r, -length, &image);
            decrement += length * error;
            preconditioner.apply(graph.size(), &r, &mut z);
            let previous = std::mem::replace(&mut error, graph.trace_of_product(&r, &z));
            search.iter_mut().zip(&z).for_each(|(d, z)| *d = z + error / previous * *d);
            used += 1;
        };
        count("cg", used);
        count("newton", 1);
        tick("cg", t);
        let becomes_hard = !solved && !self.is_hard && n_values <= MOST_EXACT;
        self.is_hard |= becomes_hard;
        if becomes_hard || (decrement > knob("REBUILD", 1.0) && used > 4) {
            self.preconditioner = None;
        }
        Ok(Some(Step { direction, decrement, forcing: error / first, solved }))
    }
}

/// Takes the longest of a halving series of steps that lowers the loss enough.
fn search_line(task: &Task, model: &mut Model, step: &Step) -> Result<bool, Halt> {
    // So short a step always descends, though rounding may hide that.
    let is_short = step.decrement < 1e-6;
    let t = std::time::Instant::now();
    for length in std::iter::successors(Some(1.0), |length| Some(length / 2.0)).take(30) {
        task.settings.monitor.check()?;
        let mut x = model.x.clone();
        axpy(&mut x, length, &step.direction);
        count("trial", 1);
        if let Ok(point) = model.graph.evaluate(x)
            && (is_short || point.loss <= model.loss - 0.2 * length * step.decrement)
        {
            *model = Model::new(Arc::clone(&model.graph), point);
            tick("line", t);
            return Ok(step.decrement > 0.0);
        }
    }
    Ok(false)
}
