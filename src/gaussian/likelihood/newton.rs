//! One Newton step for the likelihood on a graph: `W V W = W - S` there, by conjugate gradients.

use super::Likelihood;
use super::graph::Model;
use super::precondition::Preconditioner;
use super::tuning::{
    AIM, LEAST_PRODUCTS, MOST_DRIFT, MOST_EXACT, MOST_PRODUCTS, MOST_STEPS_UNCHANGED, PATIENCE,
    SQUARED_VALUES_PER_PRODUCT, STALE_EXACT_DRIFT, STALE_EXACT_PRODUCTS, STALE_WORK,
    STAND_IN_SAMPLES, STAND_IN_SURPLUS, SURPLUS_PER_PRODUCT, TIGHTEST_SOLVE,
};
use crate::Error;
use crate::linalg::axpy;

pub(super) struct Step {
    pub direction: Vec<f64>,
    /// The squared Newton decrement: twice the gain that is expected.
    pub decrement: f64,
    /// Whether conjugate gradients reached their goal.
    pub is_solved: bool,
}

/// Keeps a preconditioner for as long as it serves.
#[derive(Default)]
pub(super) struct NewtonSolver {
    preconditioner: Option<Preconditioner>,
    /// How far `X` has moved since it was built, in the Hessian's norm.
    drift: f64,
    /// The steps that it has served.
    age: usize,
    has_built: bool,
    is_hard: bool,
}

impl NewtonSolver {
    /// Solves until the mismatch `r` is `allowed`, or until the step's own nonlinearity is larger.
    pub fn step(
        &mut self,
        likelihood: &Likelihood,
        model: &Model,
        mut r: Vec<f64>,
        allowed: &[f64],
    ) -> Result<Step, Error> {
        let (graph, n_values) = (&model.graph, r.len());

        let preconditioner = self.preconditioner.get_or_insert_with(|| {
            let exact = self.is_hard.then(|| Preconditioner::exact(model)).flatten();
            // With a large core, entries of `W` are dear. `S` is close to it, given enough samples.
            let is_close = likelihood.n_samples.is_some_and(|n| n >= STAND_IN_SAMPLES)
                && !std::mem::replace(&mut self.has_built, true);
            let stand_in =
                (is_close && graph.surplus() > STAND_IN_SURPLUS).then_some(likelihood.correlations);
            exact.unwrap_or_else(|| Preconditioner::new(model, stand_in))
        });
        // About the number of products that cost as much as factoring the whole Hessian.
        let may_harden = n_values <= MOST_EXACT && !self.is_hard;
        let patience = if may_harden {
            PATIENCE + n_values.pow(2) / SQUARED_VALUES_PER_PRODUCT
        } else {
            MOST_PRODUCTS
        };
        let [mut direction, mut search, mut z, mut image] =
            std::array::from_fn(|_| vec![0.0; n_values]);
        let mut product = model.inverse.product();
        let (mut error, mut decrement, mut used) = (f64::INFINITY, 0.0f64, 0);
        let is_solved = loop {
            likelihood.monitor.check()?;
            preconditioner.apply(graph.size(), &r, &mut z);
            let previous = std::mem::replace(&mut error, graph.trace_of_product(&r, &z));
            // A step costs as much as several products when the core is large.
            if used > (graph.surplus() / SURPLUS_PER_PRODUCT).min(LEAST_PRODUCTS)
                && error <= decrement * (2.0 * decrement).clamp(TIGHTEST_SOLVE, 1.0)
            {
                break true;
            }
            search.iter_mut().zip(&z).for_each(|(d, z)| *d = z + error / previous * *d);
            product.apply(&search, &mut image);
            let length = error / graph.trace_of_product(&search, &image);
            if used == patience || !(length > 0.0 && length.is_finite()) {
                break false;
            }
            axpy(&mut direction, length, &search);
            axpy(&mut r, -length, &image);
            decrement += length * error;
            used += 1;
            if largest_ratio(&r, allowed) <= AIM {
                break true;
            }
        };
        let hardens = may_harden && !is_solved;
        self.is_hard |= hardens;
        self.drift += decrement.sqrt();
        self.age += 1;
        // A stale preconditioner understates the error, and the steps then crawl.
        let is_stale = match preconditioner {
            Preconditioner::Exact(_) if !self.is_hard => self.drift > STALE_EXACT_DRIFT,
            _ => {
                self.drift.min(MOST_DRIFT) * used as f64 > STALE_WORK
                    || (self.is_hard && used > STALE_EXACT_PRODUCTS)
            }
        };
        if hardens || is_stale || self.age == MOST_STEPS_UNCHANGED {
            (self.preconditioner, self.drift, self.age) = (None, 0.0, 0);
        }
        Ok(Step { direction, decrement, is_solved })
    }
}

pub(super) fn largest_ratio(values: &[f64], limits: &[f64]) -> f64 {
    values.iter().zip(limits).fold(0.0, |most, (value, limit)| (value.abs() / limit).max(most))
}
