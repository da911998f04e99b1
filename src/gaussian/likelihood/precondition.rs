//! Approximate inverses of the Hessian `V -> W V W` on the graph.

use faer::Mat;

use super::block::curvature;
use super::conditionals::{Conditionals, Entries};
use super::deflation::Deflation;
use super::graph::Model;
use super::loadings::Loadings;
use super::tuning::{ALWAYS_EXACT, DENSE_GRAPH, JITTERS, MOST_EXACT};
use crate::linalg::sparse::{Inverse, Sandwich};
use crate::linalg::{cholesky, solve_with_factor};

pub(super) enum Preconditioner {
    /// Regressions of each entry on those nearby, and the factors that all share.
    Nearby(Conditionals, Option<Deflation>),
    /// `R -> X R X`, which is exact on the complete graph.
    Precision(Sandwich),
    /// The Cholesky factor of the whole Hessian.
    Exact(Mat<f64>),
}

impl Preconditioner {
    /// The cheap kind that suits the graph. It may read `stand_in` in place of `W`.
    pub fn new(model: &Model, stand_in: Option<&Entries>) -> Self {
        let size = model.graph.size();
        let tiny = model.x.len() <= ALWAYS_EXACT;
        tiny.then(|| Self::exact(model)).flatten().unwrap_or_else(|| {
            if DENSE_GRAPH * model.graph.edges.len() > size * size {
                return Self::precision(model);
            }
            let loadings = Loadings::new(model);
            let shared = loadings.as_ref();
            let conditionals =
                stand_in.map(|w| Conditionals::new(model, w, shared)).unwrap_or_else(|| {
                    let w = Inverse::new(&model.inverse);
                    Conditionals::new(model, &|i, j| w.entry(i, j), shared)
                });
            Self::deflated(model, conditionals, loadings)
        })
    }

    /// The shared factors change from step to step, and are cheap to follow.
    pub fn refreshed(self, model: &Model) -> Self {
        let Self::Nearby(conditionals, _) = self else { return self };
        Self::deflated(model, conditionals, Loadings::new(model))
    }

    fn deflated(model: &Model, conditionals: Conditionals, loadings: Option<Loadings>) -> Self {
        let deflation =
            loadings.and_then(|shared| Deflation::new(&model.graph, &conditionals, &shared));
        Self::Nearby(conditionals, deflation)
    }

    /// `None` if the Hessian is too large, or singular to working precision.
    pub fn exact(model: &Model) -> Option<Self> {
        let size = model.graph.size();
        (model.x.len() <= MOST_EXACT).then_some(())?;
        let mut w = vec![0.0; size * size];
        Inverse::new(&model.inverse).fill(&mut w);
        let entries: Vec<_> = model.graph.entries().collect();
        let mut hessian = Mat::zeros(entries.len(), entries.len());
        for (at, &(i, j)) in entries.iter().enumerate() {
            let (left, right) = (&w[i * size..][..size], &w[j * size..][..size]);
            for (h, &(k, l)) in hessian.col_as_slice_mut(at)[at..].iter_mut().zip(&entries[at..]) {
                *h = curvature(left, right, k, l);
            }
            hessian[(at, at)] *= 1.0 + JITTERS[0];
        }
        cholesky(hessian.as_mut()).ok().map(|()| Self::Exact(hessian))
    }

    fn precision(model: &Model) -> Self {
        let size = model.graph.size();
        let mut x = Mat::zeros(size, size);
        for ((i, j), &value) in model.graph.entries().zip(&model.x) {
            x[(i, j)] = value;
            x[(j, i)] = value;
        }
        let mut sandwich = Sandwich::new(size, model.graph.entries(), false);
        sandwich.load(&x);
        Self::Precision(sandwich)
    }

    /// Writes the approximate `V` for which `W V W = R` on a graph of `size` nodes.
    pub fn apply(&mut self, size: usize, r: &[f64], v: &mut [f64]) {
        match self {
            Self::Nearby(conditionals, deflation) => {
                conditionals.apply(r, v);
                deflation.iter().for_each(|d| d.correct(r, v));
            }
            Self::Precision(sandwich) => {
                v.copy_from_slice(r);
                return sandwich.apply(v);
            }
            Self::Exact(factor) => {
                v.copy_from_slice(r);
                solve_with_factor(factor.as_ref(), v);
            }
        }
        v[..size].iter_mut().for_each(|u| *u *= 2.0);
    }
}
