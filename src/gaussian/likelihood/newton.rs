//! Newton's equations for the likelihood on a graph, `W V W = R` there, by conjugate gradients.

use super::Likelihood;
use super::conditionals::Entries;
use super::graph::Model;
use super::precondition::Preconditioner;
use super::tuning::{
    LEAST_SINGLE_CORE, MOST_DRIFT, MOST_EXACT, MOST_PRODUCTS, MOST_SINGLE_PRECISION,
    MOST_STEPS_UNCHANGED, PATIENCE, SQUARED_VALUES_PER_PRODUCT, STALE_EXACT_DRIFT,
    STALE_EXACT_PRODUCTS, STALE_WORK,
};
use crate::Error;
use crate::linalg::axpy;
use crate::linalg::sparse::Product;

/// A solution, as far as conjugate gradients have come.
pub(super) struct Step {
    pub direction: Vec<f64>,
    /// What is left of `R`.
    pub residual: Vec<f64>,
    /// The squared length of the direction in the Hessian's norm: twice the gain that is expected.
    pub decrement: f64,
    /// An estimate of the same for the rest of the way.
    pub error: f64,
    pub n_products: usize,
    /// Whether they reached their goal.
    pub is_solved: bool,
}

/// Keeps a preconditioner, and the products' memory, for as long as they serve.
#[derive(Default)]
pub(super) struct NewtonSolver {
    product: Option<Product>,
    may_be_single: bool,
    preconditioner: Option<Preconditioner>,
    /// How far the estimate has moved since that was built, in the Hessian's norm.
    drift: f64,
    /// The steps that it has served.
    age: usize,
    is_hard: bool,
}

impl NewtonSolver {
    /// Must be called for each new `W`. With `is_rough`, products may have single precision.
    pub fn prepare(&mut self, model: &Model, is_rough: bool) {
        let core = model.inverse.core_nodes();
        let may_be_single = is_rough
            && !self.is_hard
            && core.len() >= LEAST_SINGLE_CORE
            && core.iter().map(|&node| model.x[node]).sum::<f64>()
                <= MOST_SINGLE_PRECISION * core.len() as f64;
        if std::mem::replace(&mut self.may_be_single, may_be_single) != may_be_single {
            self.product = None;
        }
        self.product.iter_mut().for_each(|product| product.load(&model.inverse));
    }

    pub fn product(&mut self, model: &Model) -> &mut Product {
        self.product.get_or_insert_with(|| Product::new(&model.inverse, self.may_be_single))
    }

    /// Iterates until the step `is_enough`. A new preconditioner may read `stand_in` in place of `W`.
    pub fn step(
        &mut self,
        likelihood: &Likelihood,
        model: &Model,
        stand_in: Option<&Entries>,
        residual: Vec<f64>,
        is_enough: impl Fn(&Step) -> bool,
    ) -> Result<Step, Error> {
        let (graph, n_values) = (&model.graph, residual.len());
        let mut preconditioner = match self.preconditioner.take() {
            Some(kept) if self.drift > STALE_EXACT_DRIFT => kept.refreshed(model),
            Some(kept) => kept,
            None => {
                let exact = self.is_hard.then(|| Preconditioner::exact(model)).flatten();
                exact.unwrap_or_else(|| Preconditioner::new(model, stand_in))
            }
        };
        // About the number of products that cost as much as factoring the whole Hessian.
        let patience = if n_values <= MOST_EXACT && !self.is_hard {
            PATIENCE + n_values.pow(2) / SQUARED_VALUES_PER_PRODUCT
        } else {
            MOST_PRODUCTS
        };
        let [direction, mut search, mut z, mut image] =
            std::array::from_fn(|_| vec![0.0; n_values]);
        let (decrement, error, product) = (0.0, f64::INFINITY, self.product(model));
        let mut step =
            Step { direction, residual, decrement, error, n_products: 0, is_solved: false };
        loop {
            likelihood.monitor.check()?;
            preconditioner.apply(graph.size(), &step.residual, &mut z);
            let error = graph.trace_of_product(&step.residual, &z);
            let previous = std::mem::replace(&mut step.error, error);
            step.is_solved = error == 0.0 || (step.n_products > 0 && is_enough(&step));
            if step.is_solved || step.n_products == patience {
                break;
            }
            search.iter_mut().zip(&z).for_each(|(d, z)| *d = z + error / previous * *d);
            product.apply(&model.inverse, &search, &mut image);
            let length = error / graph.trace_of_product(&search, &image);
            if !(length > 0.0 && length.is_finite()) {
                break;
            }
            axpy(&mut step.direction, length, &search);
            axpy(&mut step.residual, -length, &image);
            step.decrement += length * error;
            step.n_products += 1;
        }
        self.keep_unless_stale(preconditioner, &step);
        Ok(step)
    }

    /// A stale preconditioner understates the error, and the steps then crawl.
    fn keep_unless_stale(&mut self, preconditioner: Preconditioner, step: &Step) {
        let hardens = !step.is_solved && !self.is_hard;
        self.is_hard |= hardens;
        self.drift += step.decrement.sqrt();
        self.age += 1;
        let is_stale = match preconditioner {
            Preconditioner::Exact(_) if !self.is_hard => self.drift > STALE_EXACT_DRIFT,
            Preconditioner::Exact(_) => step.n_products > STALE_EXACT_PRODUCTS,
            _ => self.drift.min(MOST_DRIFT) * step.n_products as f64 > STALE_WORK,
        };
        if hardens || is_stale || self.age == MOST_STEPS_UNCHANGED {
            (self.drift, self.age) = (0.0, 0);
        } else {
            self.preconditioner = Some(preconditioner);
        }
    }
}

pub(super) fn largest_ratio(values: &[f64], limits: &[f64]) -> f64 {
    values.iter().zip(limits).fold(0.0, |most, (value, limit)| (value.abs() / limit).max(most))
}
