//! One column of the graphical lasso, solved exactly by an active-set method.
//!
//! An inexact solution can leave the inverse indefinite, and coordinate descent is slowest just
//! where that happens: on nearly singular input.

use faer::Mat;

use crate::linalg::{axpy, combine, dot, sieve};

/// A bound that is exceeded by no more than this holds, up to rounding.
const SLACK: f64 = 1e-13;
/// Regressors that enter together. Those that turn out to have the wrong sign leave at no step.
const AT_ONCE: usize = 6;

/// A regressor in the active set.
#[derive(Debug, Clone, Copy)]
pub(super) struct Term {
    pub index: usize,
    pub coefficient: f64,
    /// The side of zero that the coefficient stays on.
    pub sign: f64,
}

/// Minimise `b' W b / 2 - s' b + sum of price_k |b_k|` over `b` with `b_j = 0`.
pub(super) struct Lasso<'a> {
    pub w: &'a Mat<f64>,
    pub s: &'a [f64],
    pub prices: &'a [f64],
    pub j: usize,
}

/// Space that all columns share.
#[derive(Default)]
pub(super) struct Scratch {
    /// The Cholesky factor of `W` on the active set, row after row, with its diagonal inverted.
    factor: Vec<f64>,
    n_factored: usize,
    target: Vec<f64>,
}

/// `W` is singular on the active set.
pub(super) struct Singular;

impl Lasso<'_> {
    /// Improves `terms` to the solution, and writes `W b` into `fitted`.
    pub fn solve(
        &self,
        terms: &mut Vec<Term>,
        fitted: &mut [f64],
        scratch: &mut Scratch,
    ) -> Result<(), Singular> {
        scratch.n_factored = 0;
        // Each round lowers the objective, so only rounding could reach this limit.
        for rounds_left in (0..10 * self.s.len()).rev() {
            self.settle(terms, scratch)?;
            combine(fitted, terms.iter().map(|t| (t.coefficient, self.w.col_as_slice(t.index))));
            if rounds_left == 0 || !self.add_violated(terms, fitted) {
                break;
            }
        }
        Ok(())
    }

    /// Moves to the minimum on the active set, dropping each term that reaches zero on the way.
    fn settle(&self, terms: &mut Vec<Term>, scratch: &mut Scratch) -> Result<(), Singular> {
        loop {
            scratch.extend(self.w, terms)?;
            scratch.solve(terms.iter().map(|t| self.s[t.index] - t.sign * self.prices[t.index]));
            let crossings = terms.iter().zip(&scratch.target).enumerate();
            let first = crossings
                .filter(|(_, (t, target))| t.sign * *target < 0.0 && self.prices[t.index] > 0.0)
                .map(|(at, (t, target))| (at, t.coefficient / (t.coefficient - target)))
                .min_by(|a, b| a.1.total_cmp(&b.1).then(b.0.cmp(&a.0)));
            let share = first.map_or(1.0, |crossing| crossing.1);
            for (term, target) in terms.iter_mut().zip(&scratch.target) {
                term.coefficient = share * target + (1.0 - share) * term.coefficient;
            }
            let Some((at, _)) = first else { return Ok(()) };
            terms.remove(at);
            scratch.n_factored = at;
        }
    }

    /// Appends those that exceed their bounds most, the worst first. Returns whether there is any.
    fn add_violated(&self, terms: &mut Vec<Term>, fitted: &[f64]) -> bool {
        let (mut worst, excess) =
            ([(SLACK, None); AT_ONCE], |[s, w, price]: [f64; 3]| (s - w).abs() - price);
        let columns = [self.s, fitted, self.prices];
        sieve(
            columns,
            SLACK,
            |values, least| excess(values) - least,
            |index| {
                let own = excess(columns.map(|column| column[index]));
                let at = worst.partition_point(|held| held.0 >= own);
                if at < AT_ONCE && index != self.j && terms.iter().all(|t| t.index != index) {
                    worst[at..].rotate_right(1);
                    worst[at] = (own, Some(index));
                }
                worst[AT_ONCE - 1].0
            },
        );
        let term = |index: usize| Term {
            index,
            coefficient: 0.0,
            sign: (self.s[index] - fitted[index]).signum(),
        };
        terms.extend(worst.iter().filter_map(|held| held.1).map(term));
        worst[0].1.is_some()
    }
}

/// Where a row of a packed triangle starts.
fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

/// Solves with the first rows of a packed factor, in place.
fn forward(factor: &[f64], values: &mut [f64]) {
    for k in 0..values.len() {
        let row = &factor[row_start(k)..];
        values[k] = (values[k] - dot(&row[..k], &values[..k])) * row[k];
    }
}

impl Scratch {
    /// Adds the rows of the factor that are lacking.
    fn extend(&mut self, w: &Mat<f64>, terms: &[Term]) -> Result<(), Singular> {
        self.factor.truncate(row_start(self.n_factored));
        for k in self.n_factored..terms.len() {
            let column = w.col_as_slice(terms[k].index);
            self.factor.extend(terms[..k].iter().map(|t| column[t.index]));
            let (earlier, row) = self.factor.split_at_mut(row_start(k));
            forward(earlier, row);
            let pivot = column[terms[k].index] - dot(row, row);
            if pivot.is_nan() || pivot <= 0.0 {
                return Err(Singular);
            }
            self.factor.push(pivot.sqrt().recip());
        }
        self.n_factored = terms.len();
        Ok(())
    }

    /// Sets `target` to the solution for this right-hand side.
    fn solve(&mut self, right: impl Iterator<Item = f64>) {
        self.target.clear();
        self.target.extend(right);
        forward(&self.factor, &mut self.target);
        for k in (0..self.target.len()).rev() {
            let row = &self.factor[row_start(k)..];
            let solved = self.target[k] * row[k];
            self.target[k] = solved;
            axpy(&mut self.target[..k], -solved, &row[..k]);
        }
    }
}
